"""PSO-trained wavelet networks on what a bidder knows: order books, weather and the calendar.

Each network learns a correction, in logarithms, to a price that the market has already hinted at:

- the mean of the slot that opens next, from the supply curve at the volume to expect;
- the final mean of an open slot, from its mean so far;
- the generator's ask at an open slot's next auction, from its last order book.
"""

import numpy as np

from agent.parts.price.market_inputs import (
    DEMAND_INPUTS,
    SupplyCurve,
    book_inputs,
    demand_inputs,
    volume_weights,
)
from agent.parts.price.warm_up import ready_device
from forecaster.wavelet_regressor import WaveletRegressor
from strategies import MarketView, PriceLevels
from strategies.history import with_rows
from strategies.units import DAY, OPEN_SLOTS, WEEK, Floats

_BOOK_INPUTS = 7
_HALF_LIFE_SLOTS = 2 * WEEK
# Boot prices are the default broker's own, not market means: they count for little, and fade.
_BOOT_WEIGHT = 0.05
_BOOT_HALF_LIFE_SLOTS = DAY / 2
_MOST_SAMPLES = 700
_FEWEST_SAMPLES = 16
_LARGEST_CORRECTION = 1.0
_COLUMNS = np.arange(OPEN_SLOTS - 1)


class _Correction:
    """A network, warm-started at each fit, that corrects nothing until it has seen enough."""

    def __init__(self, seed: int, device: str) -> None:
        self._network = WaveletRegressor(seed=seed, device=device, threads=1)
        self._fitted = False

    def fit(self, inputs: Floats, errors: Floats, weights: Floats | None = None) -> None:
        rows = np.flatnonzero(np.isfinite(errors + inputs.sum(axis=1)))[-_MOST_SAMPLES:]
        if len(rows) >= _FEWEST_SAMPLES:
            errors = errors[rows].clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION)
            self._network.fit(inputs[rows], errors, None if weights is None else weights[rows])
            self._fitted = True

    def __call__(self, inputs: Floats) -> Floats:
        if not self._fitted:
            return np.zeros(len(inputs))
        corrections = self._network.predict(np.nan_to_num(inputs))
        return corrections.clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION)


class MarketNetwork:
    def __init__(self, seed: int = 0, device: str = "auto") -> None:
        device = ready_device(device)
        self._opening, self._mean, self._ask = (_Correction(seed, device) for _ in range(3))
        self._curve = SupplyCurve()
        self._volume_weights = np.zeros(DEMAND_INPUTS)
        self._last_demand = np.zeros((OPEN_SLOTS, DEMAND_INPUTS))
        # What was known when each forecast was made: by timeslot, and for books by auction.
        self._demand = np.empty((0, DEMAND_INPUTS))
        self._curve_logs = np.empty(0)
        self._books = np.empty((0, OPEN_SLOTS - 1, 2 + _BOOK_INPUTS))

    def train(self, view: MarketView) -> None:
        played = view.timeslot + 1 - view.game.first_timeslot
        if played == 0:
            boot = np.arange(view.game.first_boot_timeslot, view.game.first_timeslot)
            self._remember(view, boot, demand_inputs(view, boot))
        seen = slice(view.timeslot + OPEN_SLOTS)
        self._volume_weights = volume_weights(
            self._demand[seen], view.history.cleared_mwh[seen, -1]
        )
        # Often at first, when every sample is news; then in turns, to keep each slot short.
        turn = played % (6 if played < 2 * DAY else DAY)
        if turn == 0:
            self._fit_opening(view)
        elif turn in (2, 4):
            self._fit_books(view, of_mean=turn == 2)

    def forecast(self, view: MarketView) -> PriceLevels:
        timeslots = view.open_timeslots
        self._curve.update(view.history, view.timeslot + OPEN_SLOTS - 1)
        demand = demand_inputs(view, timeslots)
        self._remember(view, timeslots[-1:], demand[-1:])
        curve_logs = self._log_curve_prices(view, demand)
        openings = curve_logs + self._opening(_opening_inputs(demand, curve_logs, np.zeros(1)))

        # A revised weather forecast tells how much the big buyer is about to buy or dump.
        revised_mwh = (demand[:-1] - self._last_demand[1:]) @ self._volume_weights
        self._last_demand = demand
        means, asks, inputs = book_inputs(view, revised_mwh.clip(-100, 100))
        self._books[timeslots[:-1], _COLUMNS] = np.column_stack([means, asks, inputs])
        means = np.append(means + self._mean(inputs), np.nan)
        asks = np.append(asks + self._ask(inputs), np.nan)
        return PriceLevels(
            np.exp(np.where(np.isfinite(means), means, openings)),
            np.exp(np.where(np.isfinite(asks), asks, curve_logs)),
        )

    def _remember(self, view: MarketView, timeslots: np.ndarray, demand: Floats) -> None:
        rows = view.timeslot + 1 + OPEN_SLOTS
        self._demand, self._curve_logs = (
            with_rows(self._demand, rows),
            with_rows(self._curve_logs, rows),
        )
        self._books = with_rows(self._books, rows)
        self._demand[timeslots] = demand
        self._curve_logs[timeslots] = self._log_curve_prices(view, demand)

    def _log_curve_prices(self, view: MarketView, demand: Floats) -> Floats:
        return self._curve.log_asks(demand @ self._volume_weights, view.game.boot_price_per_mwh)

    def _fit_opening(self, view: MarketView) -> None:
        """A slot counts from its first auction on, which carries most of its volume."""
        first = view.game.first_timeslot
        timeslots = np.arange(view.timeslot + OPEN_SLOTS)
        in_boot = timeslots < first
        boot_weight = _BOOT_WEIGHT * 0.5 ** ((view.timeslot - first) / _BOOT_HALF_LIFE_SLOTS)
        weights = np.where(in_boot, boot_weight, 0.5 ** (timeslots[::-1] / _HALF_LIFE_SLOTS))
        curve_logs = self._curve_logs[timeslots]
        inputs = _opening_inputs(self._demand[timeslots], curve_logs, in_boot)
        errors = np.log(view.history.mean_price_per_mwh[timeslots]) - curve_logs
        self._opening.fit(inputs, errors, weights)

    def _fit_books(self, view: MarketView, of_mean: bool) -> None:
        """On a random part of the last week's auctions, since neighbours say much the same."""
        history = view.history
        oldest = max(view.game.first_timeslot, view.timeslot - WEEK)
        held_in = view.random.integers(oldest, view.timeslot + 1, _MOST_SAMPLES)
        columns = view.random.integers(OPEN_SLOTS - 1, size=_MOST_SAMPLES)
        timeslots, columns = np.unique([held_in + columns, columns], axis=1)
        books = self._books[timeslots, columns]
        if of_mean:
            errors = np.log(history.mean_price_per_mwh[timeslots]) - books[:, 0]
            self._mean.fit(books[:, 2:], np.where(timeslots <= view.timeslot, errors, np.nan))
        else:
            errors = np.log(history.deep_ask_per_mwh[timeslots, columns]) - books[:, 1]
            self._ask.fit(books[:, 2:], errors)


class MarketHints(MarketNetwork):
    """The same starting points, uncorrected: the ablation that shows what the networks add."""

    def _fit_opening(self, view: MarketView) -> None:
        pass

    def _fit_books(self, view: MarketView, of_mean: bool) -> None:
        pass


def _opening_inputs(demand: Floats, curve_logs: Floats, in_boot: np.ndarray) -> Floats:
    return np.column_stack([demand[:, 1:], curve_logs, np.broadcast_to(in_boot, len(demand))])
