"""Tables that stand side by side under one header, each with times of its own."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forecaster.series.cells import split_stamp
from forecaster.series.errors import SeriesError, quoted
from forecaster.series.hints import Hints
from forecaster.series.tables.table import NotInTableError, Table
from forecaster.series.times.columns import (
    TimeColumns,
    find_time_columns,
    is_bookkeeping,
    is_utc,
    tells_hours,
)

_SUFFIX = re.compile(r" \(column \d+\)|[ _.]?\d+$|[ _.][a-z]$", re.IGNORECASE)


def own_times(
    table: Table, wanted: Sequence[str], quantities: Sequence[str], found: list[TimeColumns]
) -> list[TimeColumns]:
    """Of the ways to tell the time, best first, those of the table with the `wanted` columns."""
    sides = _sides(table, quantities, found)
    target, *inputs = wanted
    if target in sides:
        own = sides[target]
        is_alike = _stems(own[0]) == _stems(found[0])
        if not is_alike and not _same_cells(table, own[0], found[0], target):
            raise _which_times(target, own[0], found[0])
        for name in inputs:
            if name in sides and not _same_cells(table, own[0], sides[name][0], name):
                raise SeriesError(
                    f"{quoted(name)} has other times than {quoted(target)}: put both on the same"
                    " rows, or leave it out of the inputs"
                )
        return own
    for other in found[1:]:
        if _stems(other) == _stems(found[0]) and not _same_days(table, found[0], other):
            raise _which_times(target, found[0], other)
    return found


def _sides(
    table: Table, quantities: Sequence[str], found: list[TimeColumns]
) -> dict[str, list[TimeColumns]]:
    """For each quantity, the times on its side. Nothing, if there is only one table."""
    times = {name for each in found if not is_bookkeeping(each) for name in each.names}
    names = [name for name in table.columns if name in times or name in quantities]
    if names[0] not in times and names[-1] in times:
        names.reverse()  # each table has its times on the right
    groups: list[list[str]] = [[]]
    for before, name in zip(names[:1] + names, names, strict=False):
        if name in times and before not in times and times & set(groups[-1]):
            groups.append([])
        groups[-1].append(name)
    groups = [group for group in groups if set(group) - times]
    sides: dict[str, list[TimeColumns]] = {}
    for group in groups if len(groups) > 1 else ():
        has_date = any(each.date in group for each in found)
        kept = group if has_date else [found[0].date, *group]
        try:
            own = replace(table, columns={name: table.columns[name] for name in kept})
            best, others = find_time_columns(own, Hints())
        except NotInTableError:
            return {}
        is_other_kind = best.says != found[0].says or is_utc(table, best) != is_utc(table, found[0])
        if not tells_hours(table, best) or (is_other_kind and _same_days(table, best, found[0])):
            return {}
        sides |= {name: [best, *others] for name in group}
    return sides


def _stems(columns: TimeColumns) -> list[str]:
    return [_SUFFIX.sub("", name).casefold() for name in columns.names]


def _same_cells(table: Table, one: TimeColumns, other: TimeColumns, values: str) -> bool:
    rows = table.columns[values] != ""
    cells = [[table.columns[name][rows] for name in each.names] for each in (one, other)]
    return np.array_equal(cells[0], cells[1])


def _same_days(table: Table, one: TimeColumns, other: TimeColumns) -> bool:
    """As a start and an end often are, or the same instant on two clocks."""
    pairs = zip(table.columns[one.date][:200], table.columns[other.date], strict=False)
    stamps = [(split_stamp(a), split_stamp(b)) for a, b in pairs]
    return sum(bool(a and b and a[0] == b[0]) for a, b in stamps) > len(stamps) / 4


def _which_times(target: str, *choices: TimeColumns) -> SeriesError:
    flags = (f"--time-column {shlex.quote(','.join(each.names))}" for each in choices)
    return SeriesError(
        f"two columns could give the times of {quoted(target)}: give {' or '.join(flags)}"
    )
