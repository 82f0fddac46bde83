"""The price model of Kintsakis et al.: a wavelet network on past mean prices, a day ahead."""

import numpy as np
from numpy.typing import NDArray

from agent.broker.parts.price.naive import settled_prices
from agent.broker.parts.price.warm_up import ready_device
from forecaster.wavelet_regressor import WaveletRegressor
from strategies import MarketView, PriceLevels
from strategies.units import DAY, OPEN_SLOTS, WEEK, Floats

_DAY_WEIGHTS = 0.8 ** np.arange(7)  # the latest day first
_HOUR_WEIGHTS = 0.2, 0.6, 0.2
_TRAINING_HOURS = 3 * WEEK  # as in the paper
_HALF_LIFE_HOURS = 5 * DAY
_NEEDED_HOURS = WEEK + DAY


class PastPriceNetwork:
    """Forecasts how far a price will be from the hour's usual one. The swarm retrains it daily."""

    def __init__(self) -> None:
        self._network = WaveletRegressor(device="cpu", threads=1)

    def use_swarm(self, seed: int, device: str) -> None:
        self._network = WaveletRegressor(seed=seed, device=ready_device(device), threads=1)

    def train(self, view: MarketView) -> None:
        if (view.timeslot + 1 - view.game.first_timeslot) % DAY == 0:
            prices = settled_prices(view)
            hours = np.arange(_NEEDED_HOURS, len(prices))[-_TRAINING_HOURS:]
            usual, inputs = _inputs(prices, hours)
            gaps, weights = prices[hours] - usual, 0.5 ** ((len(prices) - hours) / _HALF_LIFE_HOURS)
            # Prices jump as a game begins. The usual price catches up, so that gap will not last.
            self._network.fit(inputs, gaps - np.average(gaps, weights=weights), weights)

    def forecast(self, view: MarketView) -> PriceLevels:
        prices = settled_prices(view)
        usual, inputs = _inputs(prices, len(prices) + np.arange(OPEN_SLOTS))
        return PriceLevels(usual + self._network.predict(inputs))


def _inputs(prices: Floats, hours: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """Each hour's usual price, and how its past differs from that. All is a day old or more."""
    week = prices[hours[:, None] - DAY - np.arange(WEEK)].reshape(len(hours), -1, DAY)
    # One day's prices are mostly noise, so the usual price is a mean over days and nearby hours.
    profile = np.average(week, axis=1, weights=_DAY_WEIGHTS)
    level = week[:, 0].mean(axis=1) - profile.mean(axis=1)
    usual = profile[:, [1, 0, -1]] @ _HOUR_WEIGHTS + level / 2
    changes = week[:, 0, 0] - usual, week[:, -1, 0] - usual, usual - profile.mean(axis=1)
    return usual, np.column_stack(changes)
