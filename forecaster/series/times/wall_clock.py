"""Times with or without a UTC offset, put on the one wall clock that the series will have."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecaster.notes import WARNING
from forecaster.series.cells import HOUR_SECONDS
from forecaster.series.errors import SeriesError, as_text, counted
from forecaster.series.hints import Hints
from forecaster.series.tables.table import Floats, Mask
from forecaster.series.times.offsets import offsets_in_force


@dataclass(frozen=True)
class Times:
    seconds: Floats
    """Since 1970 on the wall clock. Each lies within the hour that its reading belongs to."""
    passes: Floats
    """The UTC offset. For a bare time, 1 in a known second pass through autumn's hour, else 0."""
    bare: Mask
    """The times that were written with no offset, and are still as they were written."""
    is_utc: bool = False


def usual_step(seconds: Floats) -> float:
    steps = np.diff(np.unique(seconds[~np.isnan(seconds)]))
    return float(np.sort(steps)[(len(steps) - 1) // 2]) if len(steps) else HOUR_SECONDS


def wall_seconds(times: pd.DatetimeIndex) -> Floats:
    return np.round(np.array((times.tz_localize(None) - pd.Timestamp(0)).total_seconds(), float))


def on_wall_clock(
    seconds: Floats, utc_offsets: Floats, ending: bool, hints: Hints, notes: list[str]
) -> Times:
    """`utc_offsets` is NaN throughout for times that give none."""
    if ending:
        seconds = seconds - 1  # the interval's last second lies in the right hour
    bare = np.isnan(utc_offsets)
    if bare.all():
        return Times(seconds, np.zeros(len(seconds)), bare, hints.file_timezone == "UTC")
    if hints.file_timezone:
        notes.append("--file-timezone is not used for times that give their own offset, or UTC")
    if hints.timezone:
        wall = _shown_in(hints.timezone, seconds - utc_offsets)
        notes.append(f"times converted to {hints.timezone}")
        return Times(wall, wall - (seconds - utc_offsets), bare)
    if np.ptp(utc_offsets) > HOUR_SECONDS:
        raise SeriesError("the times are in more than one zone: choose a clock with --timezone")
    if not utc_offsets.any():
        notes.append("times are UTC and stay so (--timezone puts them on the market's clock)")
        return Times(seconds, utc_offsets, bare, is_utc=True)
    in_force = offsets_in_force(seconds, utc_offsets, notes)
    seconds, utc_offsets = seconds - utc_offsets + in_force, in_force
    if ending:
        # The interval that ends as the clocks change began under the offset before.
        order = np.argsort(seconds - utc_offsets, kind="stable")
        before = utc_offsets.copy()
        adjacent = np.diff((seconds - utc_offsets)[order]) <= HOUR_SECONDS
        before[order[1:][adjacent]] = utc_offsets[order[:-1][adjacent]]
        seconds, utc_offsets = seconds - utc_offsets + before, before
    notes.append("times kept on their local clock (--timezone to change)")
    return Times(seconds, utc_offsets, bare)


def _shown_in(zone: str, utc_seconds: Floats) -> Floats:
    return wall_seconds(pd.to_datetime(utc_seconds, unit="s", utc=True).tz_convert(zone))


def from_file_timezone(times: Times, values: Floats, hints: Hints, notes: list[str]) -> Times:
    """The bare times, moved from the clock of --file-timezone to that of --timezone."""
    source, target = hints.file_timezone, hints.timezone
    if not (source and target and source != target and times.bare.any()):
        return times
    seconds = np.where(times.bare & ~np.isnan(values), times.seconds, np.nan)
    is_second = (times.passes == 1) | _are_later_passes(seconds, values)

    def instants(wall: Floats) -> Floats:
        local = pd.to_datetime(wall, unit="s").tz_localize(source, ~is_second, "NaT")
        return wall_seconds(local.tz_convert("UTC"))

    utc = instants(times.seconds)
    # Hours that are named by the clock at their end leave out the one before the skipped hour.
    earlier = times.seconds - HOUR_SECONDS
    utc = np.where(np.isnan(utc) & ~np.isin(earlier, seconds), instants(earlier), utc)
    if np.any(lost := np.isnan(utc) & ~np.isnan(seconds)):
        notes.append(
            f"{WARNING}left out {counted(lost.sum(), 'time')} that the clocks of {source} skip"
            f" (first: {as_text(seconds[np.argmax(lost)])}): check --file-timezone"
        )
    wall = _shown_in(target, utc)
    notes.append(f"times converted from {source} to {target}")
    return Times(
        np.where(times.bare, wall, times.seconds),
        np.where(times.bare, np.nan_to_num(wall - utc), times.passes),
        np.zeros(len(wall), dtype=bool),
    )


def _are_later_passes(seconds: Floats, values: Floats) -> Mask:
    """The rows that repeat a time, other than copies of its first pass."""
    timed = seconds[~np.isnan(seconds)]
    order = 1 if np.sum(np.sign(np.diff(timed))) >= 0 else -1
    by_time = pd.Series(values[::order]).groupby(seconds[::order])
    is_new = by_time.transform("first").ne(values[::order]) | by_time.transform("nunique").eq(1)
    return np.asarray(by_time.cumcount().gt(0) & is_new)[::order]
