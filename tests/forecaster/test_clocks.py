"""In a known zone, an hourly forecast has the day's real hours."""

import numpy as np
import pandas as pd
import pytest

import forecaster

ZONE = "Europe/Berlin"


def loads_before(day, hours_into_it=0):
    end = pd.Timestamp(day, tz=ZONE) + pd.Timedelta(hours=hours_into_it - 1)
    times = pd.date_range(end=end, periods=400, freq="h", name="time")
    return pd.Series(100.0 + times.hour, times, name="load")


@pytest.mark.parametrize("given_as", ["zoned", "utc", "local", "file"])
@pytest.mark.parametrize(
    ("day", "hours"),
    [("2025-03-30", [0, 1, *range(3, 24)]), ("2025-10-26", [0, 1, 2, *range(2, 24)])],
)
def test_a_day_has_23_or_25_hours(tmp_path, given_as, day, hours):
    loads = loads_before(day)
    loads.tz_localize(None).to_csv(tmp_path / "loads.csv")
    data, options = {
        "zoned": (loads, {}),
        "utc": (loads.tz_convert(None), {"file_timezone": "UTC", "timezone": ZONE}),
        "local": (loads.tz_localize(None), {"timezone": ZONE}),
        "file": (tmp_path / "loads.csv", {"timezone": ZONE}),
    }[given_as]
    table = forecaster.forecast(data, model="yesterday", **options)
    assert list(table.index) == list(pd.date_range(day, periods=len(hours), freq="h", tz=ZONE))
    assert list(table["forecast"] - 100) == hours


def test_a_backtest_has_no_hour_that_the_clocks_skip():
    table = forecaster.backtest(
        loads_before("2025-03-31"), "2025-03-30", 1, model="yesterday"
    ).table
    assert list(table.index.hour) == list(table["actual"] - 100) == [0, 1, *range(3, 24)]


def test_a_forecast_may_begin_at_the_skipped_hour():
    table = forecaster.forecast(loads_before("2025-03-30", 2), model="yesterday", horizon=3)
    assert list(table.index.hour) == [3, 4]


def test_rows_of_a_frame_are_picked_as_those_of_a_file():
    frame = loads_before("2025-06-01").to_frame()
    frame["rate"] = np.where(frame.index.hour < 12, "low", "high")
    long = pd.concat([frame, frame.assign(rate="export", load=0)])
    table = forecaster.forecast(long, model="yesterday", where={"rate": ["low", "high"]})
    assert list(table["forecast"]) == list(range(100, 124))
    with pytest.raises(ValueError, match=r"no row has 'hihg' in 'rate': .* 'high'"):
        forecaster.backtest(long, "2025-05-30", 1, where={"rate": ["low", "hihg"]})
