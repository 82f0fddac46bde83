"""Looks over each column's readings before they are averaged, for values that cannot be meant."""

import numpy as np
import pandas as pd

from forecaster.notes import WARNING
from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import as_text, counted, quoted
from forecaster.series.hints import Hints
from forecaster.series.tables.table import Floats
from forecaster.series.times.wall_clock import Times, usual_step
from forecaster.series.values.magnitudes import warn_of_damage

_FEWEST_READINGS = 6


def screened(times: Times, values: pd.DataFrame, hints: Hints, notes: list[str]) -> pd.DataFrame:
    """The values, without unpublished zeros at the end, or a scrap of an hour at either end."""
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
            rows = rows[:-count]
        _warn_if_stuck(name, times.seconds[rows], column[rows], notes)
        for hour in _scraps_of_hours(times.seconds[rows], hints):
            column[times.seconds // HOUR_SECONDS == hour] = np.nan
            notes.append(
                f"left out {as_text(hour * HOUR_SECONDS)} of {quoted(name)}: the values cover no"
                " more than half of that hour"
            )
    return pd.DataFrame(columns)


def _scraps_of_hours(seconds: Floats, hints: Hints) -> list[float]:
    """A query that includes its end leaves one quarter of another hour, which is not its mean."""
    seconds = np.unique(seconds)
    if hints.steps_an_hour > 1:
        return []
    if len(seconds) < _FEWEST_READINGS or np.ptp(seconds) < 2 * HOUR_SECONDS:
        return []
    scraps, edges = [], {0: seconds[:_FEWEST_READINGS], -1: seconds[-_FEWEST_READINGS:]}
    if hints.values_hold and seconds[-1] % DAY_SECONDS not in (0, seconds[0] % DAY_SECONDS):
        del edges[-1]  # it starts no new day, so the rest of its hour was left out as repeats
    for edge, near in edges.items():
        step = np.diff(near).min()
        begins = seconds[edge] % HOUR_SECONDS // step * step
        if (begins + step if edge else HOUR_SECONDS - begins) <= HOUR_SECONDS / 2:
            scraps.append(seconds[edge] // HOUR_SECONDS)
    return scraps


def _warn_if_stuck(name: str, seconds: Floats, values: Floats, notes: list[str]) -> None:
    """One value for a day or more, in a series that otherwise changes every hour or two."""
    if len(seconds) < _FEWEST_READINGS:
        return
    seconds, once = np.unique(seconds, return_index=True)
    values = values[once]
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.minimum(np.diff(seconds, append=seconds[-1] + usual_step(seconds)), HOUR_SECONDS)
    hours = np.add.reduceat(lengths, starts) / HOUR_SECONDS
    stuck = np.flatnonzero((hours >= 24) & (values[starts] != 0))
    changing, resting = hours[hours <= 2].sum(), hours[(hours > 2) & (hours < 24)].sum()
    if len(stuck) and changing > max(12, 10 * resting):
        run = stuck[-1] if stuck[-1] == len(starts) - 1 else stuck[np.argmax(hours[stuck])]
        notes.append(
            f"{WARNING}{quoted(name)} stays at {values[starts[run]]:.12g} for"
            f" {'the last ' * bool(run == len(starts) - 1)}{hours[run]:.0f} hours, from"
            f" {as_text(seconds[starts[run]] // HOUR_SECONDS * HOUR_SECONDS)}"
            f"{f' (one of {len(stuck)} such stretches)' * (len(stuck) > 1)}: the values were kept,"
            " so blank them if a meter or a feed was stuck"
        )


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
