"""What a model may know at the moment of a forecast."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["History"]

DAY = 24
WEEK = 168

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False, init=False)
class History:
    """Hourly values up to now, oldest first, and what else is known about those hours.

    Every array starts at the same hour as `values`.
    """

    values: Floats
    first_hour: int
    """Hour of the week of `values[0]`, from 0 for Monday 00:00 to 167."""
    known_ahead: Floats
    """A column for each input published in advance. It runs on over the hours to forecast."""
    observed: Floats
    """A column for each input known only after the fact. It ends with `values`."""
    holidays: NDArray[np.bool_]
    """True in the hours of public holidays. Hours past its end are ordinary ones."""

    def __init__(
        self,
        values: ArrayLike,
        first_hour: int = 0,
        known_ahead: ArrayLike | None = None,
        observed: ArrayLike | None = None,
        holidays: ArrayLike = (),
    ) -> None:
        series = _finite(values, "values")
        if series.ndim != 1:
            raise ValueError(f"values must be one series, not an array of shape {series.shape}")
        hours = len(series)
        fields = {
            "values": series,
            "first_hour": int(first_hour) % WEEK,
            "known_ahead": _columns(known_ahead, "known_ahead", hours),
            "observed": _columns(observed, "observed", hours)[:hours],
            "holidays": np.asarray(holidays, dtype=np.bool_),
        }
        for name, field in fields.items():
            object.__setattr__(self, name, field)

    def __len__(self) -> int:
        return len(self.values)

    def between(self, start: int, stop: int, ahead: int = 0) -> History:
        """Hours `start` to `stop` alone, with `ahead` more hours of the inputs known ahead."""
        return History(
            self.values[start:stop],
            self.first_hour + start,
            self.known_ahead[start : stop + ahead],
            self.observed[start:stop],
            self.holidays[start:],
        )


def _finite(data: ArrayLike, name: str) -> Floats:
    array = np.asarray(data, dtype=np.float64)
    if not (np.abs(array) < 1e100).all():
        raise ValueError(f"{name} has missing, infinite or absurdly large entries: mend them first")
    return array


def _columns(data: ArrayLike | None, name: str, hours: int) -> Floats:
    if data is None or np.size(data) == 0:
        return np.empty((hours, 0))
    table = _finite(data, name)
    if len(table) < hours:
        raise ValueError(f"{name} covers {len(table)} hours, but there are {hours} values")
    return table.reshape(len(table), -1)
