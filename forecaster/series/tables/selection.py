"""Which rows and which column hold the series that the user means."""

import re
import shlex
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches

import numpy as np

from forecaster.series.cells import is_number
from forecaster.series.errors import VALUE_COLUMN, SeriesError, listed, quoted
from forecaster.series.names import CALENDAR_WORDS, folded, names_an_interval, words
from forecaster.series.tables.forecast_columns import mentions_forecast
from forecaster.series.tables.table import NotInTableError, Table, distinct
from forecaster.series.tables.units import PRICE_SIGNS, is_named_as_price

_LOAD = re.compile(r"load|demand|consum|consomm|last\b|verbrauch")
_VALUE = re.compile(r"^(value|y|target)$")
LABEL_WORDS = {
    *("id", "ptid", "version", "nbr", "runno", "pos", "group", "flag", "index", "unnamed"),
    *("type", "sequence"),
}


class NoSuchRowsError(SeriesError):
    """No row of this table meets the conditions, though those of another file may."""


Conditions = Mapping[str, Sequence[str]]
"""For each column, the values of which a row must have one."""


def conditions(where: Mapping[str, object]) -> Conditions:
    listing = {
        name: list(map(str, v if isinstance(v, Iterable) and not isinstance(v, str) else [v]))
        for name, v in where.items()
    }
    if empty := [name for name, values in listing.items() if not values]:
        raise SeriesError(f"--where has no value for {listed(empty)}: give at least one")
    return listing


def keep_rows(table: Table, where: Conditions) -> Table:
    for wanted, values in where.items():
        name = table.find(wanted, "--where")
        positions, texts = distinct(table.columns[name])
        matches = np.any([_matching(texts, value) for value in values], axis=0)
        if not matches.any():
            close = get_close_matches(values[0].upper(), texts[:20_000], 5)
            offered = close + [text for text in texts if text not in close]
            raise NoSuchRowsError(
                f"no row has {listed(values)} in {quoted(name)}:"
                f" give --where one of {listed(offered)}"
            )
        table = table.take(matches[positions])
    return table


def _matching(texts: list[str], value: str) -> list[bool]:
    if value in texts:
        return [text == value for text in texts]
    return [folded(text) == folded(value) for text in texts]


def require_every_value(tables: Sequence[Table], where: Conditions) -> None:
    """One mistyped value among several would leave its rows out unnoticed."""
    for name, values in where.items():
        for value in values:
            errors = []
            for table in tables:
                try:
                    keep_rows(table, {name: [value]})
                except SeriesError as error:
                    errors.append(error)
            if len(errors) == len(tables):
                raise max(errors, key=lambda error: isinstance(error, NoSuchRowsError))


def similar_conditions(table: Table, where: Conditions) -> Iterator[tuple[str, str]]:
    """For each condition, the few other values that are most like the one asked for."""
    for wanted, values in where.items():
        texts = distinct(table.columns[table.find(wanted, "--where")])[1]
        others = [text for text in texts[:1000] if folded(text) not in map(folded, values)]
        yield from ((wanted, text) for text in get_close_matches(values[0], others, 4, cutoff=0))


def with_working_where(
    error: SeriesError, tables: Iterable[Table], where: Conditions
) -> SeriesError:
    """A better error, if a value that --where asks for stands in another column or table."""
    if not where or not isinstance(error, NoSuchRowsError | NotInTableError):
        return error
    places = [(table, name) for table in tables for name in table.columns]
    for wanted, (value, *_) in where.items():
        holding = [(table, name) for table, name in places if value in table.columns[name]]
        if holding and not any(folded(wanted) in folded(name) for _, name in holding):
            name = holding[0][1]
            return SeriesError(
                f"{quoted(value)} stands in {quoted(name)}, not {quoted(wanted)}:"
                f" give {where_flag(name, value)}"
            )
    return error


def where_flag(name: str, value: object) -> str:
    return f"--where {shlex.quote(f'{name}={value}')}"


def numeric_columns(table: Table, times: Collection[str]) -> list[str]:
    return [name for name in table.columns if name not in times and table.mostly(name, is_number)]


def default_column(names: Sequence[str], notes: list[str]) -> str:
    """The only column of quantities, or else the only one named as a value, price or load."""
    if VALUE_COLUMN in names:
        return VALUE_COLUMN
    names = [name for name in names if not names_an_interval(name)]
    quantities = [name for name in names if not is_label(name)] or names
    if not quantities:
        raise NotInTableError("no column beside the times holds numbers: export the values too")
    if len(quantities) == 1:
        return quantities[0]
    for kind in ((_VALUE,), PRICE_SIGNS, (_LOAD,)):
        by_sign = [[name for name in quantities if sign.search(folded(name))] for sign in kind]
        measured = [[n for n in names if not mentions_forecast(n)] for names in by_sign]
        actual = next(filter(None, [*measured, *by_sign]), [])
        # Among many columns, a lone "load" is as likely to be a detail, such as load shed.
        if len(actual) == 1 and (_LOAD not in kind or len(quantities) <= 5):
            others = listed([name for name in quantities if name != actual[0]], 5)
            notes.append(f"values from {quoted(actual[0])}, not {others} (--column to change)")
            return actual[0]
        if actual:
            break
    raise SeriesError(
        f"several columns hold numbers: give --column one of {listed(quantities, 30)}"
    )


def is_named_as_load(name: str) -> bool:
    """A load, unlike a price or a plant's output, never jumps tenfold within an hour."""
    return not is_named_as_price(name) and _LOAD.search(folded(name)) is not None


def is_label(name: str) -> bool:
    parts = words(name)
    calendar = bool(parts & CALENDAR_WORDS) and parts <= CALENDAR_WORDS | {"opr", "number", "of"}
    return calendar or bool(parts & LABEL_WORDS) or name == "column 1" or name.isdecimal()
