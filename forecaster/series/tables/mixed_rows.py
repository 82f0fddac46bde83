"""Rows of several series in one table: which column tells them apart."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from forecaster.series.cells import is_date, is_number
from forecaster.series.errors import ADDED_COLUMNS, TABLE_TITLE, SeriesError, listed, quoted
from forecaster.series.names import CALENDAR_WORDS, words
from forecaster.series.tables.selection import LABEL_WORDS, where_flag
from forecaster.series.tables.table import Table, distinct

_SERIES_WORDS = {
    *("name", "zone", "area", "region", "regionid", "node", "location", "point", "country"),
    *("domain", "sequence", "auction", "market", "currency", "unit", "direction"),
    *("psr", "business", "bidding"),
}
# These mark a series only in a name that has no other words: "meter", but not "meter status".
_WEAK_WORDS = {
    *("meter", "site", "plant", "hub"),
    *("id", "code", "type", "mkt", "price", "flow", "settlement", "in", "out", "m", "rid"),
}
_OPPOSITES = (
    ("gener|produ|erzeug|einspeis", "consum|consomm|verbrauch|bezug|load|demand|pump"),
    ("import", "export"),
    (r"\bup", r"\bdown"),
    ("buy", "sell"),
)
_MOST_PARTS = 5


def check_joined_series(table: Table, used: Collection[str]) -> list[str]:
    """One zone's January and another's February make a series without any clash. Gives notes."""
    notes = []
    for name in _other_columns(table, used):
        positions, texts = distinct(table.columns[name])
        labels = [text for text in texts if text]
        is_time = words(name) & (CALENDAR_WORDS | {"resolution"})
        if is_time or not 2 <= len(labels) <= max(2, len(table) / 4):
            continue
        in_turn = np.count_nonzero(np.diff(positions)) < len(texts) <= _MOST_PARTS
        is_named = bool(words(name) & _SERIES_WORDS)
        is_text = not table.mostly(name, lambda cell: is_number(cell) or is_date(cell))
        is_code = all(map(str.isdecimal, labels)) and len(labels) <= _MOST_PARTS
        says_series = words(name) - {"name"} and words(name) <= _SERIES_WORDS | _WEAK_WORDS
        first = _coupled_auction(name, labels) or labels[0]
        is_mixed = says_series or (is_named and in_turn) or _are_opposed(labels)
        if is_mixed and (is_text or is_code):
            raise SeriesError(
                f"{quoted(name)} tells several series apart: choose one of"
                f" {_choices(name, labels)}, as in {where_flag(name, first)}, or repeat the flag"
                " to join them"
            )
        if is_text and (is_named or in_turn):
            notes.append(
                f"rows for {listed(labels, 5)} in {quoted(name)} were joined into one series"
                f" ({where_flag(name, first)} keeps one)"
            )
    return notes


def _are_opposed(labels: Sequence[str]) -> bool:
    """Whether some rows flow one way and others the opposite way, whatever the column's name."""
    sides = (
        [{x for x in labels[:_MOST_PARTS] if re.search(side, x, re.IGNORECASE)} for side in pair]
        for pair in _OPPOSITES
    )
    return any(one - other and other - one for one, other in sides)


def _coupled_auction(name: str, labels: Sequence[str]) -> str | None:
    """ENTSO-E numbers a zone's auctions. The second German one is EXAA's, and has more rows."""
    firsts = (label for label in labels if re.fullmatch(r"(sequence )?1", label, re.IGNORECASE))
    return next(firsts, None) if words(name) == {"sequence"} else None


def _choices(name: str, labels: Sequence[str]) -> str:
    coupled = _coupled_auction(name, labels)
    return listed(labels) + (f" ({quoted(coupled)} is the coupled auction)" if coupled else "")


def _other_columns(table: Table, used: Collection[str]) -> list[str]:
    return [name for name in table.columns if name not in (*used, *ADDED_COLUMNS)]


def explain_clash(rows: Sequence[tuple[Table, int]], time: str, used: Collection[str]) -> str:
    """Why these rows give different values for one time, and how to keep one of them."""
    table = rows[0][0]
    alike = table.take(np.array([row for other, row in rows if other is table]))
    others = _other_columns(table, used)
    if conditions := _conditions_for_one(table, alike, others):
        name = next(iter(conditions))
        how = "in different tables" if name == TABLE_TITLE else f"which differ in {quoted(name)}"
        flags = " ".join(where_flag(*condition) for condition in conditions.items())
        choices = _choices(name, distinct(alike.columns[name])[1])
        return f"{time} has {len(rows)} rows, {how}: choose one of {choices}, as in {flags}"
    for name in others:
        is_label = (cell := alike.columns[name][0]) and not alike.mostly(name, is_number)
        if is_label and any(name not in other.columns for other, _ in rows):
            return f"{time} is in several tables: choose a row, as in {where_flag(name, cell)}"
    sources = [other.sources[row] for other, row in rows]
    apart = next((i for i, source in enumerate(sources) if source != sources[0]), 0)
    files = {source.partition(" sheet '")[0] for source in (sources[0], sources[apart])}
    varying = [n for n in others if len(set(alike.columns[n])) > 1]
    if apart:
        remedy = "choose one with --sheet" if len(files) == 1 else "leave one file out"
    elif varying := [name for name in varying if not alike.mostly(name, is_number)]:
        remedy = f"they differ in {listed(varying, 3)}, so remove one"
        if times := [name for name in varying if alike.mostly(name, is_date)]:
            remedy += f", or if that is their time, give --time-column {shlex.quote(times[0])}"
    else:
        remedy = "remove one, or check --time-column and --file-timezone"
    places = " and ".join(other.place(row) for other, row in (rows[0], rows[apart or -1]))
    return f"{time} has different values in {places}: {remedy}"


def _conditions_for_one(table: Table, alike: Table, names: list[str]) -> dict[str, str]:
    """Conditions that keep one of the rows that are alike, and a series' worth of the table's."""
    conditions: dict[str, str] = {}
    fewest_rows = len(table) / len(alike) / 4
    while True:
        choices = []
        for name in names:
            if len(texts := distinct(alike.columns[name])[1]) < 2:
                continue
            is_text = not alike.mostly(name, is_number)
            if not is_text and not all(
                cell.isdecimal() for cell in set(table.columns[name]) - {""}
            ):
                continue
            rows_with = Counter(table.columns[name])
            coupled = _coupled_auction(name, texts)
            text = coupled or max(texts, key=rows_with.__getitem__)
            if coupled or rows_with[text] >= fewest_rows:
                is_label = is_text or bool(words(name) & (LABEL_WORDS | _SERIES_WORDS))
                rank = (is_label, len(texts), bool(words(name) & _SERIES_WORDS), -len(rows_with))
                choices.append((rank, name, text))
        if not choices:
            return conditions
        _, name, text = max(choices, key=lambda choice: choice[0])
        conditions[name] = text
        alike = alike.take(alike.columns[name] == text)
