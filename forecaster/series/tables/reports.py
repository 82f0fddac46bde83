"""Daily reports: tables one above another, which are dated by a title and not row by row."""

import re

from forecaster.series.cells import DATE, is_clock, is_date, is_number, parse_period, split_stamp
from forecaster.series.files.text import Row
from forecaster.series.names import HOUR_WORDS, words
from forecaster.series.tables.wide import hour_columns

Lines = list[tuple[int, Row]]
"""Rows with their line numbers."""

_TITLE_CELLS = 4
_DATE_IN_TEXT = re.compile(rf"(?<![^\W_])(?=({DATE.pattern}))", DATE.flags)
_COMPACT_DATE = re.compile(r"(?<!\d)([0-3]\d)([0-3]\d)(20\d\d)(?!\d)")
_WHEN_WRITTEN = re.compile(
    r"publi|creat|updat|modif|issue|retriev|generat|print|download|exported|as of|\bstand\b"
    r"|erstellt|veröffentl|emisi|emiss|actualiz|aggiorn|édit|mis à jour",
    re.IGNORECASE,
)


def numbered_headers(rows: Lines) -> set[int]:
    """The lines that look like data, but are a header of hours numbered 1 to 24."""
    counting = {
        position
        for position, (_, row) in enumerate(rows)
        if len(row) > 22 and "22" in row and "23" in row and hour_columns(row)
    }
    return {
        rows[position][0]
        for position in counting
        if not (position and hour_columns(rows[position - 1][1]))
    }


def split_tables(rows: Lines, numbered: set[int]) -> list[Lines]:
    """Each table with the titles above it. One begins wherever a header follows rows of data."""
    tables: list[Lines] = [[]]
    text: Lines = []
    last_data: Row = ()
    headers: set[Row] = set()
    for line, row in rows:
        if line in numbered or not _is_data(row):
            text.append((line, row))
            continue
        if text:
            header = text[-1][1]
            if last_data and (header in headers or _starts_table(last_data, header, row)):
                tables.append([])
            if not tables[-1]:
                headers.add(header)
        tables[-1] += [*text, (line, row)]
        text, last_data = [], row
    tables[-1] += text
    return tables


def _starts_table(above: Row, text: Row, below: Row) -> bool:
    """A header names hours, or changes what the columns hold. A remark does neither."""
    if sum(map(bool, text)) < 2:
        return False
    names_hours = hour_columns(text) or any(words(cell) & HOUR_WORDS for cell in text)
    return bool(names_hours) or list(map(is_number, above)) != list(map(is_number, below))


def _is_data(row: Row) -> bool:
    """A row for an hour counts even while its values are blank."""
    if any(map(is_date, row[:_TITLE_CELLS])):
        return False
    if any(map(is_number, row)):
        return True
    is_hour = is_clock(row[0]) or parse_period(row[0]) is not None
    return is_hour and not any(len(cell) > 3 for cell in row[1:])


def days_in(titles: list[Row]) -> set[str]:
    """The dates in these titles, other than those on which the report was written."""
    whole, within_text = set[str](), set[str]()
    for row in titles:
        cells = [_with_slashes(cell) for cell in row if cell]
        for before, cell in zip(["", *cells], cells, strict=False):
            if stamp := split_stamp(cell):
                is_label = not _DATE_IN_TEXT.search(before)
                whole |= set() if is_label and _WHEN_WRITTEN.search(before) else {stamp[0]}
            else:
                within_text |= set(_DATE_IN_TEXT.findall(_WHEN_WRITTEN.split(cell)[0]))
    # "Market 15/03" passes for a date in March too.
    return whole or {day for day in within_text if re.search(r"\d{4}", day)} or within_text


def _with_slashes(text: str) -> str:
    """15032024 gives 15/03/2024, in text that has no other date."""
    return text if DATE.search(text) else _COMPACT_DATE.sub(r"\1/\2/\3", text)
