"""Price models that need no training: what the network has to beat."""

import numpy as np

from strategies import MarketView, PriceLevels
from strategies.units import DAY, OPEN_SLOTS, Floats


def settled_prices(view: MarketView) -> Floats:
    """Mean prices from the boot data's start until now; a gap takes its neighbours' level."""
    prices = view.history.mean_price_per_mwh[view.game.first_boot_timeslot : view.timeslot + 1]
    known = np.flatnonzero(np.isfinite(prices))
    return np.interp(np.arange(len(prices)), known, prices[known])


class Yesterday:
    """The mean price of the same hour a day earlier."""

    def train(self, view: MarketView) -> None:
        pass

    def forecast(self, view: MarketView) -> PriceLevels:
        return PriceLevels(settled_prices(view)[-DAY:])


class RunningMedian:
    """One price for every slot: the median of all mean prices so far."""

    def train(self, view: MarketView) -> None:
        pass

    def forecast(self, view: MarketView) -> PriceLevels:
        return PriceLevels(np.full(OPEN_SLOTS, np.median(settled_prices(view))))
