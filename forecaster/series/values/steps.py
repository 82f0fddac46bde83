"""Readings at any interval to quarter-hours or half-hours of the wall clock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forecaster.series.cells import HOUR_SECONDS
from forecaster.series.tables.table import Floats


def in_true_order(seconds: Floats, passes: Floats, readings: pd.DataFrame) -> pd.DataFrame:
    """Indexed by time, with autumn's first pass before its second."""
    # A pass is known by its number, 0 or 1, or by its UTC offset, which is larger at first.
    lateness = np.where(passes == 1, 1, -passes)
    rows = np.arange(len(seconds)) * (1 if seconds[0] <= seconds[-1] else -1)
    order = np.lexsort([rows, lateness, seconds])
    return readings.iloc[order].set_axis(seconds[order])


def step_means(
    readings: pd.Series[float], steps: pd.DatetimeIndex, step_seconds: int, holds: bool
) -> Floats:
    """For each step, the mean of the readings that cover it, or NaN if none does.

    `readings` has one for each time. If `holds`, each lasts until the next.
    """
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
    gaps = np.diff(stamps) if len(stamps) > 1 else np.array([float(HOUR_SECONDS)])
    is_ending = bool(np.all(stamps % 60 == 59))
    if holds:
        starts = stamps + is_ending * (1 - min(gaps.min(), HOUR_SECONDS))
        return starts, np.append(starts[1:], (starts[-1] // HOUR_SECONDS + 1) * HOUR_SECONDS)
    # A gap that is longer than those on both sides of it holds a missing reading.
    beside = np.pad(gaps, 1, mode="reflect")
    lengths = np.minimum(np.minimum(gaps, np.maximum(beside[:-2], beside[2:])), HOUR_SECONDS)
    if is_ending:
        return stamps + 1 - np.insert(lengths, 0, lengths[0])[: len(stamps)], stamps + 1
    return stamps, stamps + np.append(lengths, lengths[-1])[: len(stamps)]
