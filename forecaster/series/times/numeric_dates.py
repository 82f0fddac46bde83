"""Dates kept as numbers, rewritten as text so that they are read like any others."""

import re
from dataclasses import replace

import numpy as np

from forecaster.series.cells import DAY_SECONDS, is_date
from forecaster.series.errors import quoted
from forecaster.series.hints import Hints
from forecaster.series.tables.layout import TITLE_DATE
from forecaster.series.tables.table import Table, words

_YEAR = {"year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno"}
_MONTH = {"month", "mo", "mm", "monat", "mois", "mes", "mês", "mese"}
_DAY = {"day", "dd", "tag", "jour", "día", "dia", "giorno"}
_STAMP = {"date", "time", "datetime", "timestamp", "ts", "epoch", "unix", "datum", "utc", "start"}
DATE_PART_WORDS = _YEAR | _MONTH | _DAY


def join_year_month_day(table: Table) -> Table | None:
    names = list(table.columns)
    named = [
        next((n for n in names if words(n) and words(n) <= part), "")
        for part in (_YEAR, _MONTH, _DAY)
    ]
    patterns = (r"(19|20)\d\d", r"0?[1-9]|1[0-2]", r"[0-2]?\d|3[01]")
    unnamed = (
        list(three)
        for three in zip(names, names[1:], names[2:], strict=False)
        if all(
            table.mostly(n, re.compile(p).fullmatch) for n, p in zip(three, patterns, strict=True)
        )
    )
    parts = named if all(named) else next(unnamed, None)
    if parts is None:
        return None
    year, month, day = (table.columns[name] for name in parts)
    joined = np.where(year == "", "", year + "-" + month + "-" + day)
    columns = {}
    for name, cells in table.columns.items():
        if name == parts[2]:
            columns["+".join(parts)] = joined
        elif name not in parts and name != TITLE_DATE:
            columns[name] = cells
    return replace(table, columns=columns)


def spell_out_serials(table: Table, hints: Hints, notes: list[str]) -> Table:
    """Unix times and spreadsheets' day numbers, in a column whose name says that it holds times."""
    named = [name for name in table.columns if words(name) & _STAMP and name != TITLE_DATE]
    if hints.time_column and hints.time_column not in table.columns:
        named = [table.find(hints.time_column.split(",")[0], "--time-column")]
    elif hints.time_column:
        named = [hints.time_column]
    kinds = (
        (r"[12]\d{9}(\.\d+)?", "Unix seconds", 1.0, 0, "Z"),
        (r"[12]\d{12}", "Unix milliseconds", 0.001, 0, "Z"),
        (
            r"[3-6]\d{4}([.,]\d+(e0)?)?",
            "a spreadsheet's day numbers",
            DAY_SECONDS,
            -25569 * DAY_SECONDS,
            "",
        ),
    )
    for name in named:
        for pattern, kind, unit_seconds, origin, zone in kinds:
            is_serial = re.compile(pattern).fullmatch
            if table.mostly(name, is_serial) and not table.mostly(name, is_date):
                cells = table.columns[name].copy()
                rows = np.array([is_serial(cell) is not None for cell in cells])
                serials = np.array([float(cell.replace(",", ".")) for cell in cells[rows]])
                minutes = np.round((serials * unit_seconds + origin) / 60).astype("datetime64[m]")
                cells[rows] = np.datetime_as_string(minutes).astype(object) + zone
                notes.append(f"{quoted(name)} read as {kind}")
                columns = {n: c for n, c in table.columns.items() if n != TITLE_DATE}
                return replace(table, columns=columns | {name: cells})
    return table
