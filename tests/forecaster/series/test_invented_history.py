"""Hours that the file does not have are not made up, and codes are not values."""

import io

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
        (["import low", "import high", "export low"], "differ in 'register'"),
        ([], "no value for 'register'"),
    ],
)
def test_several_values_must_make_one_series(values, message, read):
    with pytest.raises(SeriesError, match=message):
        read(registers(), where={"register": values})


@pytest.mark.parametrize(("days", "high"), [(3, range(7, 19)), (1, range(7, 19)), (7, [17, 18])])
def test_one_register_is_not_filled_in(days, high, read):
    with pytest.raises(SeriesError, match="add --where 'register=import high'"):
        read(registers(days, high), where={"register": "import low"})


def test_registers_in_a_frame(either, check):
    frame = pd.read_csv(io.StringIO("\n".join(registers())), index_col=0, parse_dates=True)
    with pytest.raises(SeriesError, match="differ in 'register'"):
        either(frame)
    with pytest.raises(SeriesError, match="add --where 'register=import high'"):
        either(frame, where={"register": "import low"})
    series = either(frame, where={"register": ["import low", "import high"]})
    check(series, "2025-05-09", ([1] * 7 + [5] * 12 + [1] * 5) * 3)


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [("zone", "DE", "FR"), ("meter", "a", "b"), ("sequence", 2, 1), ("mode", "Pump", "Generate")],
)
def test_one_series_is_not_continued_by_another(name, first, second, either):
    frame = load(2).to_frame().assign(**{name: [first] * 6 + [second] * 42})
    with pytest.raises(SeriesError, match=f"'{name}' tells several series apart"):
        either(frame)
    assert len(either(frame, where={name: second}).values) == 42


def test_a_change_of_status_is_only_noted(either):
    frame = load(2).to_frame().assign(**{"meter status": ["final"] * 42 + ["provisional"] * 6})
    assert any("were joined" in note for note in either(frame).notes)


def test_a_day_register_that_rests_at_weekends(read):
    lines = [x if "05-09" in x else x.replace("high", "low") for x in registers()]
    with pytest.raises(SeriesError, match="12 hours that the chosen ones lack"):
        read(lines, where={"register": "import low"})


def test_an_outage_of_one_zone_is_no_register(read):
    rows = [(f"{time},{zone},5", zone, i) for i, time in enumerate(load(4).index) for zone in "AB"]
    lines = [line for line, zone, i in rows if zone == "B" or not 40 <= i < 46]
    assert read(["time,zone,load", *lines], where={"zone": "A"}).filled.sum() == 6


def test_the_same_hours_missing_every_day_are_not_made_up(either):
    values = load(7)
    with pytest.raises(SeriesError, match=r"lacks 2 hours of most days \(first: 17:00"):
        either(values[~values.index.hour.isin([17, 18])])


def load(days=40):
    times = pd.date_range("2025-03-31", periods=24 * days, freq="h", name="time")
    return pd.Series(500.0 + times.hour, times, name="load")


@pytest.mark.parametrize("fill", [None, "previous"])
@pytest.mark.parametrize(
    ("rows", "days"),
    [(slice(-1, None), 30), (slice(-1, None), 1), (slice(-24, None), 30), (slice(0, 1), -30)],
)
def test_a_mistyped_date_adds_no_hours(rows, days, fill, either):
    values = load()
    times = values.index.to_series()
    times.iloc[rows] += pd.Timedelta(days=days)
    with pytest.raises(SeriesError, match=f"{times.iloc[rows].iloc[0]:%F %R} lies .* --fill gaps"):
        either(values.set_axis(pd.DatetimeIndex(times)), fill=fill)


def test_a_real_outage_is_filled(either):
    values = load()
    assert either(values.drop(values.index[240:480])).filled.sum() == 240
    assert either(values.drop(values.index[-50:-2]), fill="gaps").filled.sum() == 48


def test_weekends_that_are_left_out_are_not_made_up(either):
    values = load()
    with pytest.raises(SeriesError, match="lacks"):
        either(values[values.index.day_of_week < 5].iloc[24:])


@pytest.mark.parametrize(
    "code",
    [
        *(-999, -999.9, -9999, -9999.99, -99, -8888, -9998, -999.25, -1e6, -32768),
        *(9999, 99999, 9999999, 65535, 3.4e38),
    ],
)
def test_codes_are_missing(code, either):
    values = load(2)
    values.iloc[5] = code
    series = either(values)
    assert (series.values.iloc[5], series.filled.sum()) == (505, 1)


@pytest.mark.parametrize(
    ("name", "others", "value"),
    [("price", 50, 999.99), ("price", 50, -99.9), ("price", -400, -999), ("load", 9000, 9999)],
)
def test_nines_that_may_be_real_are_kept(name, others, value, either):
    values = (load(2) - 500 + others).rename(name)
    values.iloc[5] = value
    assert either(values).values.iloc[5] == value
