"""Paths to grids of text cells: folders, archives, workbooks, documents and text files."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from forecaster.series.errors import SeriesError, listed, quoted
from forecaster.series.files.documents import parse_document
from forecaster.series.files.entsoe import with_timed_points
from forecaster.series.files.limits import Allowance
from forecaster.series.files.parquet import parquet_rows
from forecaster.series.files.records import tables_in
from forecaster.series.files.text import Row, decode, number_cell, split_rows, tidy
from forecaster.series.hints import Hints

_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1\x15"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_NESTING = 3


@dataclass(frozen=True)
class Grid:
    """A text file or one sheet of a workbook. Row `i` is line `i + 1`."""

    file: str
    sheet: str
    rows: list[Row]
    separator: str
    has_records: bool = False
    """From JSON, XML or Parquet: the first row is the header, and the others are records."""

    @property
    def name(self) -> str:
        return f"{self.file} sheet {quoted(self.sheet)}" if self.sheet else self.file


class Sources:
    """Opens files against one size limit, which archives count towards when unpacked."""

    def __init__(self, hints: Hints, notes: list[str]) -> None:
        self._hints = hints
        self._notes = notes
        self._allowance = Allowance()

    def grids(self, paths: Sequence[Path]) -> Iterator[Grid]:
        files = [file for path in paths for file in _files_at(path)]
        if not files:
            raise SeriesError("no file was given: name at least one")
        self._allowance.check(sum(file.stat().st_size for file in files))
        for file in files:
            with file.open("rb") as stream:
                data = self._read(stream)
            for grid in self._open(str(file), data, 0):
                self._allowance.spend_table(len(grid.rows), max(map(len, grid.rows), default=0))
                yield grid

    def _read(self, stream: io.BufferedIOBase) -> bytes:
        """Pipes and gzip streams do not tell their size beforehand."""
        data = bytearray()
        while chunk := stream.read(1 << 20):
            data += chunk
            self._allowance.check(len(data))
        return bytes(data)

    def _open(self, name: str, data: bytes, depth: int) -> Iterator[Grid]:
        if depth > _MAX_NESTING:
            raise SeriesError(f"{name} is an archive within archives: unpack it first")
        try:
            if data.startswith(_GZIP):
                unpacked = self._read(gzip.GzipFile(fileobj=io.BytesIO(data)))
                yield from self._open(name, unpacked, depth + 1)
            elif data.startswith(_ZIP):
                yield from self._open_zip(name, data, depth)
            elif data.startswith(_OLD_EXCEL):
                self._allowance.spend(len(data))
                yield from self._sheets(name, data)
            elif data.startswith(_PARQUET):
                yield Grid(name, "", parquet_rows(data, name, self._allowance), ",", True)
            else:
                self._allowance.check(len(data))
                yield from self._text(name, data)
                self._allowance.spend(len(data))
        except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, CalamineError):
            raise SeriesError(f"{name} is damaged or locked: download or save it again") from None

    def _text(self, name: str, data: bytes) -> Iterator[Grid]:
        text = decode(data, name, self._hints.encoding, self._notes)
        if (tree := parse_document(text, name, self._allowance)) is None:
            yield self._grid(name, "", *split_rows(text, name, self._allowance))
            return
        tree = with_timed_points(tree, name, self._allowance)
        tables = tables_in(tree, name, self._allowance, self._notes)
        if not tables:
            yield Grid(name, "", [], ",")
        for path in self._chosen(name, list(tables)) if len(tables) > 1 else tables:
            yield Grid(name, path if len(tables) > 1 else "", tables[path], ",", has_records=True)

    def _open_zip(self, name: str, data: bytes, depth: int) -> Iterator[Grid]:
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(member.file_size for member in archive.infolist())
        self._allowance.check(size)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            self._allowance.spend(size)
            yield from self._sheets(name, data)
            return
        for member in sorted(archive.namelist()):
            if not member.endswith("/") and not _is_hidden(Path(member)):
                try:
                    unpacked = archive.read(member)
                except RuntimeError:  # a password, or a compression method that Python lacks
                    raise SeriesError(f"{name} cannot be opened here: unpack it first") from None
                yield from self._open(f"{name}/{member}", unpacked, depth + 1)

    def _sheets(self, name: str, data: bytes) -> Iterator[Grid]:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in self._chosen(name, workbook.sheet_names):
            content = workbook.get_sheet_by_name(sheet)
            self._allowance.check_table(content.total_height, content.total_width)
            cells = content.to_python(skip_empty_area=False)
            yield self._grid(name, sheet, [tidy(map(_as_text, row)) for row in cells], "")

    def _grid(self, file: str, sheet: str, rows: list[Row], separator: str) -> Grid:
        if rows and not any(any(row[1:]) for row in rows):
            # A spreadsheet that expects another separator keeps each line whole in one column.
            lines = "\n".join("".join(row) for row in rows)
            rows, separator = split_rows(lines, file, self._allowance)
        return Grid(file, sheet, rows, separator)

    def _chosen(self, name: str, sheets: list[str]) -> list[str]:
        """A part of a name is enough, since daily workbooks put the day in their sheets' names."""
        if self._hints.sheet is None:
            return sheets
        wanted = self._hints.sheet.strip().casefold()
        chosen = [sheet for sheet in sheets if sheet.strip().casefold() == wanted]
        if chosen := chosen or [sheet for sheet in sheets if wanted in sheet.casefold()]:
            return chosen
        raise SeriesError(
            f"{name} has no sheet {quoted(self._hints.sheet)}: it has {listed(sheets)}"
        )


def _files_at(path: Path) -> list[Path]:
    if not path.exists():
        raise SeriesError(f"{path} does not exist: check the path")
    if not path.is_dir():
        return [path]
    files = sorted(file for file in path.iterdir() if file.is_file() and not _is_hidden(file))
    if not files:
        raise SeriesError(f"the folder {path} holds no files: name the one that does")
    return files


def _is_hidden(path: Path) -> bool:
    left_by_tools = ("thumbs.db", "desktop.ini", "_success")
    return path.name.startswith((".", "~$")) or path.name.lower() in left_by_tools


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return number_cell(cell)
    if isinstance(cell, datetime) and cell.year <= 1900:  # 24:00, as a spreadsheet stores it
        cell = timedelta(days=1, hours=cell.hour, minutes=cell.minute)
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(cell)
