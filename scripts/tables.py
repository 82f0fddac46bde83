"""The scripts print Markdown tables, which go into the docs as they are."""

from collections.abc import Iterable, Sequence
from itertools import chain


def print_table(header: Sequence[str], rows: Iterable[Iterable[str]]) -> None:
    """Each row appears as soon as it has been worked out."""
    for cells in chain([header, ["---"] * len(header)], rows):
        print("|", " | ".join(cells), "|", flush=True)
    print(flush=True)
