"""Times with no offset, on another clock than the market's."""

import json

import numpy as np
import pandas as pd
import pytest

from forecaster.series import SeriesError, from_pandas

PACIFIC, BERLIN = "America/Los_Angeles", "Europe/Berlin"


def rising(start, zone, freq="h", periods=72):
    times = pd.date_range(start, periods=periods, freq=freq, tz=zone, name="time")
    return pd.Series(1000.0 + np.arange(periods), times, name="load")


def on_the_wall(values, zone):
    return values.tz_convert(zone).tz_localize(None).resample("h").mean().interpolate()


@pytest.mark.parametrize("start", ["2025-03-08", "2025-10-25", "2025-11-01"])
@pytest.mark.parametrize(("written", "wanted"), [("UTC", PACIFIC), (PACIFIC, BERLIN)])
@pytest.mark.parametrize("order", [1, -1])
def test_bare_times_move_to_the_markets_clock(start, written, wanted, order, either, check):
    values = rising(start, written)
    expected = on_the_wall(values, wanted)
    series = either(values.tz_localize(None)[::order], file_timezone=written, timezone=wanted)
    check(series, expected.index[0], expected)


def test_an_unknown_zone_is_refused():
    with pytest.raises(SeriesError, match="--file-timezone takes"):
        from_pandas(rising("2025-01-01", None), file_timezone="Mars")


@pytest.mark.parametrize(
    ("start", "written", "doubt"),
    [
        ("2025-03-08", "UTC", "which the clocks skip"),
        ("2025-11-01", "UTC", "no hour is repeated"),
        ("2025-03-29", BERLIN, "seem to change on 2025-03-30"),
    ],
)
def test_times_that_ignore_the_zones_changes_are_not_local(start, written, doubt, either):
    values = rising(start, written).tz_localize(None)
    with pytest.raises(SeriesError, match=f"{doubt}.*--file-timezone UTC"):
        either(values, timezone=PACIFIC)
    assert either(values, timezone=PACIFIC, file_timezone=PACIFIC).values.iloc[0] == 1000


def as_json(values, pattern="%FT%H", **fields):
    rows = [{"period": f"{t:{pattern}}", "value": v} for t, v in values.items()]
    return json.dumps(fields | {"data": rows})


def test_a_web_services_bare_times_need_their_clock_named(read, check):
    values = rising("2025-07-01 08:00", "UTC")
    with pytest.raises(SeriesError, match="--file-timezone UTC"):
        read(as_json(values), timezone=PACIFIC)
    series = read(as_json(values), timezone=PACIFIC, file_timezone="UTC", stamps="ending")
    check(series, "2025-07-01", values)
    local = rising("2025-03-08", PACIFIC)
    assert read(as_json(local), timezone=PACIFIC).values.iloc[0] == 1000


def test_a_zone_that_the_file_states_is_used(read, either, check):
    values = rising("2025-07-01 07:00", None)
    check(either(values.rename_axis("time_utc"), timezone=PACIFIC), "2025-07-01", values)
    check(either(values.to_frame().assign(tz="UTC"), timezone=PACIFIC), "2025-07-01", values)
    check(read(as_json(values, timezone="GMT"), timezone=PACIFIC), "2025-07-01", values)
    check(read("All times in UTC\n" + values.to_csv(), timezone=PACIFIC), "2025-07-01", values)
    check(read(as_json(values, timezone=BERLIN), timezone="UTC"), "2025-07-01 05:00", values)
    check(either(values.rename_axis("MTU (CET/CEST)"), timezone="UTC"), "2025-07-01 05:00", values)


def test_quarters_keep_both_passes_on_the_files_own_clock(either):
    values = rising("2025-10-25", BERLIN, "15min", 288)
    series = either(values.tz_localize(None), file_timezone=BERLIN, step="15min")
    assert series.values.to_dict() == values.to_dict()
