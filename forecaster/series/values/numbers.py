"""A column of text to numbers: the decimal mark, and what stands for a missing value."""

from itertools import chain

import numpy as np

from forecaster.series.cells import number_readings
from forecaster.series.errors import SeriesError, listed, quoted
from forecaster.series.tables.table import Floats, Table, distinct, has_digit

_MISSING_CODES = (-999.0, -9999.0, -99999.0)


def parse_numbers(table: Table, name: str, decimal: str | None, notes: list[str]) -> Floats:
    """NaN for a blank or a word. Digits that make no number are an error, not a gap."""
    positions, texts = distinct(table.columns[name])
    point, comma = _both_ways(texts)

    def cell(text: np.intp) -> str:
        row = np.argmax(positions == text)
        return f"{table.place(row)}: {quoted(texts[text])} in {quoted(name)}"

    values = np.where(np.isnan(point), comma, point)
    unread = np.flatnonzero(~np.isfinite(values))
    for text in unread:
        if has_digit(texts[text]) and not texts[text].startswith("#"):  # but #DIV/0! is a word
            raise SeriesError(f"{cell(text)} is not a number: correct it, or leave it blank")
    if markers := [texts[text] for text in unread if texts[text]]:
        notes.append(f"{listed(markers, 5)} in {quoted(name)} read as missing")

    marks = _marks(point, comma)
    two_ways = np.flatnonzero(np.abs(point - comma) > 0)
    if len(two_ways):
        first, borrowed = two_ways[0], not (decimal or marks)
        marks = {decimal} if decimal else marks or _marks_elsewhere(table)
        if len(marks) != 1:
            raise SeriesError(
                f"{cell(first)} is {point[first]:.12g} or {comma[first]:.12g}:"
                " say which with --decimal point or --decimal comma"
            )
        values[two_ways] = (comma if marks == {"comma"} else point)[two_ways]
        if borrowed:
            notes.append(
                f"{quoted(texts[first])} read as {values[first]:.12g}, going by the rest of the"
                " file (--decimal to change)"
            )
    if "comma" in marks:
        notes.append(f"decimal commas in {quoted(name)}")

    for code in _MISSING_CODES:
        # A market whose prices really reach -999 has other deeply negative prices too.
        if code in values and not np.any((values < code / 10) & ~np.isin(values, _MISSING_CODES)):
            values[values == code] = np.nan
            notes.append(f"{code:g} in {quoted(name)} read as a code for missing")
    return values[positions]


def _both_ways(texts: list[str]) -> tuple[Floats, Floats]:
    readings = np.fromiter(chain.from_iterable(map(number_readings, texts)), float).reshape(-1, 2)
    readings[np.isinf(readings)] = np.nan
    return readings[:, 0], readings[:, 1]


def _marks(point: Floats, comma: Floats) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    only = {
        "point": np.isnan(comma) & ~np.isnan(point),
        "comma": np.isnan(point) & ~np.isnan(comma),
    }
    return {mark for mark, cells in only.items() if cells.any()}


def _marks_elsewhere(table: Table) -> set[str]:
    # A workbook's own numbers say nothing of how its text cells are written.
    marks = _marks(*_both_ways(table.sample)) - (set() if table.separator else {"point"})
    return marks or ({"point"} if table.separator == "," else set())
