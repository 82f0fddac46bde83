"""Learns, within a game, how the market's big buyer answers a revised temperature forecast."""

import numpy as np

from strategies import MarketView
from strategies.units import OPEN_SLOTS, Floats

# Its demand is taken to be a mix of degrees above these temperatures, fading at these rates.
# Any temperature is above the first, which therefore stands for a straight line.
_ABOVE_C = np.array([-100, *range(11, 28)], dtype=np.float64)
_FADING_RATES = np.array([0.05, 0.1, 0.2])
_HOURS_LATER = np.arange(OPEN_SLOTS + 1)[:, None] - np.arange(OPEN_SLOTS + 1)
# By rate, the hour that is affected and the hour of the temperature, both counted from now.
_FADING = np.array([np.tril(rate * (1 - rate) ** _HOURS_LATER) for rate in _FADING_RATES])
# The server's default buyer, in MWh a degree, is only a first guess: a few hours outweigh it.
_FIRST_GUESS = np.zeros((len(_FADING_RATES), len(_ABOVE_C)))
_FIRST_GUESS[1, np.isin(_ABOVE_C, (-100, 17, 20))] = -8.3, 8.3, 59
_GUESS_WEIGHT = 1e-3
_LEAST_NOISE_MWH = 0.2
_NOISE_SHARE = 0.2
_TYPICAL_ERROR_C = 2.0


class BigBuyer:
    """A robust regression of its market orders on the revisions that preceded them."""

    def __init__(self) -> None:
        self._weights: Floats = _FIRST_GUESS.ravel()
        self._gram = _GUESS_WEIGHT * np.eye(len(self._weights))
        self._moments = self._gram @ self._weights
        self._timeslot = -1
        self._temperatures = np.zeros(OPEN_SLOTS + 1)
        self._revisions = np.zeros((OPEN_SLOTS - 1, len(self._weights)))
        self._carried_mwh = np.zeros(OPEN_SLOTS - 1)
        self.surprise_c = 0.0
        """By how much this hour was warmer than its last forecast."""

    def next_orders_mwh(self, view: MarketView) -> Floats:
        """What it will buy in the next auction of each slot that has had one. Call it each slot."""
        now, history = view.timeslot, view.history
        temperatures = np.nan_to_num(history.weather[now : now + OPEN_SLOTS + 1, 0])
        if now == self._timeslot + 1:
            self._learn(view)
            earlier = self._temperatures[1:]
        else:
            earlier = temperatures[:-1]
        change = _degrees(temperatures[:-1]) - _degrees(earlier)
        faded = _FADING[:, 1:OPEN_SLOTS, :OPEN_SLOTS] @ change
        self._revisions = faded.transpose(1, 0, 2).reshape(OPEN_SLOTS - 1, -1)
        columns = np.arange(1, OPEN_SLOTS)
        self._carried_mwh = np.nan_to_num(history.unfilled_mwh[now + columns, columns])
        self._timeslot, self._temperatures = now, temperatures
        self.surprise_c = float(temperatures[0] - earlier[0])
        orders_mwh: Floats = self._revisions @ self._weights + self._carried_mwh
        return orders_mwh

    def mwh_per_degree(self) -> Floats:
        """By open timeslot, then open timeslot: the first's demand for an error in the second."""
        warmer, colder = (
            _degrees(self._temperatures + sign * _TYPICAL_ERROR_C) for sign in (1, -1)
        )
        slopes = self._weights.reshape(_FIRST_GUESS.shape) @ (warmer - colder).T
        effects: Floats = (_FADING * slopes[:, None, :]).sum(axis=0) / (2 * _TYPICAL_ERROR_C)
        return effects[1:, 1:]

    def _learn(self, view: MarketView) -> None:
        columns = np.arange(OPEN_SLOTS - 1)
        auctions = view.timeslot + columns, columns
        history = view.history
        orders_mwh = history.must_trade_mwh[auctions] + history.unfilled_mwh[auctions]
        orders_mwh -= self._carried_mwh
        # Brokers' own market orders crowd a slot's last auction.
        seen = np.isfinite(orders_mwh) & (columns > 0)
        revisions, orders_mwh = self._revisions[seen], orders_mwh[seen]
        expected_mwh = revisions @ self._weights
        noise_mwh = _LEAST_NOISE_MWH + _NOISE_SHARE * np.abs(expected_mwh)
        weighted = revisions.T / (1 + ((orders_mwh - expected_mwh) / noise_mwh) ** 2)
        self._gram += weighted @ revisions
        self._moments += weighted @ orders_mwh
        self._weights = np.asarray(np.linalg.solve(self._gram, self._moments), dtype=np.float64)


def _degrees(temperatures: Floats) -> Floats:
    return np.maximum(temperatures[:, None] - _ABOVE_C, 0)
