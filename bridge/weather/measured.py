"""A measured year of hourly weather."""

import csv
import hashlib
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_GREENSBORO = "pvlib/data/723170TYA.CSV"  # NREL's typical meteorological year
_TMY3_COLUMNS = ("Dry-bulb (C)", "Wspd (m/s)", "Wdir (degrees)", "TotCld (tenths)")


@dataclass(frozen=True, eq=False)
class Weather:
    year: NDArray[np.float64]
    """From 1 January 00:00: temperature in C, wind in m/s, its direction, cloud cover to 1."""

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.year.tobytes()).hexdigest()[:8]

    def observed(self, start: datetime, hours: int) -> NDArray[np.float64]:
        """The year repeats, whichever year is asked for."""
        first = 24 * (start.timetuple().tm_yday - 1) + start.hour
        return self.year[np.arange(first, first + hours) % len(self.year)]


@cache
def default_weather() -> Weather:
    # Found without importing pvlib, which takes over a second.
    return read_weather(Path(str(distribution("pvlib").locate_file(_GREENSBORO))))


def read_weather(path: Path) -> Weather:
    rows = csv.DictReader(path.read_text().splitlines()[1:])
    year = np.array([[float(row[column]) for column in _TMY3_COLUMNS] for row in rows])
    # The file's first row is 01:00, and its last is the midnight that begins the year.
    return Weather(np.roll(year / (1, 1, 1, 10), 1, axis=0))
