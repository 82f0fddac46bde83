"""CSV files that grow with a game, and can be read even if it is interrupted."""

import csv
import gzip
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

Row = Iterable[float | str | None]


class CsvTables:
    """By the name before the first dot. One whose name ends in .gz is compressed."""

    def __init__(
        self, files: ExitStack, folder: Path, columns: Mapping[str, Sequence[str]]
    ) -> None:
        self._files = {}
        for name, header in columns.items():
            opener = gzip.open if name.endswith(".gz") else open
            table = name.partition(".")[0]
            self._files[table] = files.enter_context(
                opener(folder / name, "wt", encoding="utf-8", newline="")
            )
            self.add(table, [header])

    def add(self, table: str, rows: Iterable[Row]) -> None:
        self._files[table].write(as_lines(rows))

    def flush(self) -> None:
        for file in self._files.values():
            file.flush()


def as_lines(rows: Iterable[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    line = " ".join(cell.splitlines())
    return f"'{line}" if line.lstrip().startswith(("=", "+", "-", "@")) else line


def _cell(value: float | str | None) -> str:
    if isinstance(value, str):
        return as_text(value)
    if value is None or math.isnan(value):
        return ""
    return str(value) if type(value) is int else f"{value:.6f}".rstrip("0").rstrip(".")
