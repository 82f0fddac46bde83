"""Pandas objects to a regular series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from forecaster.series.errors import SeriesError, quoted
from forecaster.series.hints import Hints
from forecaster.series.tables import mixed_rows, selection
from forecaster.series.tables.table import Floats, Table, find_name
from forecaster.series.tables.units import combining_in
from forecaster.series.times.columns import TimeColumns, stated_zone
from forecaster.series.times.endings import from_stamps
from forecaster.series.times.wall_clock import in_stated_zone, wall_seconds
from forecaster.series.values.assembly import assemble
from forecaster.series.values.gaps import hours_with_values, refuse_one_register
from forecaster.series.values.numbers import without_codes
from forecaster.series.values.regular import RegularSeries


def from_pandas(
    data: pd.Series[float] | pd.DataFrame,
    *,
    column: str | None = None,
    where: Mapping[str, object] | None = None,
    inputs: Sequence[str] = (),
    stamps: str | None = None,
    timezone: str | None = None,
    trailing_zeros: str | None = None,
    fill: str | None = None,
    step: str | None = None,
    file_timezone: str | None = None,
    combine: str | None = None,
) -> RegularSeries:
    """Bring values at any interval up to an hour, with or without a zone, to whole steps.

    The times are the index, or else a frame's only column of datetimes. Times with a zone stay
    on that zone's clock unless `timezone` names another. The options are those of `read_series`.
    """
    hints = Hints(
        stamps=stamps,
        timezone=timezone,
        trailing_zeros=trailing_zeros,
        fill=fill,
        step=step,
        file_timezone=file_timezone,
        combine=combine,
    )
    if isinstance(data, pd.Series):
        data = data.to_frame((column or "value") if data.name is None else data.name)
    if not isinstance(data, pd.DataFrame):
        raise SeriesError(f"expected a pandas Series or DataFrame, not {type(data).__name__}")
    whole, chosen = data.rename(columns=str), selection.conditions(where or {})
    if not whole.columns.is_unique:
        raise SeriesError("two columns have the same name: rename one")
    used = [find_name(name, whole.columns, "where") for name in chosen]
    every_time, every_label = _times(whole), _labels(whole, used)
    selection.require_every_value([every_label], chosen)
    table = selection.keep_rows(every_label, chosen)
    frame, index = whole.iloc[table.lines], every_time[table.lines]

    notes: list[str] = []
    inputs = [inputs] if isinstance(inputs, str) else inputs
    names = {wanted: find_name(wanted, frame.columns, "inputs") for wanted in inputs}
    numeric = list(frame.select_dtypes("number").columns) or list(frame.columns)
    if column is None:
        column = selection.default_column(
            [n for n in numeric if n not in (*names.values(), *used)], notes
        )
    target = find_name(column, frame.columns, "column")
    if target in names.values():
        raise SeriesError(f"{quoted(target)} is the series itself: leave it out of the inputs")
    names = {target: target} | names
    values = pd.DataFrame(
        {k: without_codes(n, _numbers(frame[n]), notes) for k, n in names.items()}
    )
    for name in values.columns[values.isna().all()]:
        raise SeriesError(f"{quoted(name)} has no values: choose another column")

    wall, label = wall_seconds(index), TimeColumns(str(index.name or ""))
    offsets = np.full(len(wall), 0 if label.says_utc else np.nan)
    if index.tz:
        offsets = wall - wall_seconds(index.tz_convert(None))
    if isinstance(frame.index, pd.PeriodIndex):
        hints = replace(hints, stamps=stamps or "beginning")
    stated = stated_zone(table, label)
    own_hints = replace(hints, file_timezone=file_timezone or stated)
    times = from_stamps(wall, offsets, label, None, own_hints, notes)
    times = in_stated_zone(times, values.iloc[:, 0].to_numpy(), stated, hints, notes)

    def hours_where(other: selection.Conditions) -> set[int]:
        rows = selection.keep_rows(every_label, other).lines
        return hours_with_values(wall_seconds(every_time[rows]), _numbers(whole[target].iloc[rows]))

    def explain_clash(rows: list[int], time: str) -> str:
        return mixed_rows.explain_clash([(table, row) for row in rows], time, names.values())

    if chosen and fill != "gaps":
        refuse_one_register(hours_where(chosen), every_label, chosen, hours_where)
    zone = getattr(index.tz, "key", None) or getattr(index.tz, "zone", None)  # or pytz's name
    combinings = {key: combining_in(table, name, numeric) for key, name in names.items()}
    series = assemble(times, values, combinings, hints, explain_clash, notes, zone)
    known = table.take(values.iloc[:, 0].notna().to_numpy())
    return series.remarking(mixed_rows.check_joined_series(known, [*names.values(), *used]))


def _labels(frame: pd.DataFrame, named: list[str]) -> Table:
    """The cells that may name a series, a unit or a zone. Other times and floats are blank."""
    columns = {name: np.full(len(frame), "", dtype=object) for name in frame.columns}
    for name in (n for n in frame.columns if n in named or frame[n].dtype.kind not in "fMm"):
        columns[name] = frame[name].astype("string").fillna("").to_numpy(dtype=object)
    sources = np.full(len(frame), "the data", dtype=object)
    return Table(columns, sources, np.arange(len(frame)), "", ",", [], has_records=True)


def _times(frame: pd.DataFrame) -> pd.DatetimeIndex:
    index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
    if not isinstance(index, pd.DatetimeIndex):
        times = frame.select_dtypes(["datetime", "datetimetz"])
        if times.shape[1] != 1:
            raise SeriesError("the data has no DatetimeIndex: set one, with pd.to_datetime")
        index = pd.DatetimeIndex(times.iloc[:, 0])
    if index.hasnans:
        raise SeriesError("some of the times are NaT: drop those rows")
    return index


def _numbers(column: pd.Series[float]) -> Floats:
    try:
        if column.dtype.kind in "mM":
            raise TypeError
        values = pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise SeriesError(f"{quoted(column.name)} is not numeric: convert it first") from None
    return np.where(np.isfinite(values), values, np.nan)
