"""Writes tables in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence

from agent.broker.csv_tables import as_text


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([as_text(it) if isinstance(it, str) else it for it in row] for row in rows)
    return text.getvalue().encode()
