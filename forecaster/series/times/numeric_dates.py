"""Dates kept as numbers, rewritten as text so that they are read like any others."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from forecaster.series.cells import DAY_SECONDS, MONTH_NAME, UNIX_TIME, is_date, number_readings
from forecaster.series.errors import TITLE_DATE, JoinedName, listed
from forecaster.series.hints import Hints
from forecaster.series.names import DAY_WORDS, HOUR_WORDS, MONTH_WORDS, YEAR_WORDS, words
from forecaster.series.tables.table import Cells, Table, distinct, has_digit, passing

_STAMP = {"date", "time", "datetime", "timestamp", "ts", "epoch", "unix", "datum", "utc", "start"}
_YEAR_AND_MONTH = re.compile(
    r"(?P<year>(?:19|20)\d\d)[-/.M]?(?P<month>0[1-9]|1[0-2]|(?<=\D)[1-9])"
    r"|(?P<first>0?[1-9]|1[0-2])[-/.]?(?P<last>(?:19|20)\d\d)"
    rf"|(?P<name>{MONTH_NAME})[-/ ]?(?P<named_year>(?:19|20)?\d\d)",
    re.IGNORECASE,
)
DATE_THEN_TIME = re.compile(r"(\d{3,4}(?:19[5-9]|20[0-6])\d)([0-2]\d(?:[0-5]\d){0,2})")
"""Such as 310120241300, with the day or the month first."""
_AS_FLOAT = re.compile(r"\d+\.0|\d(?:[.,]\d+)?[eE][-+]?\d+")
_DAY_NUMBER = re.compile(r"[3-6]\d{4}([.,]\d+(e0)?)?")
_SPREADSHEET_DAY_OF_1970 = 25569
_YEAR_FIRST = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?")
_DAY_OF_MONTH = r"[0-2]?\d|3[01]"


def join_year_month_day(table: Table) -> Table | None:
    names = list(table.columns)
    named = [
        next((n for n in names if words(n) and words(n) <= part), "")
        for part in (YEAR_WORDS, MONTH_WORDS, DAY_WORDS)
    ]
    patterns = (r"(19|20)\d\d", r"0?[1-9]|1[0-2]", _DAY_OF_MONTH)
    unnamed = (
        list(three)
        for three in zip(names, names[1:], names[2:], strict=False)
        if all(
            table.mostly(n, re.compile(p).fullmatch) for n, p in zip(three, patterns, strict=True)
        )
    )
    parts = named if all(named) else next(unnamed, None)
    if parts is None:
        return _join_month_and_day(table)
    year, month, day = (table.columns[name] for name in parts)
    table = _with_joined(table, parts, np.where(year == "", "", year + "-" + month + "-" + day))
    has_another = any(
        words(name) - {"column"} == words(parts[0]) - {"column"} for name in table.columns
    )
    return (has_another and join_year_month_day(table)) or table


def _join_month_and_day(table: Table) -> Table | None:
    """A column such as 202403, and one for the day: named so, or else the next one."""
    names = list(table.columns)
    for position, name in enumerate(names):
        if not table.mostly(name, _YEAR_AND_MONTH.fullmatch):
            continue
        days = [
            n for n in names if words(n) & DAY_WORDS and not words(n) & {"week", "type", "ahead"}
        ]
        for day in days or names[position + 1 : position + 2]:
            is_hour = not days and (words(day) & HOUR_WORDS or "0" in table.columns[day])
            if table.mostly(day, re.compile(_DAY_OF_MONTH).fullmatch) and not is_hour:
                cells = map(_month_and_day, table.columns[name], table.columns[day])
                return _with_joined(table, [name, day], np.fromiter(cells, object))
    return None


def join_first_of_month_and_day(table: Table) -> Table | None:
    """A spreadsheet turns the month 2024-03 into the date 2024-03-01."""
    for name, cells in table.columns.items():
        if words(name) & MONTH_WORDS and all(re.match(r"\d{4}-\d\d-01|$", c) for c in set(cells)):
            months = np.array([cell[:7] for cell in cells], dtype=object)
            return _join_month_and_day(replace(table, columns=table.columns | {name: months}))
    return None


def _month_and_day(month: str, day: str) -> str:
    found = _YEAR_AND_MONTH.fullmatch(month)
    if not found:
        return month
    if found["name"]:
        return f"{day} {found['name']} {found['named_year']}"
    return f"{found['year'] or found['last']}-{found['month'] or found['first']}-{day}"


def _with_joined(table: Table, parts: list[str], dates: Cells) -> Table:
    columns: dict[str, Cells] = {}
    for name, cells in table.columns.items():
        if name == parts[-1]:
            columns[JoinedName("+".join(parts))] = dates
        elif name not in parts and name != TITLE_DATE:
            columns[name] = cells
    return replace(table, columns=columns)


def named_as_times(table: Table, hints: Hints, also: Iterable[str] = ()) -> list[str]:
    """The columns that hold times by their own names, or the one that the user says does."""
    if not hints.time_column:
        signs = _STAMP.union(also)
        return [name for name in table.columns if words(name) & signs and name != TITLE_DATE]
    if hints.time_column in table.columns:
        return [hints.time_column]
    return [table.find(hints.time_column.split(",")[0], "--time-column")]


def spell_out_serials(table: Table, hints: Hints, notes: list[str]) -> Table | None:
    """Unix times and spreadsheets' day numbers, in a column whose name says that it holds times.

    Unix times on the minute need no such name.
    """
    named = named_as_times(table, hints)
    if not hints.time_column:
        named += [name for name in table.columns if table.mostly(name, _is_unix_minute)]
    kinds = (
        (UNIX_TIME, "Unix times", _unix_seconds, "Z"),
        (_DAY_NUMBER, "a spreadsheet's day numbers", _spreadsheet_seconds, ""),
    )
    for pattern, kind, as_seconds, zone in kinds:
        rewritten = {}
        for name in dict.fromkeys(named):
            spelt_out = table.mostly(name, is_date) or table.mostly(name, DATE_THEN_TIME.fullmatch)
            if table.mostly(name, pattern.fullmatch) and not spelt_out:
                cells = rewritten[name] = table.columns[name].copy()
                rows = passing(cells, pattern.fullmatch)
                seconds = np.fromiter(map(as_seconds, cells[rows]), float)
                minutes = np.round(seconds / 60).astype("datetime64[m]")
                cells[rows] = np.datetime_as_string(minutes).astype(object) + zone
        if rewritten:
            notes.append(f"{listed(rewritten)} read as {kind}")
            columns = {n: c for n, c in table.columns.items() if n != TITLE_DATE}
            return replace(table, columns=columns | rewritten)
    return None


def _unix_seconds(cell: str) -> float:
    return float(cell[:10])


def _is_unix_minute(cell: str) -> bool:
    """An identifier or a quantity can have as many digits, but is not always on the minute."""
    found = UNIX_TIME.fullmatch(cell)
    return found is not None and int(found[1]) % 60 == 0 and not cell[10:].strip(".0")


def _spreadsheet_seconds(cell: str) -> float:
    return (float(cell.replace(",", ".")) - _SPREADSHEET_DAY_OF_1970) * DAY_SECONDS


def with_bare_digits(table: Table) -> Table:
    """Programs format a date or an hour like any number: 20.240.131, 202401.0 or 1.30E+01."""
    columns = dict(table.columns)
    for name, cells in table.columns.items():
        if table.mostly(name, _bare_digits):
            positions, texts = distinct(cells)
            bare = [_bare_digits(text) or text for text in texts]
            if all(text.isdecimal() or not has_digit(text) for text in bare):
                columns[name] = np.array(bare, dtype=object)[positions]
    return replace(table, columns=columns)


def _bare_digits(cell: str) -> str | None:
    for number in number_readings(cell):
        digits = f"{number:.0f}"
        if number % 1 == 0 and (_AS_FLOAT.fullmatch(cell) or _YEAR_FIRST.fullmatch(digits)):
            return digits
    return None
