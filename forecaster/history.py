"""What a model may know at the moment of a forecast."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["History"]

DAY = 24
WEEK = 168

Floats = NDArray[np.float64]


class Names(NamedTuple):
    """Of the columns that a history was read from, and of the country whose holidays it has."""

    series: str
    known_ahead: tuple[str, ...]
    observed: tuple[str, ...]
    holidays: str | None


@dataclass(frozen=True, eq=False, init=False)
class History:
    """Hourly values up to now, oldest first, and what else is known about those hours.

    Every array starts at the same hour as `values`.
    """

    values: Floats
    first_hour: int
    """Hour of the week of `values[0]`, from 0 for Monday 00:00 to 167. By default it is that
    of `start`, or else 0."""
    known_ahead: Floats
    """A column for each input published in advance. It runs on over the hours to forecast."""
    observed: Floats
    """A column for each input known only after the fact. It ends with `values`."""
    holidays: NDArray[np.bool_]
    """True in the hours of public holidays. Hours past its end are ordinary ones."""
    filled: NDArray[np.bool_]
    """True where a value only fills a gap. It may serve as a lag, but is no target to learn."""
    start: datetime | None
    """The time of `values[0]` on the wall clock. A pandas Series' index gives it, unless
    `first_hour` is given."""
    names: Names | None

    def __init__(
        self,
        values: ArrayLike,
        first_hour: int | None = None,
        known_ahead: ArrayLike | None = None,
        observed: ArrayLike | None = None,
        holidays: ArrayLike = (),
        filled: ArrayLike | None = None,
        start: datetime | None = None,
        names: Names | None = None,
    ) -> None:
        series = _finite(values, "values")
        if series.ndim != 1:
            raise ValueError(f"values must be one series, not an array of shape {series.shape}")
        hours = len(series)
        if first_hour is None:
            start = start or _start_of(values)
            first_hour = start.weekday() * DAY + start.hour if start else 0
        gaps = np.zeros(hours, np.bool_) if filled is None else np.asarray(filled, np.bool_)
        if gaps.shape != series.shape:
            raise ValueError(f"filled covers {gaps.size} hours, but there are {hours} values")
        fields = {
            "values": series,
            "first_hour": int(first_hour) % WEEK,
            "known_ahead": _columns(known_ahead, "known_ahead", hours),
            "observed": _columns(observed, "observed", hours)[:hours],
            "holidays": np.asarray(holidays, dtype=np.bool_),
            "filled": gaps,
            "start": start,
            "names": names,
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
            self.filled[start:stop],
            self.start and self.start + timedelta(hours=int(start)),
            self.names,
        )


def _start_of(values: object) -> datetime | None:
    """Counted back from the last time, so that a change of the clocks shifts only older hours."""
    index = getattr(values, "index", None)
    if index is not None and hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if index is None or not hasattr(index, "to_pydatetime") or not len(index):
        return None
    first, last = index[[0, -1]].tz_localize(None).to_pydatetime()
    start: datetime = last - timedelta(hours=len(index) - 1)
    if not abs(start - first) <= timedelta(hours=1):
        raise ValueError("a history has one value an hour: pass the series through from_pandas")
    return start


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
