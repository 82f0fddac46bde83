"""The bytes of a text file to rows of cells: the encoding, then the separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice

from bs4 import BeautifulSoup, UnicodeDammit

from forecaster.series.cells import DATE, is_clock, is_date, is_number
from forecaster.series.errors import SeriesError
from forecaster.series.files.limits import HTML_TAG_BYTES, Allowance

Row = tuple[str, ...]

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_FULL_WIDTH_DIGITS = {0xFF10 + digit: str(digit) for digit in range(10)}
_SAMPLE_LINES = 150


def decode(data: bytes, name: str, encoding: str | None, notes: list[str]) -> str:
    if encoding:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            raise SeriesError(f"{name} is not {encoding} text: give its --encoding") from None
    else:
        decoded = UnicodeDammit(data, user_encodings=["utf-8", "windows-1252"])
        text, used = decoded.unicode_markup or "", decoded.original_encoding
        if text and used != "utf-8":
            notes.append(f"text read as {used} (--encoding to change)")
    text = _INVISIBLE.sub("", text).rstrip("\0")
    if text.count("\0") > len(text) / 1000 or text.startswith("%PDF"):
        raise SeriesError(
            f"{name} is neither text nor a workbook: save it as CSV or xlsx, or if it is text,"
            " give its --encoding, such as utf-16-le"
        )
    return text


def tidy(cells: Iterable[str]) -> Row:
    return tuple(map(single_spaced, cells))


@lru_cache(maxsize=8192)  # long tables repeat most of their text, and so share its memory
def single_spaced(cell: str) -> str:
    return " ".join((cell if cell.isascii() else cell.translate(_FULL_WIDTH_DIGITS)).split())


def number_cell(number: float | str) -> str:
    """With an exponent, 1.234 cannot be mistaken for a number with a thousands mark."""
    text = repr(float(number)).removesuffix(".0")
    return f"{text}e0" if text[-4:-3] == "." and "e" not in text else text


def is_html_table(text: str) -> bool:
    is_markup = text[:4096].lstrip().startswith("<")
    return is_markup and all(re.search(tag, text, re.IGNORECASE) for tag in ("<table", r"<td\b"))


def split_rows(text: str, name: str, allowance: Allowance) -> tuple[list[Row], str]:
    """One row for each line of the file, and the separator."""
    if is_html_table(text):
        allowance.check(HTML_TAG_BYTES * text.count("<"))
        return list(_html_rows(text)), ""
    start = text[:4096].lstrip()
    separator = _separator(list(islice(io.StringIO(text[:200_000], newline=None), _SAMPLE_LINES)))
    count = 1 + text.count("\n") + text.count("\r") - text.count("\r\n")
    allowance.check_table(count - 1, 1 + text.count(separator) // count)
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")
    if separator != " ":
        return list(_records(lines, separator, name)), separator
    if len(re.findall(r"\S  +\S", start)) > start.count("\n") / 2:
        return [tidy(re.split(r"\s{2,}", line.strip())) for line in lines], separator
    return list(_records((line.strip() for line in lines), separator, name)), separator


def _separator(lines: list[str]) -> str:
    """The one that cuts the most whole dates, times and numbers out of the lines."""

    def clean_cells(separator: str) -> int:
        total = 0
        for line in lines:
            if separator in line:
                cells = next(csv.reader([line[:2000]], delimiter=separator, skipinitialspace=True))
                clean = sum(is_number(c) or is_date(c) or is_clock(c) for c in tidy(cells[:30]))
                total += clean if clean > 1 and len(cells) > 1 else 0
        return total

    scores = {separator: clean_cells(separator) for separator in "\t;|,"}
    best = max(scores, key=scores.__getitem__)
    if scores[best]:
        return best
    common = [s for s in scores if sum(s in line for line in lines) >= 0.9 * len(lines)]
    return common[0] if common else " " if clean_cells(" ") else ","


def _records(lines: Iterable[str], separator: str, name: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            extra_lines = reader.line_num - line - 1
            if extra_lines and any(DATE.search(cell.partition("\n")[2]) for cell in cells):
                raise csv.Error
            yield tidy(cells)
            yield from [()] * extra_lines
            line = reader.line_num
    except csv.Error:
        raise SeriesError(
            f"{name} line {line + 1}: a cell runs on and on; look for an unclosed quotation mark"
        ) from None


def _html_rows(text: str) -> Iterator[Row]:
    """Some operators' .xls downloads are web pages."""
    for row in BeautifulSoup(text, "lxml").select("tr"):
        cells: list[str] = []
        for cell in row.find_all(["td", "th"], recursive=False):
            span = re.fullmatch("[1-9][0-9]?", str(cell.get("colspan")))
            cells += ["" if cell.table else cell.text] + [""] * (int(span[0]) - 1 if span else 0)
        yield tidy(cells)
