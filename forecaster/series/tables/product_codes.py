"""Exchanges name each hour or quarter as a product, such as QH-20260203-01."""

import re
from dataclasses import replace

import numpy as np

from forecaster.series.cells import is_time, split_stamp
from forecaster.series.errors import TITLE_DATE
from forecaster.series.tables.table import Table, distinct

_CODE = re.compile(
    r"(?P<kind>[A-Z][-\w]{0,20}?)[-_ ]?(?P<day>\d{8}|\d{6})[-_ ](?P<period>\d{1,3}[ABX]?)", re.I
)
_FEWEST_PERIODS = 4


def period_column(table: Table, name: str) -> str:
    """The column that tells the time when the user names this one."""
    return period if (period := _column_of("period", name)) in table.columns else name


def _column_of(part: str, name: str) -> str:
    return f"{part} in {name}"


def _is_stamp_with_clock(cell: str) -> bool:
    return (stamp := split_stamp(cell)) is not None and stamp[1].seconds > 0


def with_product_codes_split(table: Table) -> Table:
    """Adds a column for the code's period, and for its day and its kind where they are needed."""
    name = next((name for name in table.columns if table.mostly(name, _CODE.fullmatch)), None)
    if name is None:
        return table
    positions, texts = distinct(table.columns[name])
    codes = list(map(_CODE.fullmatch, texts))
    parts = {
        part: np.array([code[part] if code else "" for code in codes], dtype=object)
        for part in _CODE.groupindex
    }
    if len(set(parts["period"])) < _FEWEST_PERIODS:
        return table
    if len(set(parts["kind"]) - {""}) == 1:
        del parts["kind"]
    if any(table.mostly(other, is_time) for other in table.columns if other != TITLE_DATE):
        del parts["day"]
    if any(table.mostly(other, _is_stamp_with_clock) for other in table.columns):
        del parts["period"]
    added = {_column_of(part, name): cells[positions] for part, cells in parts.items()}
    return replace(table, columns=table.columns | added)
