"""Readings at any interval to one mean for each hour of the wall clock."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import SeriesError, as_text, counted
from forecaster.series.hints import Hints
from forecaster.series.tables.table import Floats, Mask
from forecaster.series.times.daylight import changes_fitting
from forecaster.series.times.wall_clock import Times, usual_step
from forecaster.series.values.repeats import note_left_out_repeats
from forecaster.series.values.slipped_hours import with_slipped_hours_in_place
from forecaster.series.values.steps import step_means

MAX_YEARS = 50


def hours_read(seconds: Floats, readings: pd.Series[float]) -> pd.DatetimeIndex:
    seconds = seconds[readings.notna().to_numpy()]
    return pd.to_datetime(np.unique(seconds // HOUR_SECONDS * HOUR_SECONDS), unit="s")


def checked_readings(
    times: Times,
    values: pd.DataFrame,
    hints: Hints,
    explain_clash: Callable[[list[int], str], str],
    notes: list[str],
) -> tuple[Floats, Floats, pd.DataFrame]:
    """The seconds, passes and values of the rows that have a time and a value.

    `explain_clash` words the error for rows that give different values for the same time.
    """
    used = np.flatnonzero(~np.isnan(times.seconds) & values.notna().any(axis=1).to_numpy())
    seconds, passes = times.seconds[used], times.passes[used]
    readings = values.iloc[used].reset_index(drop=True)
    if seconds.max() - seconds.min() > MAX_YEARS * 366 * DAY_SECONDS:
        raise SeriesError(
            f"the times run from {as_text(seconds.min())} to {as_text(seconds.max())}, over the"
            f" limit of {MAX_YEARS} years: look for a mistyped date"
        )
    if len(np.unique(seconds)) < len(seconds):
        if not passes.any():
            target = readings.iloc[:, 0].to_numpy()
            seconds = with_slipped_hours_in_place(seconds, target, hints.written_zone, notes)
        clash = _first_clash(seconds, passes, readings, times.bare[used], hints.written_zone)
        if len(clash):
            raise SeriesError(explain_clash(used[clash].tolist(), as_text(seconds[clash[0]] + 1)))
        _note_repeats(seconds, passes, readings, hints, notes)
    return seconds, passes, readings


def hourly_means(
    times: Times,
    seconds: Floats,
    passes: Floats,
    readings: pd.DataFrame,
    is_summed: bool,
    hints: Hints,
    notes: list[str],
) -> pd.DataFrame:
    """A row for each hour from the first reading to the last, NaN where there was none."""
    by_time = readings.groupby([seconds, passes]).mean().groupby(level=0).mean()
    stamps = by_time.index.to_numpy(dtype=float)
    known = stamps[by_time.iloc[:, 0].notna().to_numpy()]
    _check_interval(known, is_summed, hints, notes)
    if blank := int(np.sum((times.seconds < known[0]) | (times.seconds > known[-1]))):
        notes.append(
            f"no value for {counted(blank, 'time')} before the first or after the last one"
        )
    numbers = (stamps // HOUR_SECONDS).astype(np.int64)
    start, count = pd.Timestamp(numbers[0] * HOUR_SECONDS, unit="s"), np.ptp(numbers) + 1
    hours = pd.date_range(start, periods=count, freq="h", unit="us", name="timestamp")
    if hints.values_hold:
        return step_means(by_time, hours, HOUR_SECONDS, holds=True)
    note_left_out_repeats(known, by_time.iloc[:, 0].dropna().to_numpy(), notes)
    return by_time.groupby(numbers).mean().reindex(numbers[0] + np.arange(count)).set_axis(hours)


def _first_clash(
    seconds: Floats, passes: Floats, readings: pd.DataFrame, bare: Mask, timezone: str | None
) -> np.ndarray:
    """The rows of the first time with more values than the clock can explain."""
    counts = readings.groupby([seconds, passes]).transform("nunique").max(axis=1).to_numpy()
    clashing = counts > 1
    if bare.any():
        for day, hour in changes_fitting(seconds, timezone).repeated.items():
            # Zones that change on the same night do so at different hours, but each at only one.
            hours = (seconds - day * DAY_SECONDS) // HOUR_SECONDS
            twice = bare & (counts == 2) & (np.abs(hours - hour) <= 1)
            if len(np.unique(hours[twice])) == 1:
                clashing &= ~twice
    if not clashing.any():
        return np.array([], dtype=int)
    first = np.argmax(clashing)
    return np.flatnonzero((seconds == seconds[first]) & (passes == passes[first]))


def _note_repeats(
    seconds: Floats, passes: Floats, readings: pd.DataFrame, hints: Hints, notes: list[str]
) -> None:
    rows = pd.DataFrame({"time": seconds, "pass": passes, "value": readings.iloc[:, 0]}).dropna()
    copies = rows.duplicated()
    if copies.any():
        notes.append(f"{counted(copies.sum(), 'repeated reading')} counted once")
    unique = rows["time"][~copies]
    hours = np.unique(unique[unique.duplicated()] // HOUR_SECONDS) * HOUR_SECONDS
    if len(hours) and hints.steps_an_hour == 1:
        shown = ", ".join(map(as_text, hours[:3])) + (", ..." if len(hours) > 3 else "")
        notes.append(f"averaged the two passes through the hour when clocks go back: {shown}")


def _check_interval(seconds: Floats, is_summed: bool, hints: Hints, notes: list[str]) -> None:
    fill, verb = hints.values_hold, "summed" if is_summed else "averaged"
    step = np.diff(seconds).min(initial=np.inf) if fill else usual_step(seconds)
    if step > 1.5 * HOUR_SECONDS and len(seconds) > 3:
        raise SeriesError(
            f"the values are {step / HOUR_SECONDS:.3g} hours apart, and hourly or finer ones are"
            " needed: export them at a finer interval"
        )
    counts = np.unique(seconds // HOUR_SECONDS, return_counts=True)[1]
    if counts.max(initial=0) > 1:
        steps = np.diff(seconds)
        minutes = np.median(steps[np.diff(seconds // HOUR_SECONDS) == 0]) / 60
        if hints.steps_an_hour > 1:
            if minutes < 60 / hints.steps_an_hour:
                notes.append(f"{minutes:.3g}-minute values {verb} to {hints.step_name}s")
            return
        flag = "--step 30min keeps half-hours" if minutes > 15 else "--step 15min keeps quarters"
        notes.append(f"{minutes:.3g}-minute values {verb} to hours ({flag})")
        neighbours = np.pad(counts, 1, mode="reflect")
        partial = int(np.sum(counts < np.minimum(neighbours[:-2], neighbours[2:])))
        if partial and not fill:
            notes.append(f"{counted(partial, 'hour')} estimated from fewer values than usual")
    elif np.any((seconds + 60) % HOUR_SECONDS > 120):
        notes.append("times that are not on the hour count towards the hour in which they fall")
