"""Tables with a row for each day and a column for each hour."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from forecaster.series.cells import is_clock, parse_clock, parse_period
from forecaster.series.table import Table

HOUR_COLUMN, VALUE_COLUMN = "hour of the day", "hourly value"
_FEWEST_HOURS = 23


def hour_columns(names: Sequence[str]) -> list[str]:
    """The run of names that counts through the hours or periods of a day, if there is one."""

    def position(name: str) -> int | None:
        if name.startswith("column "):  # a column that the file leaves without a name
            return None
        clock = parse_clock(name) if is_clock(name) else None
        return clock.seconds if clock else parse_period(name)

    for is_label, group in groupby(names, lambda name: position(_label(name)) is not None):
        run = list(group)
        if not is_label or len(run) < _FEWEST_HOURS:
            continue
        positions = [position(_label(name)) or 0 for name in run]
        steps = np.diff(positions)
        step = int(np.median(steps))
        counts_up = (step == 1 and positions[0] <= 1) or (step >= 300 and is_clock(_label(run[0])))
        if counts_up and np.sum(steps != step) <= 2:
            return run
    return []


def _label(name: str) -> str:
    """Without the unit, or the position that tells a repeated hour from the first."""
    return name.partition(" (")[0]


def unfold(table: Table, hours: list[str]) -> Table:
    """The same table with a row for each hour."""
    others = {name: cells for name, cells in table.columns.items() if name not in hours}
    long = replace(table, columns=others).take(np.repeat(np.arange(len(table)), len(hours)))
    labels = np.array([_label(name) for name in hours], dtype=object)
    long.columns[HOUR_COLUMN] = np.tile(labels, len(table))
    long.columns[VALUE_COLUMN] = np.column_stack([table.columns[name] for name in hours]).ravel()
    return long
