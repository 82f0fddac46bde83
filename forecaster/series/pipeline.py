"""Files to a regular series: the steps, in order."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from forecaster.series.errors import VALUE_COLUMN, SeriesError, counted, listed, quoted
from forecaster.series.files.sources import Grid, Sources
from forecaster.series.hints import Hints
from forecaster.series.names import folded
from forecaster.series.tables import mixed_rows, selection
from forecaster.series.tables.layout import Block, find_blocks
from forecaster.series.tables.product_codes import with_product_codes_split
from forecaster.series.tables.table import NotInTableError, Table
from forecaster.series.tables.units import combining_in, units_differ
from forecaster.series.times.columns import find_time_columns, stated_zone, with_readable_dates
from forecaster.series.times.side_by_side import own_times
from forecaster.series.times.starts import drop_rows_without_times, parse_times
from forecaster.series.times.wall_clock import Times, in_stated_zone
from forecaster.series.values.assembly import assemble
from forecaster.series.values.gaps import hours_with_values, refuse_one_register
from forecaster.series.values.numbers import parse_numbers
from forecaster.series.values.regular import RegularSeries


@dataclass(frozen=True)
class _Request:
    column: str | None
    where: selection.Conditions
    inputs: Sequence[str]
    hints: Hints


@dataclass(frozen=True)
class _Part:
    """What the tables with one header gave. The series is the first column of `values`."""

    whole: Table
    table: Table
    """The rows that were read."""
    times: Times
    values: pd.DataFrame
    combinings: dict[str, str | None]
    columns_used: list[str]


def read_series(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    *,
    column: str | None = None,
    where: Mapping[str, object] | None = None,
    inputs: Sequence[str] = (),
    time_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    stamps: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    trailing_zeros: str | None = None,
    fill: str | None = None,
    step: str | None = None,
    file_timezone: str | None = None,
    combine: str | None = None,
) -> RegularSeries:
    """Read one series from text, workbooks, JSON, XML, Parquet, archives or folders.

    The arguments from `time_column` on settle what a file leaves open: see
    docs/reading-files.md.

    Args:
        paths: One path or several.
        column: The column of the values. A unique part of a column's name is enough.
        where: Picks the rows of a long table, by column and a value or several.
        inputs: Further columns, returned under the names given here.
        time_column: The column of the times.
        date_order: "dmy", "mdy" or "ymd".
        decimal: "point" or "comma".
        stamps: Whether a time marks its period's "beginning" or "ending".
        timezone: The clock of the result, such as "Europe/Berlin".
        encoding: A name such as "cp1252".
        sheet: A workbook's sheet.
        trailing_zeros: "keep" or "drop" zeros at the end, which may be unpublished hours.
        fill: "previous" if the file leaves out each value that equals the one before,
            or "gaps" to fill gaps that look like a fault.
        step: "15min", "30min" or, by default, "1h".
        file_timezone: The clock of the file's times that have no offset, such as "UTC".
        combine: "sum" or "mean" for finer values. By default, only energies are summed.
    """
    hints = Hints(
        time_column,
        date_order,
        decimal,
        stamps,
        timezone,
        encoding,
        sheet,
        trailing_zeros,
        fill,
        step,
        file_timezone,
        combine,
    )
    inputs = [inputs] if isinstance(inputs, str) else inputs
    request = _Request(column, selection.conditions(where or {}), inputs, hints)
    files = [Path(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths)]
    notes: list[str] = []
    try:
        parts = _read_parts(Sources(hints, notes).grids(files), request, notes)
    except SeriesError as error:
        guessed = [note for note in notes if "--encoding" in note and "utf-" not in note]
        raise SeriesError("; ".join([str(error), *guessed[:1]])) from None
    parts = _without_namesakes(parts, column)
    times, values = _join(parts, request, notes)

    def explain_clash(rows: list[int], time: str) -> str:
        starts = np.cumsum([0] + [len(part.table) for part in parts])
        owners = np.searchsorted(starts, rows, side="right") - 1
        found = [(parts[i].table, row - starts[i]) for i, row in zip(owners, rows, strict=True)]
        return mixed_rows.explain_clash(found, time, parts[owners[0]].columns_used)

    combinings = {
        name: how if all(list(part.combinings.values())[column] == how for part in parts) else None
        for column, (name, how) in enumerate(parts[0].combinings.items())
    }
    if len(np.unique(times.seconds)) == 1 and parts[0].table.has_records:
        raise SeriesError(
            f"{parts[0].table.sources[0]} has one time only, and a start with an interval is not"
            " read: write a time beside each value"
        )

    def hours_where(other: selection.Conditions) -> set[int]:
        part = _read_part(parts[0].whole, replace(request, where=other), [])
        return hours_with_values(part.times.seconds, part.values.iloc[:, 0].to_numpy())

    if request.where and hints.fill != "gaps":
        own = hours_with_values(times.seconds, values.iloc[:, 0].to_numpy())
        refuse_one_register(own, parts[0].whole, request.where, hours_where)
    series = assemble(times, values, combinings, hints, explain_clash, notes)
    for part in parts:
        has_value = part.values.iloc[:, 0].notna().to_numpy()
        chosen = [part.table.find(name, "--where") for name in request.where]
        used = [*part.columns_used, *chosen]
        series = series.remarking(mixed_rows.check_joined_series(part.table.take(has_value), used))
    return series


def _without_namesakes(parts: list[_Part], column: str | None) -> list[_Part]:
    """A document's list of 'import' is not continued by its list of 'totalImport'."""

    def is_exact(part: _Part) -> bool:
        return folded(str(part.values.columns[0])) == folded(column or "")

    def files(part: _Part) -> set[str]:
        return {source.partition(" sheet '")[0] for source in set(part.table.sources)}

    settled = {file for p in parts if p.table.has_records and is_exact(p) for file in files(p)}
    return [part for part in parts if is_exact(part) or not files(part) <= settled]


def _read_parts(grids: Iterable[Grid], request: _Request, notes: list[str]) -> list[_Part]:
    """Every file must hold the series, but not every sheet or table within it."""
    # Files with the same header are read together: a day's file cannot settle its date order.
    alike: dict[tuple[str, ...], list[Block]] = {}
    unread: dict[str, SeriesError] = {}
    for grid in grids:
        remedy = "it needs rows with a date, a time and a number"
        unread[grid.file] = SeriesError(f"{grid.file} holds no table of values: {remedy}")
        for block in find_blocks(grid):
            alike.setdefault((grid.separator, *block.names), []).append(block)

    parts, left_out, no_rows = [], [], None
    for blocks in sorted(alike.values(), key=lambda group: -sum(len(b.rows) for b in group)):
        files, part_notes = [block.grid.file for block in blocks], list[str]()
        try:
            parts.append(_read_part(_as_table(blocks), request, part_notes))
        except NotInTableError as error:
            for file in files:
                if file in unread and not isinstance(unread[file], NotInTableError):
                    unread[file] = error
            left_out += blocks
            continue
        except selection.NoSuchRowsError as error:
            no_rows, part_notes = no_rows or error, []
        notes += part_notes
        for file in files:
            unread.pop(file, None)
    tables = (_as_table(blocks) for blocks in alike.values())
    if unread or not parts:
        failure = next(iter(unread.values()), no_rows or SeriesError("the archive holds no files"))
        raise selection.with_working_where(failure, tables, request.where)
    if any(len(values) > 1 for values in request.where.values()):
        selection.require_every_value(list(tables), request.where)
    if left_out:
        notes.append(
            f"left out {counted(len(left_out), 'table')} without the series"
            f" (first: {_as_table(left_out[:1]).place(0)})"
        )
    return parts


def _as_table(blocks: list[Block]) -> Table:
    first, lengths = blocks[0], [len(block.rows) for block in blocks]
    every_cell = chain.from_iterable(row for block in blocks for row in block.rows)
    cells = np.fromiter(every_cell, object, sum(lengths) * len(first.names))
    table = Table(
        columns=dict(zip(first.names, cells.reshape(sum(lengths), -1).T, strict=True)),
        sources=np.repeat(np.array([block.grid.name for block in blocks], dtype=object), lengths),
        lines=np.concatenate([block.lines for block in blocks]),
        title=first.title,
        separator=first.grid.separator,
        sample=list({*cells[:2000], *cells[:: 1 + len(cells) // 2000]}),
        has_records=first.grid.has_records,
    )
    return with_product_codes_split(table)


def _read_part(whole: Table, request: _Request, notes: list[str]) -> _Part:
    hints = request.hints
    table = with_readable_dates(selection.keep_rows(whole, request.where), hints, notes)
    time_columns, other_times = find_time_columns(table, hints)
    time_names = [name for columns in (time_columns, *other_times) for name in columns.names]

    numeric = selection.numeric_columns(table, time_names)
    inputs = {wanted: table.find(wanted, "the input", numeric) for wanted in request.inputs}
    if request.column is None:
        target = selection.default_column([n for n in numeric if n not in inputs.values()], notes)
    else:
        target = table.find(request.column, "--column", numeric)
    if target in time_columns.names:
        raise SeriesError(f"{quoted(target)} holds times: give --column one of {listed(numeric)}")
    if VALUE_COLUMN in table.columns and target != VALUE_COLUMN:
        raise SeriesError(
            f"{quoted(target)} has one value a day, and the hours have columns of their own:"
            " leave out --column, or if those are not hours, give --time-column DATE,HOUR"
        )
    if target in inputs.values():
        raise SeriesError(f"{quoted(target)} is the series itself: leave it out of the inputs")

    names = {target: target} | inputs
    quantities = [name for name in numeric if name == target or not selection.is_label(name)]
    if other_times and not hints.time_column:
        found = [time_columns, *other_times]
        time_columns, *other_times = own_times(table, [*names.values()], quantities, found)

    table = drop_rows_without_times(table, time_columns, target, notes)
    values = {key: parse_numbers(table, name, hints.decimal, notes) for key, name in names.items()}
    zone = stated_zone(table, time_columns)
    own_hints = replace(hints, file_timezone=hints.file_timezone or zone)
    times = parse_times(table, time_columns, other_times, values[target], own_hints, notes)
    times = in_stated_zone(times, values[target], zone, hints, notes)
    combinings = {key: combining_in(table, name, quantities) for key, name in names.items()}
    used = [*time_columns.names, *names.values()]
    return _Part(whole, table, times, pd.DataFrame(values), combinings, used)


def _join(parts: list[_Part], request: _Request, notes: list[str]) -> tuple[Times, pd.DataFrame]:
    first = parts[0]
    for part in parts[1:]:
        both = f"{first.table.sources[0]} and {part.table.sources[0]}"
        names = [str(each.values.columns[0]) for each in (first, part)]
        if part.times.is_utc != first.times.is_utc and not request.hints.timezone:
            raise SeriesError(f"{both} mix UTC and local times: name the clock with --timezone")
        if folded(names[0]) != folded(names[1]):
            two = f"{listed(names[:1])} and {listed(names[1:])}"
            if request.column is None and first.table.sources[0] == part.table.sources[0]:
                raise SeriesError(
                    f"{first.table.sources[0]} has tables of {two}: choose one, as in"
                    f" --column {shlex.quote(names[0])}"
                )
            if request.column is None:
                raise SeriesError(
                    f"{both} hold {two}: if these are one series, give --column a part of both"
                    " names, or their position"
                )
            if units_differ(*names):
                raise SeriesError(
                    f"{both} hold {two}, whose units differ: convert one, or leave its file out"
                )
            notes.append(f"joined {two}")
    times = Times(
        np.concatenate([part.times.seconds for part in parts]),
        np.concatenate([part.times.passes for part in parts]),
        np.concatenate([part.times.bare for part in parts]),
        first.times.is_utc,
    )
    values = pd.concat([part.values.set_axis(first.values.columns, axis=1) for part in parts])
    for name in values.columns:
        if values[name][~np.isnan(times.seconds)].isna().all():
            raise SeriesError(f"{quoted(name)} holds no numbers: choose another column")
    return times, values
