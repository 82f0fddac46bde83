"""Readings at any interval to equal steps of the wall clock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.tables.table import Floats


def in_true_order(seconds: Floats, passes: Floats, readings: pd.DataFrame) -> pd.DataFrame:
    """Indexed by time, with autumn's first pass before its second."""
    # A pass is known by its number, 0 or 1, or by its UTC offset, which is larger at first.
    lateness = np.where(passes == 1, 1, -passes)
    rows = np.arange(len(seconds)) * (1 if seconds[0] <= seconds[-1] else -1)
    order = np.lexsort([rows, lateness, seconds])
    return readings.iloc[order].set_axis(seconds[order])


def step_means(
    readings: pd.DataFrame, steps: pd.DatetimeIndex, step_seconds: int, holds: bool
) -> pd.DataFrame:
    """For each step, the mean of the readings that cover it, or NaN if none does.

    `readings` has one row for each time. If `holds`, each lasts until the next.
    """
    means = {n: _means(each.dropna(), steps, step_seconds, holds) for n, each in readings.items()}
    return pd.DataFrame(means, steps)


def _means(
    readings: pd.Series[float], steps: pd.DatetimeIndex, step_seconds: int, holds: bool
) -> Floats:
    if readings.empty:
        return np.full(len(steps), np.nan)
    starts, ends = _spans(readings.index.to_numpy(dtype=float), holds)
    first = (steps[0] - pd.Timestamp(0)).total_seconds()
    borders = first + step_seconds * np.arange(len(steps) + 1)
    edges = np.unique(np.concatenate([borders, starts, ends]).clip(first, borders[-1]))
    owners = np.searchsorted(starts, edges[:-1], side="right") - 1
    shares = np.diff(edges) / step_seconds * ((owners >= 0) & (edges[:-1] < ends[owners]))
    step = ((edges[:-1] - first) // step_seconds).astype(np.int64)
    covered = np.bincount(step, shares, len(steps))
    sums = np.bincount(step, shares * readings.to_numpy()[owners], len(steps))
    return np.asarray(sums / np.where(covered > 0, covered, np.nan))


def _spans(stamps: Floats, holds: bool) -> tuple[Floats, Floats]:
    """When each reading begins and ends. Their length may change, as from hours to quarters."""
    is_ending, lengths = _are_endings(stamps), reading_lengths(stamps, holds)
    if holds:
        starts = stamps + is_ending * (1 - lengths.min())
        return starts, np.append(starts[1:], (starts[-1] // HOUR_SECONDS + 1) * HOUR_SECONDS)
    return (stamps + 1 - lengths, stamps + 1) if is_ending else (stamps, stamps + lengths)


def reading_lengths(stamps: Floats, holds: bool) -> Floats:
    """The seconds that each reading stands for: to the next, unless readings are missing there."""
    if _are_endings(stamps):
        return reading_lengths(-1 - stamps[::-1], holds)[::-1]
    gaps = pd.Series(np.append(np.diff(stamps), np.nan))
    gaps = gaps.where(gaps < 60, (gaps / 60).round() * 60)
    within = gaps.where(gaps <= HOUR_SECONDS)
    if holds:
        usual = within.groupby(stamps // DAY_SECONDS).transform("min")
    else:
        in_a_row = gaps.groupby(gaps.ne(gaps.shift()).cumsum()).transform("size")
        usual = within.where(in_a_row >= np.where(gaps == HOUR_SECONDS, 2, 3))
    usual = usual.ffill().bfill().fillna(np.nan_to_num(within.min(), nan=HOUR_SECONDS))
    return np.asarray(np.fmin(gaps, usual))


def _are_endings(stamps: Floats) -> bool:
    return bool(np.all(stamps % 60 == 59))
