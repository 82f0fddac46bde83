"""Timed readings, from files or frames, to a regular series by hours or by finer steps."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from forecaster.notes import WARNING
from forecaster.series.cells import HOUR_SECONDS
from forecaster.series.errors import counted, quoted
from forecaster.series.hints import Hints
from forecaster.series.times.timeline import real_times, wall_positions, zone_of
from forecaster.series.times.wall_clock import Times, from_file_timezone
from forecaster.series.values.placeholders import undo_placeholders
from forecaster.series.values.regular import RegularSeries, WallClock, extent_note, fill_gaps
from forecaster.series.values.resampling import checked_readings, hourly_means, hours_read
from forecaster.series.values.screening import screened
from forecaster.series.values.steps import in_true_order, step_means


def assemble(
    times: Times,
    values: pd.DataFrame,
    hints: Hints,
    explain_clash: Callable[[list[int], str], str],
    notes: list[str],
    *,
    has_placeholders: bool = False,
    zone: str | None = None,
) -> RegularSeries:
    """The series is the first column. `zone` is the one that the times came with, if any."""
    times = from_file_timezone(times, values.iloc[:, 0].to_numpy(), hints, notes)
    values = screened(times, values, hints, notes)
    seconds, passes, readings = checked_readings(times, values, hints, explain_clash, notes)
    as_read = hours = hourly_means(times, seconds, passes, readings, hints, notes)
    if has_placeholders and times.bare.any():
        hours = undo_placeholders(
            hours, _shows_both_passes(times, values), hints.written_zone, notes
        )
    hourly = fill_gaps(hours, notes, hours_read(times, values) if hints.fill else None)
    if hints.steps_an_hour == 1:
        return hourly.with_notes([*notes, extent_note(hourly.values, "hour")])
    mended = (hours.ne(as_read) & as_read.notna()).reindex(hourly.inputs.index, fill_value=False)
    zone = hints.timezone or (hints.file_timezone if times.bare.any() else zone)
    zone = zone or zone_of(times, notes)
    return _by_steps(hourly, in_true_order(seconds, passes, readings), mended, hints, zone, notes)


def _shows_both_passes(times: Times, values: pd.DataFrame) -> bool:
    readings = pd.DataFrame({"time": times.seconds, "value": values.iloc[:, 0].to_numpy()})
    return not readings.dropna().drop_duplicates()["time"].is_unique


def _by_steps(
    hourly: RegularSeries,
    readings: pd.DataFrame,
    mended: pd.DataFrame,
    hints: Hints,
    zone: str | None,
    notes: list[str],
) -> RegularSeries:
    count, name, unit = hints.steps_an_hour, str(hourly.values.name), hints.step_name
    step = pd.Timedelta(hours=1) / count
    hours = pd.concat([hourly.values, hourly.inputs], axis=1)
    wall = pd.date_range(hours.index[0], periods=len(hours) * count, freq=step, name="timestamp")
    by_time = readings.groupby(level=0)
    is_mended = np.repeat(mended.to_numpy(), count, axis=0)

    def on_the_wall(one_pass: pd.DataFrame) -> pd.DataFrame:
        means = {
            column: step_means(values.dropna(), wall, HOUR_SECONDS // count, bool(hints.fill))
            for column, values in one_pass.items()
        }
        return pd.DataFrame(means, wall).mask(is_mended)

    first, second = on_the_wall(by_time.first()), on_the_wall(by_time.last())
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
            " check --timezone"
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
        notes.append(f"{name} never changes within an hour, so each hour's value is repeated")
    elif varies[0] >= 24:
        since = hourly.values.index[varies[0]]
        notes.append(f"{name} is hourly until {since:%Y-%m-%d}: each hour's value is repeated")
