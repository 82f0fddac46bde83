"""A series with its dates and inputs, ready for the models."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecaster.history import DAY, WEEK, Floats, History, Names
from forecaster.series import RegularSeries
from forecaster.series.times.daylight import clock_changes
from forecaster.series.times.timeline import real_times, wall_positions

HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True, eq=False)
class Dataset:
    """The arrays are on the wall clock, by whole hours."""

    history: History
    start: pd.Timestamp
    filled: NDArray[np.bool_]
    steps: Floats
    """The values, as (hour, step of the hour)."""
    ahead_steps: Floats
    """The inputs known ahead, as (hour, step, column)."""
    observed_steps: Floats
    actuals: pd.Series[float]
    """In real time, with NaN where a step was filled. It may end within a further hour."""
    names: Names
    zone: str | None
    """That of the wall clock, if it is known."""

    @classmethod
    def of(
        cls,
        series: RegularSeries,
        ahead: list[str],
        observed: list[str],
        holidays: str | None,
        zone: str | None,
    ) -> Dataset:
        """`ahead` and `observed` name columns of `series.inputs`."""
        hourly, count = series.hourly, series.steps_an_hour
        # Finer steps may end within an hour, which the models then forecast whole.
        is_unfinished = series.values.index[-1].minute < 60 - 60 // count
        start, hours = pd.Timestamp(hourly.values.index[0]), len(hourly.values) - is_unfinished
        if own_zone := pd.DatetimeIndex(series.values.index).tz:
            zone = str(own_zone)
        names = Names(str(series.values.name), tuple(ahead), tuple(observed), holidays)
        history = History(
            hourly.values.to_numpy()[:hours],
            known_ahead=hourly.inputs[ahead].dropna().to_numpy(),
            observed=hourly.inputs[observed].to_numpy()[:hours],
            holidays=_holiday_hours(holidays, start, hours + WEEK) if holidays else (),
            filled=_invented(hourly, zone)[:hours],
            start=start.to_pydatetime(),
            names=names,
        )
        clock = series.wall_clock
        values = clock.steps.iloc[:, :1] if clock else series.values.to_frame()
        inputs = clock.steps if clock else series.inputs

        def by_hour(columns: pd.DataFrame) -> Floats:
            return columns.to_numpy(np.float64).reshape(
                len(columns) // count, count, columns.shape[1]
            )

        return cls(
            history,
            start,
            hourly.filled.to_numpy()[:hours],
            by_hour(values)[:hours, :, 0],
            by_hour(inputs[ahead]),
            by_hour(inputs[observed]),
            series.values.mask(series.filled),
            names,
            zone,
        )

    def __len__(self) -> int:
        return len(self.history)

    @property
    def column(self) -> str:
        return str(self.actuals.name)

    @property
    def step_count(self) -> int:
        """The steps in an hour."""
        return int(self.steps.shape[1])

    @property
    def step(self) -> pd.Timedelta:
        return HOUR / self.step_count

    @property
    def lowest_read(self) -> Floats:
        return np.where(self.filled, np.inf, self.steps.min(axis=1))

    def measured_at(self, hours: NDArray[np.int64]) -> Floats:
        """With an axis for the steps. It is NaN in hours that were filled, or are still to come."""
        known = np.minimum(hours, len(self) - 1)
        return np.where(
            (self.filled[known] | (hours > known))[..., None], np.nan, self.steps[known]
        )

    def times(self, first: int, hours: int) -> tuple[pd.DatetimeIndex, NDArray[np.int64]]:
        """The real times within these hours, and the place of each among the hours' steps."""
        start = self.start + first * HOUR
        times = real_times(start, start + hours * HOUR - self.step, self.step, self.zone)
        return times, wall_positions(times, start, self.step)[0]

    def scored_times(self, first: int, hours: int) -> tuple[pd.DatetimeIndex, NDArray[np.int64]]:
        """As `times`, but as `actuals` has them: by hours, a repeated hour is one mean."""
        times, places = self.times(first, hours)
        if self.step_count > 1:
            return times, places
        return times.tz_localize(None).unique(), np.unique(places)

    @cached_property
    def unforeseeing(self) -> History:
        """The whole history, with gaps filled from the past alone: good for any origin in it."""
        values = self.history.values.copy()
        for hour in np.flatnonzero(self.filled):
            values[hour] = values[hour - DAY if hour >= DAY else hour - 1]
        return replace(self.history, values=values)

    def before(self, origin: int, ahead: int) -> History:
        """What was known at `origin`."""
        history = self.history.between(0, origin, ahead)
        if not self.filled[origin - 1]:
            return history
        # A gap may have been filled from the values after it, which are still unknown here.
        gap = int(np.flatnonzero(~self.filled[:origin])[-1]) + 1
        values = history.values.copy()
        values[gap:] = np.resize(values[max(0, gap - DAY) : gap], origin - gap)
        return replace(history, values=values)


def _invented(hourly: RegularSeries, zone: str | None) -> NDArray[np.bool_]:
    """The filled hours, less those that the clocks skip and those that hold the value before.

    Files leave out both kinds on purpose, so they are no gaps in what is known.
    """
    filled, values = hourly.filled.to_numpy(), hourly.values
    gaps = np.cumsum(~filled)
    moves = np.bincount(gaps, filled & (values != values.shift()).to_numpy())[gaps] > 0
    days, hours = np.divmod(values.index.to_numpy().astype("datetime64[h]").astype(np.int64), DAY)
    is_skipped = np.zeros(len(filled), np.bool_)
    for day, hour in clock_changes(days[0], days[-1], zone).skipped.items():
        is_skipped |= (days == day) & (hours == hour)
    return np.asarray(filled & moves & ~(is_skipped & (np.bincount(gaps, filled)[gaps] == 1)))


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
