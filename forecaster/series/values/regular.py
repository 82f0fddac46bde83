"""The regular series that every model takes, and the filling of its gaps."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecaster.series.errors import SeriesError, counted, quoted
from forecaster.series.tables.table import Floats
from forecaster.series.values.gaps import SHORT_GAP_HOURS, gaps_in

_WEEK_HOURS = 168


@dataclass(frozen=True, eq=False)
class RegularSeries:
    """A series indexed by each step's beginning.

    Hours are on a wall clock of 24 a day. Finer steps are in real time, if their zone is known.
    """

    values: pd.Series[float]
    """From the first known value to the last, with the gaps between them filled."""
    inputs: pd.DataFrame
    """The other columns asked for, complete over `values`. They may run on past its end, and
    there each is NaN after its own last known value."""
    filled: pd.Series[bool]
    """True where `values` was filled rather than read. A filled value may draw on later ones."""
    notes: tuple[str, ...]
    """What was assumed and what was filled."""
    wall_clock: WallClock | None = None
    """For steps finer than an hour, the same series as the models take it."""

    @property
    def hourly(self) -> RegularSeries:
        return self.wall_clock.hours if self.wall_clock else self

    @property
    def steps_an_hour(self) -> int:
        return self.wall_clock.steps_an_hour if self.wall_clock else 1

    def with_notes(self, notes: list[str]) -> RegularSeries:
        return replace(self, notes=tuple(dict.fromkeys(notes)))

    def remarking(self, notes: list[str]) -> RegularSeries:
        """The note on the series' extent stays last."""
        return self.with_notes([*self.notes[:-1], *notes, *self.notes[-1:]])


@dataclass(frozen=True, eq=False)
class WallClock:
    hours: RegularSeries
    steps: pd.DataFrame
    """The series and then its inputs, for every step of those hours."""
    steps_an_hour: int


def fill_gaps(
    hours: pd.DataFrame, notes: list[str], read: pd.DatetimeIndex | None = None
) -> RegularSeries:
    """`hours` is regular. Its first column is the series and the others are inputs.

    If `read` is given, the hours that it lacks already hold the value before.
    """
    target = hours.iloc[:, 0]
    known = np.flatnonzero(target.notna())
    hours = hours.iloc[known[0] :]
    target = target.iloc[known[0] : known[-1] + 1]
    values = _filled(target, notes, look_ahead=True)
    inputs = hours.iloc[:, 1:].copy()
    for name in inputs.columns:
        last = np.flatnonzero(inputs[name].notna()).max(initial=len(target) - 1)
        inputs[name] = _filled(inputs[name].iloc[: last + 1], notes, look_ahead=False)
    filled = target.isna()
    if read is not None:
        held = ~target.index.isin(read) & ~filled
        filled |= held
        notes.append(
            f"each value holds until the next, which fills {counted(held.sum(), 'whole hour')}"
        )
    _note_zeros(target, notes)
    return RegularSeries(values, inputs, filled, ())


def extent_note(values: pd.Series[float], step_name: str) -> str:
    return (
        f"{counted(len(values), step_name)} of {quoted(values.name)},"
        f" {values.index[0]:%Y-%m-%d %H:%M} to {values.index[-1]:%Y-%m-%d %H:%M}"
    )


def _filled(series: pd.Series[float], notes: list[str], *, look_ahead: bool) -> pd.Series[float]:
    """Inputs have no `filled` mask to warn a backtest, so their gaps draw on the past alone."""
    values = np.array(series, dtype=np.float64)
    missing = np.isnan(values)
    if not missing.any():
        return series
    starts, ends = gaps_in(missing)
    longest = np.argmax(ends - starts)
    extent = (
        f"{counted(missing.sum(), 'hour')} of {quoted(series.name)} in"
        f" {counted(len(starts), 'gap')} (longest: {counted((ends - starts)[longest], 'hour')}"
        f" from {series.index[starts[longest]]:%Y-%m-%d %H:%M})"
    )
    if missing.mean() > 0.5:
        raise SeriesError(
            f"more is missing than is known, {extent}: add the missing data, leave out the stray"
            " dates, check --date-order, or give --fill previous if repeated values are left out"
        )
    methods = set()
    for start, end in zip(starts, ends, strict=True):
        methods.add(_fill_gap(values, start, end, look_ahead))
    notes.append(f"filled {extent}, {' or '.join(sorted(methods))}")
    return pd.Series(values, series.index, name=series.name)


def _fill_gap(values: Floats, start: int, end: int, look_ahead: bool) -> str:
    length = end - start
    if start == 0:
        values[:end] = values[end]
        return "with the first known value"
    if length > SHORT_GAP_HOURS and start >= 24:
        season = _WEEK_HOURS if length >= 24 and start >= _WEEK_HOURS else 24
        values[start:end] = np.resize(values[start - season : start], length)
        return f"from the {'day' if season == 24 else 'week'} before"
    if look_ahead:
        values[start:end] = np.linspace(values[start - 1], values[end], length + 2)[1:-1]
        return "by interpolation"
    values[start:end] = values[start - 1]
    return "with the value before"


def _note_zeros(series: pd.Series[float], notes: list[str]) -> None:
    zeros, others = series[series == 0], series[series != 0].dropna()
    if len(zeros) and len(others) and others.min() > others.median() / 4:
        notes.append(
            f"kept {counted(len(zeros), 'zero')} far below every other value (first:"
            f" {zeros.index[0]:%Y-%m-%d %H:%M}): if they stand for missing data, blank them"
        )
