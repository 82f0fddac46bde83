"""Times with no offset, on another clock than the market's."""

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


@pytest.mark.parametrize("start", ["2025-03-08", "2025-03-29", "2025-10-25", "2025-11-01"])
@pytest.mark.parametrize(
    ("written", "wanted"), [("UTC", PACIFIC), (BERLIN, "UTC"), (PACIFIC, BERLIN)]
)
@pytest.mark.parametrize("order", [1, -1])
def test_bare_times_move_to_the_markets_clock(start, written, wanted, order, either, check):
    values = rising(start, written)
    expected = on_the_wall(values, wanted)
    series = either(values.tz_localize(None)[::order], file_timezone=written, timezone=wanted)
    check(series, expected.index[0], expected)


def test_an_unknown_zone_is_refused():
    with pytest.raises(SeriesError, match="--file-timezone takes"):
        from_pandas(rising("2025-01-01", None), file_timezone="Mars")
