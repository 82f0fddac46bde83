"""Price levels that the market itself hints at, with no network.

- The slot that opens next: the generator's supply curve, at the volume to expect.
- An open slot's mean: its mean so far.
- The generator's next ask: that slot's last order book.
"""

import numpy as np

from agent.broker.parts.price.first_auction import (
    DEMAND_INPUTS,
    SupplyCurve,
    demand_inputs,
    volume_weights,
)
from strategies import MarketView, PriceLevels
from strategies.history import with_rows
from strategies.units import OPEN_SLOTS


class MarketHints:
    def __init__(self) -> None:
        self._curve = SupplyCurve()
        self._volume_weights = np.zeros(DEMAND_INPUTS)
        self._demand = np.empty((0, DEMAND_INPUTS))  # by timeslot: as known before it opened

    def train(self, view: MarketView) -> None:
        seen = slice(view.timeslot + OPEN_SLOTS)
        self._demand = with_rows(self._demand, view.timeslot + 1 + OPEN_SLOTS)
        self._volume_weights = volume_weights(
            self._demand[seen], view.history.cleared_mwh[seen, -1]
        )

    def forecast(self, view: MarketView) -> PriceLevels:
        history, timeslots = view.history, view.open_timeslots
        self._curve.update(history, view.timeslot + OPEN_SLOTS - 1)
        demand = demand_inputs(view, timeslots)
        self._demand = with_rows(self._demand, view.timeslot + 1 + OPEN_SLOTS)
        self._demand[timeslots[-1]] = demand[-1]
        volumes_mwh = demand @ self._volume_weights
        openings = np.exp(self._curve.log_asks(volumes_mwh, view.game.boot_price_per_mwh))
        means = history.mean_price_per_mwh[timeslots]
        asks = np.append(history.next_ask_per_mwh[timeslots[:-1], np.arange(1, OPEN_SLOTS)], np.nan)
        return PriceLevels(np.where(means > 0, means, openings), np.where(asks > 0, asks, openings))
