"""Real time beside the wall clock, on which every day has 24 hours."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forecaster.series.cells import DAY_SECONDS
from forecaster.series.tables.table import Ints, Mask
from forecaster.series.times.daylight import USUAL_ZONES, zones_changing_on
from forecaster.series.times.wall_clock import Times

_BEST_KNOWN = (*USUAL_ZONES, "Europe/London", "Europe/Athens", "America/Chicago")


def real_times(
    first: pd.Timestamp, last: pd.Timestamp, step: pd.Timedelta, zone: str | None
) -> pd.DatetimeIndex:
    """Every step between two times of the wall clock, both included."""
    if zone:
        first = first.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
        last = last.tz_localize(zone, ambiguous=False, nonexistent="shift_backward")
    return pd.date_range(first, last, freq=step, name="timestamp").as_unit("us")


def wall_positions(
    times: pd.DatetimeIndex, start: pd.Timestamp, step: pd.Timedelta
) -> tuple[Ints, Mask]:
    """Each time's steps from `start` on the wall clock, and whether it is a second pass."""
    wall = times.tz_localize(None)
    return np.asarray((wall - start) // step, dtype=np.int64), wall.duplicated()


def zone_of(times: Times, notes: list[str]) -> str | None:
    """UTC, or a zone that has all the times' offsets, if they show a clock change."""
    if times.is_utc:
        return "UTC"
    timed = np.flatnonzero(~np.isnan(times.seconds))
    timed = timed[np.argsort((times.seconds - times.passes)[timed])]
    seconds, offsets = times.seconds[timed], times.passes[timed]
    changes = np.flatnonzero(np.diff(offsets)) + 1
    if not times.bare.any() and len(changes):
        utc = pd.to_datetime(seconds - offsets, unit="s", utc=True)
        for zone in (*_BEST_KNOWN, *zones_changing_on(seconds[changes[0]] // DAY_SECONDS)):
            shown = (utc.tz_convert(zone).tz_localize(None) - utc.tz_localize(None)).total_seconds()
            if np.array_equal(shown, offsets):
                notes.append(f"the UTC offsets are those of {zone} (--timezone to change)")
                return zone
    notes.append(
        "no time zone is known, so every day has 24 hours and a repeated hour is averaged"
        " (--timezone gives the real ones)"
    )
    return None
