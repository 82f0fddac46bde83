"""UTC offsets that no clock had: one left over from before a change, or a change on a wrong day."""

from itertools import pairwise

import numpy as np
import pandas as pd

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import SeriesError, as_text, counted
from forecaster.series.tables.table import Floats
from forecaster.series.times.daylight import clock_changes, zones_changing_on

_LONGEST_STRAY_SECONDS = 3 * HOUR_SECONDS


def offsets_in_force(seconds: Floats, offsets: Floats, notes: list[str]) -> Floats:
    """For each row, the offset of the times around its own. Its instant is taken to be right."""
    instants = seconds - offsets
    if np.ptp(offsets) == 0 or np.isnan(instants).any():
        return offsets
    given = pd.Series(offsets).groupby(instants)
    agreed = given.min().where(given.min() == given.max()).bfill().ffill().fillna(offsets.min())
    times, in_force = agreed.index.to_numpy(), agreed.to_numpy(copy=True)
    changes = np.flatnonzero(np.diff(in_force)) + 1
    for start, end in pairwise(changes):
        if times[end] - times[start] <= _LONGEST_STRAY_SECONDS:
            in_force[start:end] = in_force[start - 1]
    for row in np.flatnonzero((np.diff(in_force) != 0) & (np.diff(times) <= HOUR_SECONDS)):
        _refuse_unless_clocks_change(times[row + 1] + in_force[row + 1])
    mended = in_force[np.searchsorted(times, instants)].astype(np.float64)
    if np.any(stale := mended != offsets):
        notes.append(
            f"put {counted(stale.sum(), 'time')} with a stray UTC offset on the clock of the others"
            f" (first: {as_text(seconds[np.argmax(stale)] + 1)})"
        )
    return mended


def _refuse_unless_clocks_change(seconds: float) -> None:
    day = int(seconds // DAY_SECONDS)
    if any(day in days for days in clock_changes(day, day, None)):
        return
    if not any(zones_changing_on((seconds + near) // DAY_SECONDS) for near in (-HOUR_SECONDS, 0)):
        raise SeriesError(
            f"the UTC offset changes at {as_text(seconds + 1)}, though no clocks change then:"
            " name the market's clock with --timezone"
        )
