"""Files that leave out each value that equals the one before, as ENTSO-E's do."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import counted
from forecaster.series.tables.table import Floats


def held_means(readings: pd.Series[float]) -> pd.Series[float]:
    """By hour since 1970, the mean of readings that each hold until the next.

    They are indexed by their beginning, in seconds. The last holds to the end of its hour.
    """
    starts = readings.index.to_numpy()
    hours = np.arange(starts[0] // HOUR_SECONDS, starts[-1] // HOUR_SECONDS + 2)
    edges = np.union1d(starts, hours[1:] * HOUR_SECONDS)
    lengths, hour = np.diff(edges) / HOUR_SECONDS, (edges[:-1] // HOUR_SECONDS).astype(np.int64)
    weighted = readings.reindex(edges[:-1], method="ffill") * lengths
    return weighted.groupby(hour).sum() / pd.Series(lengths).groupby(hour).sum()


def note_left_out_repeats(seconds: Floats, values: Floats, notes: list[str]) -> None:
    """The sign is that readings are missing, while hardly any equals the one before."""
    steps = np.diff(seconds)
    if len(steps) < 2:
        return
    beside = np.pad(steps, 1, mode="reflect")
    gaps = (steps >= 2 * np.maximum(beside[:-2], beside[2:])) & (steps < DAY_SECONDS)
    at_night = seconds[1:] % DAY_SECONDS <= 4 * HOUR_SECONDS
    gaps &= ~(at_night & (steps - beside[:-2] == HOUR_SECONDS))  # clocks may have skipped it
    # Each day's first value is always given.
    if gaps.sum() > 4 * np.sum((np.diff(values) == 0) & (np.diff(seconds // DAY_SECONDS) == 0)):
        notes.append(
            f"values are missing in"
            f" {counted(gaps.sum(), 'place')} and hardly ever repeat: if the file leaves out a"
            " value that equals the one before, as ENTSO-E does, give --fill previous"
        )
