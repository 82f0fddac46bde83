"""Times with or without a UTC offset, put on the one wall clock that the series will have."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecaster.notes import WARNING
from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import SeriesError, as_text, counted, quoted
from forecaster.series.hints import Hints
from forecaster.series.tables.table import Floats, Mask
from forecaster.series.times.day_order import as_date
from forecaster.series.times.daylight import changes_fitting, changes_in, day_lengths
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
    if hints.file_timezone == "UTC":
        utc_offsets = np.nan_to_num(utc_offsets)
    if (bare := np.isnan(utc_offsets)).all():
        return Times(seconds, np.zeros(len(seconds)), bare)
    if hints.file_timezone not in (None, "UTC"):
        notes.append(
            f"times give their own offset or say UTC, which overrules {hints.file_timezone}"
        )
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


def require_a_local_change(times: Times, example: str, hints: Hints) -> None:
    """For bare times that only a clock change can show to be on the clock of --timezone."""
    if hints.timezone not in (None, "UTC") and not hints.file_timezone and times.bare.all():
        zone = str(hints.timezone)
        lengths = day_lengths(times.seconds, changes_in(times.seconds // DAY_SECONDS, zone))
        if not lengths.short and not lengths.long:
            raise _which_clock(f"{quoted(example)} gives no UTC offset", zone)


def refuse_unless_local(times: Times, values: Floats, zone: str, has_sums: bool) -> None:
    """Bare times are taken to be on the clock of --timezone, unless they ignore its changes."""
    timed = times.bare & ~np.isnan(times.seconds)
    seconds, blank = (
        times.seconds[timed & ~np.isnan(values)],
        times.seconds[timed & np.isnan(values)],
    )
    if not len(seconds):
        return
    changes = changes_in(seconds // DAY_SECONDS, zone)
    for day, hour in changes.skipped.items():
        skipped = day * 24 + hour
        # Hours that are named by the clock at their end leave the one before it blank.
        if skipped in seconds // HOUR_SECONDS and skipped - 1 not in blank // HOUR_SECONDS:
            when = as_text(skipped * HOUR_SECONDS)
            raise _which_clock(f"there is a value for {when}, which the clocks skip", zone)
    lengths = day_lengths(seconds, changes)
    if lengths.short or lengths.long or has_sums:
        return
    elsewhere = day_lengths(seconds, changes_fitting(seconds, None))
    if days := elsewhere.short | elsewhere.long:
        raise _which_clock(f"the clocks seem to change on {as_date(min(days))}", zone)
    if lengths.usual:
        autumn = as_date(min(lengths.usual))
        raise _which_clock(f"no hour is repeated on {autumn}, when the clocks go back", zone)


def _which_clock(doubt: str, zone: str) -> SeriesError:
    return SeriesError(
        f"{doubt}, so the times may not be those of {zone}: name their clock, as in"
        f" --file-timezone UTC or --file-timezone {zone}"
    )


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


def in_stated_zone(
    times: Times, values: Floats, zone: str | None, hints: Hints, notes: list[str]
) -> Times:
    """As `from_file_timezone`, for a zone that the data itself names."""
    if hints.file_timezone:
        return times
    return from_file_timezone(times, values, replace(hints, file_timezone=zone), notes)


def _are_later_passes(seconds: Floats, values: Floats) -> Mask:
    """The rows that repeat a time, other than copies of its first pass."""
    timed = seconds[~np.isnan(seconds)]
    order = 1 if np.sum(np.sign(np.diff(timed))) >= 0 else -1
    in_order = pd.Series(values[::order])
    by_time = in_order.groupby(seconds[::order])
    is_new = by_time.transform("first").ne(in_order) | by_time.transform("nunique").eq(1)
    return np.asarray(by_time.cumcount().gt(0) & is_new)[::order]
