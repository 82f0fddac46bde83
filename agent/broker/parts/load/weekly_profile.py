"""The load model of Power TAC's sample broker."""

import numpy as np

from agent.broker.parts.load.recent_error import RecentError
from strategies import LoadForecast, MarketView
from strategies.units import WEEK


class WeeklyProfile:
    """Each customer's use per member in each hour of the week, smoothed over the weeks."""

    def __init__(self, smoothing: float = 0.3) -> None:
        self._smoothing = smoothing  # the weight of the latest week
        self._profile = np.empty((WEEK, 0))
        self._next_timeslot = 0
        self._error = RecentError()

    def train(self, view: MarketView) -> None:
        if self._next_timeslot == 0:
            self._profile = np.full((WEEK, len(view.game.customers)), np.nan)
        for timeslot in range(self._next_timeslot, view.timeslot + 1):
            used, old = view.history.member_use_mwh[timeslot], self._profile[timeslot % WEEK]
            smoothed = np.where(np.isnan(old), used, old + self._smoothing * (used - old))
            np.copyto(old, smoothed, where=np.isfinite(used))
        self._next_timeslot = view.timeslot + 1

    def forecast(self, view: MarketView) -> LoadForecast:
        mean_mwh = np.nan_to_num(self._profile[view.open_timeslots % WEEK]) @ view.subscribers
        return LoadForecast(mean_mwh, self._error.update(view, mean_mwh[0]))
