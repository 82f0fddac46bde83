"""A paper's table, with rows of our own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

PAPER = "the paper"


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    note: str  # what the figures are
    rows: pd.DataFrame

    @classmethod
    def of(
        cls, title: str, note: str, columns: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> "Table":
        """The last column is `caveat`: where the row's data or method is not the paper's."""
        return cls(title, note, pd.DataFrame(rows, columns=[*columns, "caveat"]))

    def __str__(self) -> str:
        body = self.rows.to_string(index=False, na_rep="", float_format="{:,.2f}".format)
        return "\n".join([self.title, self.note, *map(str.rstrip, body.splitlines())])
