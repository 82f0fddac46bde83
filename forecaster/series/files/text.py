"""The bytes of a text file to rows of cells: the encoding, then the separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from html.parser import HTMLParser
from itertools import islice

from forecaster.series.cells import DATE, is_clock, is_date, is_number
from forecaster.series.errors import SeriesError

Row = tuple[str, ...]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_FULL_WIDTH_DIGITS = {0xFF10 + digit: str(digit) for digit in range(10)}
_SAMPLE_LINES = 150


def decode(data: bytes, name: str, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise SeriesError(f"{name} is not {encoding} text: give its --encoding") from None
        encoding = _legacy_encoding(data)
        text = data.decode(encoding, errors="replace")
        notes.append(f"text is not UTF-8: read as {encoding} (--encoding to change)")
    text = _INVISIBLE.sub("", text).rstrip("\0")
    if text.count("\0") > len(text) / 1000 or text.startswith("%PDF"):
        raise SeriesError(f"{name} is neither text nor a workbook: save it as CSV or xlsx")
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:400]  # in UTF-16, every other byte of a digit is zero
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return encoding
    return None


def _legacy_encoding(data: bytes) -> str:
    """A stray accent or euro sign is too little for a detector; whole words are enough."""
    head = data[:100_000]
    if re.search(rb"[\x80-\xff]{3}", head):
        from charset_normalizer import from_bytes

        lines = b"\n".join(line for line in head.splitlines() if not line.isascii())
        code_pages = ["cp1251", "cp1253", "cp932", "cp949", "gb18030"]
        if guess := from_bytes(lines, cp_isolation=code_pages).best():
            return guess.encoding
    return "cp1252"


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


def split_rows(text: str, name: str) -> tuple[list[Row], str]:
    """One row for each line of the file, and the separator."""
    if is_html_table(text):
        return _HtmlTable(text).rows, ""
    start = text[:4096].lstrip()
    separator = _separator(list(islice(io.StringIO(text[:200_000], newline=None), _SAMPLE_LINES)))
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


class _HtmlTable(HTMLParser):
    """Some operators' .xls downloads are web pages."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._cells: list[str] = []
        self._span = 0
        self.feed(text)
        self.handle_endtag("tr")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("td", "th"):
            span = dict(attrs).get("colspan") or ""
            self._span = int(span) if re.fullmatch("[1-9][0-9]?", span) else 1
            self._cells += [""] * self._span
        elif tag == "tr":
            self.handle_endtag(tag)

    def handle_data(self, data: str) -> None:
        if self._cells:
            self._cells[-self._span] += data

    def handle_endtag(self, tag: str) -> None:
        if tag in ("tr", "table") and self._cells:
            self.rows.append(tidy(self._cells))
            self._cells = []
