"""A column of text to numbers: the decimal mark, and what stands for a missing value."""

import re
from functools import partial
from itertools import chain, takewhile

import numpy as np

from forecaster.series.cells import number_readings
from forecaster.series.errors import SeriesError, listed, quoted
from forecaster.series.tables.table import Floats, Table, distinct, has_digit
from forecaster.series.tables.units import is_named_as_price

_INTEGER_LIMITS = {2.0**bits - less for bits in (15, 16, 31, 32, 63) for less in (0, 1)}
_BEYOND_BIDS = 30_000
_RUN = re.compile(r"9+(\.9+)?|([78])\2{3,}(\.\2+)?")
_NEGATIVE_CODE = re.compile(r"9{3,}[78]|999\.25|10{6,}")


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

    return without_codes(name, values, notes)[positions]


def without_codes(name: str, values: Floats, notes: list[str]) -> Floats:
    """NaN for a code such as -999.9, -8888 or 65535, if it lies far beyond every other value."""
    is_price = is_named_as_price(name)
    for sign in (-1, 1):
        sizes = np.unique(values[values * sign > 0] * sign)[::-1]
        codes = list(takewhile(partial(_could_be_code, sign=sign, is_price=is_price), sizes))
        largest = sizes[len(codes) :].max(initial=0)
        if sign > 0 and not largest:
            continue
        # A market whose prices really reach -999 has other deeply negative prices too.
        for code in (sign * c for c in codes if c > largest * (10 if c < 99_999 else 1.5)):
            values = np.where(values == code, np.nan, values)
            notes.append(f"{code:.12g} in {quoted(name)} read as a code for missing")
    return values


def _could_be_code(size: float, sign: int, is_price: bool) -> bool:
    """Real bids and price caps are often 999.99 or 9999, and real prices may be -99.9."""
    smallest = (_BEYOND_BIDS if is_price else 999) if sign > 0 else 999 if is_price else 99
    digits = f"{size:.0f}" if size % 1 == 0 else f"{size:.7g}"
    is_run = bool(_RUN.fullmatch(digits) or (sign < 0 and _NEGATIVE_CODE.fullmatch(digits)))
    return size >= smallest and (is_run or size in _INTEGER_LIMITS or size >= 1e19)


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
