"""Turns a weather file's cells into checked numbers."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

QUANTITIES = ("temperature", "wind speed", "wind direction", "cloud cover")
_LOWEST = (-90, 0, 0, 0)
_HIGHEST = (60, 75, 360, 1)
_WIND_DIRECTION = 2
_LONGEST_GAP_HOURS = 6
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "-")


def number(cell: str, place: str) -> float:
    """NaN if it is blank. No reading reaches 1,000, so a comma can only be a decimal mark."""
    text = cell.strip().replace(",", ".").replace("\N{MINUS SIGN}", "-")
    if text.lower() in _BLANKS:
        return math.nan
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{place} has {cell[:40]!r} where a number should be")
    return float(text)


def checked(rows: NDArray[np.float64], places: Sequence[str]) -> NDArray[np.float64]:
    """Refuses impossible readings, and bridges short runs of missing ones (NaN)."""
    for row, column in np.argwhere((rows < _LOWEST) | (rows > _HIGHEST))[:1]:
        raise ValueError(
            f"{places[row]} gives a {QUANTITIES[column]} of {rows[row, column]:g}, "
            f"outside {_LOWEST[column]} to {_HIGHEST[column]}: check its unit"
        )
    for column, values in enumerate(rows.T):
        known = np.flatnonzero(~np.isnan(values))
        edges = np.concatenate([[-1], known, [len(values)]])
        gaps = np.diff(edges) - 1
        if len(known) == 0 or gaps.max() > _LONGEST_GAP_HOURS:
            raise ValueError(
                f"it has no {QUANTITIES[column]} for {gaps.max()} hours from "
                f"{places[edges[gaps.argmax()] + 1]}; up to {_LONGEST_GAP_HOURS} are bridged"
            )
        missing = np.flatnonzero(np.isnan(values))
        if column == _WIND_DIRECTION:  # between 350 and 10 degrees lies north, not south
            values[missing] = np.interp(missing, known, np.unwrap(values[known], period=360)) % 360
        else:
            values[missing] = np.interp(missing, known, values[known])
    return rows
