"""Tables with a row for each day and a column for each hour."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forecaster.series.cells import is_clock, parse_clock, parse_period, spans_hours
from forecaster.series.errors import HOUR_COLUMN, VALUE_COLUMN
from forecaster.series.files.limits import Allowance
from forecaster.series.names import HOUR_WORDS, words
from forecaster.series.tables.table import Table

_OTHER_NUMBERED_THINGS = {
    *("w", "x", "f", "s", "z", "ws", "weather", "station", "temp", "temperature", "wind", "zone"),
    *("zona", "area", "region", "node", "bus", "site", "unit", "gen", "plant", "farm", "turbine"),
    *("meter", "mt", "sensor", "feeder", "customer", "client", "house", "feature", "var", "lag"),
    *("member", "ens", "model", "scenario", "week", "day", "city"),
    "column",  # columns that the file leaves without a name
}
_FEWEST_HOURS = 23


def hour_columns(names: Sequence[str]) -> list[str]:
    """The names that count through the hours or periods of a day, if there are enough."""
    # Names of one pattern: 'Hour 3A' goes with 'Hour 4', but 'Peak 1' does not.
    families: dict[str, list[tuple[int, str]]] = {}
    for name in names:
        label = _label(name)
        if spans_hours(label):
            continue
        if is_clock(label) and (clock := parse_clock(label)):
            families.setdefault("00:00", []).append((clock.seconds, name))
        elif (number := parse_period(label)) is not None:
            families.setdefault(re.split(r"\d", label)[0].strip(), []).append((number, name))
    for prefix, family in families.items():
        positions = sorted(position for position, _ in family)
        if len(positions) >= _FEWEST_HOURS and _could_be_hours(prefix, positions[-1]):
            steps = np.diff(positions)
            step = np.median(steps)
            counts_up = step >= 300 if prefix == "00:00" else step == 1 and positions[0] <= 1
            if counts_up and np.sum(steps != step) <= len(steps) / 12:
                return [name for _, name in family]
    return []


def _could_be_hours(prefix: str, last: int) -> bool:
    """Stations and zones are numbered too. After an unknown word, the count must suit a day."""
    if not words(prefix) or words(prefix) & HOUR_WORDS:
        return True
    suits_a_day = any(23 * each <= last <= 25 * each for each in (1, 2, 4, 12))
    return suits_a_day and not words(prefix) & _OTHER_NUMBERED_THINGS


def _label(name: str) -> str:
    """Without the unit, or the position that tells a repeated hour from the first."""
    return name.partition(" (")[0]


def unfold(table: Table, hours: list[str]) -> Table:
    """The same table with a row for each hour."""
    Allowance().check_table(len(table) * len(hours), len(table.columns) - len(hours) + 2)
    others = {name: cells for name, cells in table.columns.items() if name not in hours}
    title = f"{table.title} {hours[0].removeprefix(_label(hours[0]))}".strip()  # with their unit
    long = replace(table, columns=others, title=title).take(
        np.repeat(np.arange(len(table)), len(hours))
    )
    labels = np.array([_label(name) for name in hours], dtype=object)
    long.columns[HOUR_COLUMN] = np.tile(labels, len(table))
    long.columns[VALUE_COLUMN] = np.column_stack([table.columns[name] for name in hours]).ravel()
    return long
