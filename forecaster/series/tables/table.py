"""A table of text cells that remembers where each row came from, and finds columns by name."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecaster.series.errors import SeriesError, listed, offered, quoted
from forecaster.series.names import folded

Cells = NDArray[np.object_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


class NotInTableError(SeriesError):
    """This table lacks what was asked for, though another in the same file may have it."""


@dataclass(frozen=True)
class Table:
    columns: dict[str, Cells]
    sources: Cells
    lines: Ints
    title: str
    separator: str
    sample: list[str]
    """Cells from all over the table as it was read, whichever rows have been taken since."""
    has_records: bool = False

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int | np.integer[Any]) -> str:
        return f"{self.sources[row]} {'record' if self.has_records else 'line'} {self.lines[row]}"

    def take(self, rows: Mask | Ints) -> Self:
        columns = {name: cells[rows] for name, cells in self.columns.items()}
        return replace(self, columns=columns, sources=self.sources[rows], lines=self.lines[rows])

    def mostly(self, name: str, test: Callable[[str], object]) -> bool:
        """Whether most of a sample of the column's cells pass, of those with a digit in them."""
        cells = self.columns[name]
        cells = cells[cells != ""]
        sample = [cell for cell in cells[:: 1 + len(cells) // 50] if has_digit(cell)]
        return sum(bool(test(cell)) for cell in sample) > len(sample) / 2

    def find(self, wanted: str, flag: str, likely: Collection[str] = ()) -> str:
        try:
            return find_name(wanted, self.columns, flag, likely)
        except NotInTableError as error:
            raise NotInTableError(f"{self.sources[0]}: {error}") from None


def has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def distinct(cells: Cells) -> tuple[NDArray[np.intp], list[str]]:
    """Each row's position among the distinct cells, so that no text is parsed twice."""
    positions, texts = pd.factorize(cells)
    return positions, list(texts)


def passing(cells: Cells, test: Callable[[str], object]) -> Mask:
    positions, texts = distinct(cells)
    return np.array([bool(test(text)) for text in texts])[positions]


def find_name(wanted: str, names: Iterable[str], flag: str, likely: Collection[str] = ()) -> str:
    """The column with this name, or else the only one whose name holds it, or this position."""
    every, key = list(names), folded(wanted)
    whole_word = re.compile(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])")
    tests: list[tuple[Callable[[str], object], Collection[str]]] = [
        (lambda name: name == wanted, every),
        (lambda name: folded(name) == key, every),
        (lambda name: re.split(r" ?[(\[]", folded(name))[0] == key, every),
        (lambda name: True, [name for i, name in enumerate(every, 1) if str(i) == key]),
        (lambda name: whole_word.search(folded(name)), likely),
        (lambda name: key in folded(name), likely),
        (lambda name: whole_word.search(folded(name)), every),
        (lambda name: key in folded(name), every),
    ]
    for test, candidates in tests:
        matches = [name for name in candidates if key and test(name)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise SeriesError(
                f"{flag} {quoted(wanted)} could be {listed(matches)}: give more of it"
            )
    raise NotInTableError(
        f"no column is called {quoted(wanted)}: give {flag} one of {offered(every)}"
    )
