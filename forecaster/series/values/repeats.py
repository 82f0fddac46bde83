"""Files that leave out each value that equals the one before, as ENTSO-E's do."""

import numpy as np

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import counted
from forecaster.series.tables.table import Floats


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
