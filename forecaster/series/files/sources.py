"""Paths to grids of text cells: folders, archives, workbooks and text files."""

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
from forecaster.series.files.text import Row, decode, split_rows, tidy
from forecaster.series.hints import Hints

MAX_MEGABYTES = 200
_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_NESTING = 3


@dataclass(frozen=True)
class Grid:
    """A text file or one sheet of a workbook. Row `i` is line `i + 1`."""

    file: str
    sheet: str
    rows: list[Row]
    separator: str

    @property
    def name(self) -> str:
        return f"{self.file} sheet {quoted(self.sheet)}" if self.sheet else self.file


class Sources:
    """Opens files against one size limit, which archives count towards when unpacked."""

    def __init__(self, hints: Hints, notes: list[str]) -> None:
        self._hints = hints
        self._notes = notes
        self._bytes_left = MAX_MEGABYTES * 1_000_000

    def grids(self, paths: Sequence[Path]) -> Iterator[Grid]:
        files = [file for path in paths for file in _files_at(path)]
        if not files:
            raise SeriesError("no file was given: name at least one")
        self._check(sum(file.stat().st_size for file in files))
        for file in files:
            with file.open("rb") as stream:
                data = self._read(stream)
            yield from self._open(str(file), data, 0)

    def _check(self, size: int) -> None:
        if size > self._bytes_left:
            raise SeriesError(
                f"the input is over the limit of {MAX_MEGABYTES} MB, unpacked:"
                " export fewer locations, columns or years"
            )

    def _read(self, stream: io.BufferedIOBase) -> bytes:
        """Pipes and gzip streams do not tell their size beforehand."""
        data = bytearray()
        while chunk := stream.read(1 << 20):
            data += chunk
            self._check(len(data))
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
                self._spend(len(data))
                yield from self._sheets(name, data)
            else:
                self._spend(len(data))
                text = decode(data, name, self._hints.encoding, self._notes)
                yield _grid(name, "", *split_rows(text, name))
        except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, CalamineError):
            raise SeriesError(f"{name} is damaged or locked: download or save it again") from None

    def _spend(self, size: int) -> None:
        self._check(size)
        self._bytes_left -= size

    def _open_zip(self, name: str, data: bytes, depth: int) -> Iterator[Grid]:
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(member.file_size for member in archive.infolist())
        self._check(size)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            self._spend(size)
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
        sheets = workbook.sheet_names
        if (wanted := self._hints.sheet) is not None:
            sheets = [s for s in sheets if s.strip().casefold() == wanted.strip().casefold()]
            if not sheets:
                raise SeriesError(
                    f"{name} has no sheet {quoted(wanted)}: it has {listed(workbook.sheet_names)}"
                )
        for sheet in sheets:
            cells = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            yield _grid(name, sheet, [tidy(map(_as_text, row)) for row in cells], "")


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
    return path.name.startswith((".", "~$")) or path.name.lower() in ("thumbs.db", "desktop.ini")


def _grid(file: str, sheet: str, rows: list[Row], separator: str) -> Grid:
    if rows and not any(any(row[1:]) for row in rows):
        # A spreadsheet that expects another separator keeps each line whole in its first column.
        rows, separator = split_rows("\n".join("".join(row) for row in rows), file)
    return Grid(file, sheet, rows, separator)


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        # With an exponent, 1.234 cannot be mistaken for a number with a thousands mark.
        text = repr(cell).removesuffix(".0")
        return f"{text}e0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime) and cell.year <= 1900:  # 24:00, as a spreadsheet stores it
        cell = timedelta(days=1, hours=cell.hour, minutes=cell.minute)
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(cell)
