"""Measured hourly weather: a typical year, or a dated stretch."""

import hashlib
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

HOURS = 24
HOUR = timedelta(hours=1)
MOST_HOURS = 10 * 8784

ForecastKind = Literal["issued", "rotterdam", "hourly"]
FORECAST_KINDS: tuple[ForecastKind, ...] = get_args(ForecastKind)


@dataclass(frozen=True, eq=False)
class Weather:
    hours: NDArray[np.float64]
    """Temperature in C, wind in m/s, its direction, and cloud cover from 0 to 1."""
    start: datetime | None = None
    """When the first row was measured. None for a typical year, from 1 January 00:00."""
    forecasts: NDArray[np.float64] | None = None
    """Those that came with the file, by the row in which they were made and the lead less one."""
    forecast_kind: ForecastKind = "issued"
    """What to make where there are none."""
    assumptions: tuple[str, ...] = ()
    """What the file lacked, and what stands in for it."""

    @property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.hours.tobytes())
        if self.start is not None:
            digest.update(self.start.isoformat().encode())
        if self.forecasts is not None:
            digest.update(self.forecasts.tobytes())
        elif self.forecast_kind != "hourly":  # whose cached boot records predate the other kinds
            digest.update(self.forecast_kind.encode())
        return digest.hexdigest()[:8]

    def observed(self, start: datetime, hours: int) -> NDArray[np.float64]:
        """A typical year repeats, whichever year is asked for."""
        if self.start is None:
            first = HOURS * (start.timetuple().tm_yday - 1) + start.hour
            return self.hours[np.arange(first, first + hours) % len(self.hours)]
        return self.hours[self._rows(start, hours)]

    def own_forecasts(self, start: datetime) -> NDArray[np.float64] | None:
        """Those made in the day from `start`, if the file has any."""
        return None if self.forecasts is None else self.forecasts[self._rows(start, HOURS)]

    def check_covers(self, start: datetime, timeslots: int) -> None:
        """The server asks for whole days, and forecasts that we make need the day after."""
        days = -(-timeslots // HOURS) + (self.forecasts is None)
        self.observed(start, HOURS * days)

    def _rows(self, start: datetime, hours: int) -> slice:
        assert self.start is not None
        first = (start - self.start) // HOUR
        if first < 0 or first + hours > len(self.hours):
            raise ValueError(
                f"the weather file has {len(self.hours)} hours from {self.start:%Y-%m-%d %H:%M}, "
                f"and the game needs {hours} from {start:%Y-%m-%d %H:%M}: "
                "give a file that covers them, or fewer timeslots"
            )
        return slice(first, first + hours)
