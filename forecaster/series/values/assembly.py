"""Timed readings, from files or frames, to a regular series by hours or by finer steps."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from forecaster.notes import WARNING
from forecaster.series.cells import HOUR_SECONDS
from forecaster.series.errors import counted, quoted
from forecaster.series.hints import Hints
from forecaster.series.times.timeline import real_times, wall_positions, zone_of
from forecaster.series.times.wall_clock import Times, from_file_timezone, refuse_unless_local
from forecaster.series.values.energy import per_step
from forecaster.series.values.gaps import refuse_invented_history
from forecaster.series.values.placeholders import with_autumn_sums_halved, without_spring_zeros
from forecaster.series.values.regular import RegularSeries, WallClock, extent_note, fill_gaps
from forecaster.series.values.resampling import checked_readings, hourly_means, hours_read
from forecaster.series.values.screening import screened
from forecaster.series.values.steps import in_true_order, step_means


def assemble(
    times: Times,
    values: pd.DataFrame,
    combinings: Mapping[str, str | None],
    hints: Hints,
    explain_clash: Callable[[list[int], str], str],
    notes: list[str],
    zone: str | None = None,
) -> RegularSeries:
    """The series is the first column. `zone` is the one that the times came with, if any."""
    if times.bare.any():
        zone = hints.file_timezone
        values = _settled_at_clock_changes(times, values, hints, notes)
        times = from_file_timezone(times, values.iloc[:, 0].to_numpy(), hints, notes)
    values = screened(times, values, hints, notes)
    seconds, passes, readings = checked_readings(times, values, hints, explain_clash, notes)
    readings, is_summed = per_step(seconds, readings, combinings, hints, notes)
    hours = hourly_means(times, seconds, passes, readings, is_summed, hints, notes)
    read = [hours_read(seconds, readings[name]) for name in readings.columns]
    hourly = fill_gaps(hours, notes, read[0] if hints.values_hold else None)
    for name, its_hours in zip(readings.columns, read, strict=True):
        refuse_invented_history(name, its_hours[its_hours >= read[0][0]], hints)
    if hints.steps_an_hour == 1:
        return hourly.with_notes([*notes, extent_note(hourly.values, "hour")])
    zone = hints.timezone or zone or zone_of(times, notes)
    return _by_steps(hourly, in_true_order(seconds, passes, readings), hints, zone, notes)


def _settled_at_clock_changes(
    times: Times, values: pd.DataFrame, hints: Hints, notes: list[str]
) -> pd.DataFrame:
    seconds, zone = np.where(times.bare, times.seconds, np.nan), hints.written_zone
    as_read = pd.DataFrame(
        {
            n: without_spring_zeros(n, seconds, values[n].to_numpy(), zone, notes)
            for n in values.columns
        }
    )
    values = with_autumn_sums_halved(seconds, as_read, zone, notes)
    if zone and not hints.file_timezone:
        refuse_unless_local(times, values.iloc[:, 0].to_numpy(), zone, not values.equals(as_read))
        notes.append(f"times with no UTC offset taken to be {zone} (--file-timezone to change)")
    return values


def _by_steps(
    hourly: RegularSeries,
    readings: pd.DataFrame,
    hints: Hints,
    zone: str | None,
    notes: list[str],
) -> RegularSeries:
    count, name, unit = hints.steps_an_hour, str(hourly.values.name), hints.step_name
    step = pd.Timedelta(hours=1) / count
    hours = pd.concat([hourly.values, hourly.inputs], axis=1)
    wall = pd.date_range(hours.index[0], periods=len(hours) * count, freq=step, name="timestamp")
    by_time = readings.groupby(level=0)
    first, second = (
        step_means(one_pass, wall, HOUR_SECONDS // count, hints.values_hold)
        for one_pass in (by_time.first(), by_time.last())
    )
    mean = first.where(first == second, (first + second) / 2)
    known = np.flatnonzero(first[name].notna())
    stand_ins = pd.DataFrame(np.repeat(hours.to_numpy(), count, axis=0), wall, hours.columns)
    unread = first[name].isna().to_numpy() | hourly.filled.reindex(
        hours.index, fill_value=True
    ).to_numpy().repeat(count)

    passed_twice = by_time[name].count().gt(1)
    repeated = pd.to_datetime(passed_twice.index[passed_twice], unit="s").floor("h")
    times = real_times(wall[known[0]], wall[-1], step, zone)
    rows, is_second = wall_positions(times, wall[0], step)
    lacks_second = is_second & ~wall[rows].floor("h").isin(repeated)
    table = (first if zone else mean).fillna(stand_ins).iloc[rows].set_axis(times)
    table.iloc[np.flatnonzero(is_second)] = (
        second.fillna(stand_ins).iloc[rows[is_second]].to_numpy()
    )
    filled = pd.Series(unread[rows] | lacks_second, times, name=name)
    end = np.flatnonzero((rows <= known[-1]) & ~lacks_second)[-1] + 1

    _note_steps(first[name], hourly, count, unit, notes)
    if lost := len(np.setdiff1d(known[~unread[known]], rows)):
        notes.append(
            f"{WARNING}left out {counted(lost, unit)} that the clocks of {zone} skip:"
            " check --file-timezone"
        )
    notes.append(extent_note(table[name].iloc[:end], unit))
    clock = WallClock(hourly, mean.fillna(stand_ins), count)
    series = RegularSeries(table[name].iloc[:end], table.iloc[:, 1:], filled.iloc[:end], (), clock)
    return series.with_notes(notes)


def _note_steps(
    read: pd.Series[float], hourly: RegularSeries, count: int, unit: str, notes: list[str]
) -> None:
    name, by_hour = quoted(read.name), read.to_numpy().reshape(-1, count)[: len(hourly.values)]
    inner = np.isnan(by_hour[1:-1][~hourly.filled.to_numpy()[1:-1]])
    if inner.any():
        notes.append(f"filled {counted(inner.sum(), unit)} of {name} with the mean of the hour")
    varies = np.flatnonzero((np.abs(np.diff(by_hour)) > 0).any(axis=1))
    if not len(varies):
        notes.append(f"{name} never changes within an hour, so the steps of each hour are equal")
    elif varies[0] >= 24:
        since = hourly.values.index[varies[0]]
        notes.append(f"{name} is hourly until {since:%Y-%m-%d}: the steps of each hour are equal")
