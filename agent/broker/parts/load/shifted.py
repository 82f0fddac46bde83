"""The load regression, for a broker whose time-of-use rates move its customers' use."""

import numpy as np

from agent.broker.parts.load.regression import LoadRegression
from strategies import LoadForecast, MarketView
from strategies.units import DAY, Floats, Integers

_SHIFT_SCALE = 0.3  # a small input is penalised more, so that one odd day is not taken for a shift


class ShiftedLoad(LoadRegression):
    """Learns a second daily shape, for the hours in which we offer time-of-use rates.

    Rivals' customers do not shift as ours do, so the system's load gets a regression of its own.
    """

    def __init__(self, half_life_days: float = 14.0, penalty: float = 0.1) -> None:
        super().__init__(half_life_days, penalty)
        self._shifting_from: int | None = None

    def forecast(self, view: MarketView) -> LoadForecast:
        if self._shifting_from is None and any(
            np.ptp(tariff.terms.prices_by_hour_of_week()) for tariff in view.own_tariffs
        ):
            self._shifting_from = view.timeslot + 1
        use = self._coming_use(view)
        mean_mwh = use[:, :-1] @ view.subscribers
        return LoadForecast(mean_mwh, self._error.update(view, mean_mwh[0]), use[:, -1])

    def _inputs(self, view: MarketView, timeslots: Integers, weather: Floats) -> Floats:
        shifting = timeslots >= (self._shifting_from or np.inf)
        hours = view.game.hour_of_week(timeslots)[:, None] % DAY == np.arange(DAY)
        shift = _SHIFT_SCALE * shifting[:, None] * hours
        return np.hstack([super()._inputs(view, timeslots, weather), shift])

    def _used(self, view: MarketView, timeslots: Integers) -> Floats:
        system_mwh = view.history.system_load_mwh[timeslots]
        return np.column_stack([super()._used(view, timeslots), system_mwh])

    def _sizes(self, view: MarketView) -> Floats:
        return np.append(super()._sizes(view), 1.0)
