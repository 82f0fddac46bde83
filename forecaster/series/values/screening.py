"""Looks over each column's readings before they are averaged, for values that cannot be meant."""

import numpy as np
import pandas as pd

from forecaster.notes import WARNING
from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import as_text, counted, quoted
from forecaster.series.hints import Hints
from forecaster.series.tables.table import Floats
from forecaster.series.values.magnitudes import warn_of_damage
from forecaster.series.values.resampling import Times, usual_step

_FEWEST_READINGS = 6


def screened(times: Times, values: pd.DataFrame, hints: Hints, notes: list[str]) -> pd.DataFrame:
    """The values, without zeros that stand for hours not yet published."""
    in_time = np.argsort(times.seconds, kind="stable")
    columns = {}
    for name in map(str, values.columns):
        column = columns[name] = values[name].to_numpy(copy=True)
        rows = in_time[~np.isnan(column + times.seconds)[in_time]]
        warn_of_damage(name, times.seconds[rows], column[rows], notes)
        if hints.trailing_zeros != "keep" and (
            count := _unpublished(times.seconds[rows], column[rows], hints.trailing_zeros == "drop")
        ):
            column[rows[-count:]] = np.nan
            since = as_text(times.seconds[rows[-count]] // HOUR_SECONDS * HOUR_SECONDS)
            notes.append(
                f"{WARNING}left out {counted(count, 'zero')} at the end of {quoted(name)}, from"
                f" {since}, as not yet published (--trailing-zeros keep if they are real)"
            )
    return pd.DataFrame(columns)


def _unpublished(seconds: Floats, values: Floats, regardless: bool) -> int:
    """How many zeros end the readings, if the series has done nothing like it before."""
    end = int(np.flatnonzero(values).max(initial=-1)) + 1
    count, earlier = len(values) - end, values[:end]
    if not count or not end:
        return 0
    if regardless or end < _FEWEST_READINGS:
        return count if regardless else 0
    step, sizes = usual_step(seconds), np.abs(earlier)
    edges = np.flatnonzero(np.diff(earlier == 0, prepend=False, append=False))
    longest, length = (edges[1::2] - edges[::2]).max(initial=0) * step, count * step
    low = np.median(sizes) / 4
    never_low = np.mean((earlier < low) & (earlier != 0)) < 0.002 and np.mean(earlier == 0) < 0.01
    sudden = sizes[-1] > low and np.mean(earlier == 0) < 0.05
    sudden &= length > max(longest, 2 * HOUR_SECONDS)
    # Solar power is zero every night, but not for a whole day.
    whole_day = longest < DAY_SECONDS <= length
    return count if (never_low and low > 0) or sudden or whole_day else 0
