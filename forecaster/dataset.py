"""A series with its dates and inputs, ready for the models."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecaster.history import DAY, WEEK, Floats, History
from forecaster.series import RegularSeries

HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True, eq=False)
class Dataset:
    history: History
    start: pd.Timestamp
    filled: NDArray[np.bool_]
    column: str

    @classmethod
    def of(
        cls, series: RegularSeries, ahead: list[str], observed: list[str], holidays: str | None
    ) -> Dataset:
        """`ahead` and `observed` name columns of `series.inputs`."""
        start, hours = pd.Timestamp(series.values.index[0]), len(series.values)
        history = History(
            series.values.to_numpy(),
            start.day_of_week * DAY + start.hour,
            series.inputs[ahead].dropna().to_numpy(),
            series.inputs[observed].to_numpy()[:hours],
            _holiday_hours(holidays, start, hours + WEEK) if holidays else (),
        )
        return cls(history, start, series.filled.to_numpy(), str(series.values.name))

    def __len__(self) -> int:
        return len(self.history)

    @property
    def measured(self) -> Floats:
        return np.where(self.filled, np.nan, self.history.values)

    def timestamps(self, first: int, hours: int) -> pd.DatetimeIndex:
        return pd.date_range(self.start + first * HOUR, periods=hours, freq="h", name="timestamp")

    def before(self, origin: int, ahead: int) -> History:
        """What was known at `origin`."""
        history = self.history.between(0, origin, ahead)
        if not self.filled[origin - 1]:
            return history
        # A gap may have been filled from the values after it, which are still unknown here.
        gap = int(np.flatnonzero(~self.filled[:origin])[-1]) + 1
        values = history.values.copy()
        values[gap:] = np.resize(values[max(0, gap - DAY) : gap], origin - gap)
        return History(
            values, history.first_hour, history.known_ahead, history.observed, history.holidays
        )


def _holiday_hours(place: str, start: pd.Timestamp, hours: int) -> NDArray[np.bool_]:
    import holidays

    times = pd.date_range(start, periods=hours, freq="h")
    country, _, region = place.upper().partition("-")
    years = range(times[0].year, times[-1].year + 1)
    try:
        days = holidays.country_holidays(country, subdiv=region or None, years=years)
    except NotImplementedError:
        raise ValueError(
            f"no holidays are known for {place!r}: give a country code such as DE, or US-NY"
        ) from None
    return times.normalize().isin(pd.to_datetime(list(days)))
