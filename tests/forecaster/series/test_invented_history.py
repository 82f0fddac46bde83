"""Hours that the file does not have are not made up, and codes are not values."""

import pandas as pd
import pytest

from forecaster.series import SeriesError


def registers(days=3, high=range(7, 19)):
    lines = ["time,register,kwh"]
    for time in pd.date_range("2025-05-09", periods=24 * days, freq="h"):
        rate, value = ("high", 5) if time.hour in high else ("low", 1)
        lines += [f"{time},import {rate},{value}", f"{time},export {rate},0"]
    return lines


def test_where_takes_several_values(read, check):
    series = read(registers(), where={"register": ["import low", "Import High"]})
    check(series, "2025-05-09", ([1] * 7 + [5] * 12 + [1] * 5) * 3)
    assert not series.filled.any()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["import low", "import hihg"], "no row has 'import hihg'"),
        (["import low", "export low"], "differ in 'register'"),
        ([], "no value for 'register'"),
    ],
)
def test_several_values_must_make_one_series(values, message, read):
    with pytest.raises(SeriesError, match=message):
        read(registers(), where={"register": values})
