"""The price model `llwnn-market`, and the two ablations that show what its swarm adds."""

from functools import partial
from itertools import cycle

import numpy as np

from agent.broker.parts.price.auctions.outcomes import TARGETS
from agent.broker.parts.price.auctions.outlook import auction_outlook
from agent.broker.parts.price.auctions.samples import SampleBook
from agent.broker.parts.price.auctions.weights import load_banks
from forecaster.heads import Method
from strategies import MarketView, PriceLevels
from strategies.units import DAY

_SAMPLES_PER_SLOT = 10


class MarketNetwork:
    """Starts from the shipped networks, and refines them on this game's latest auctions."""

    method: Method = "swarm"

    def __init__(self, memory_days: int = 5) -> None:
        if memory_days < 1:
            raise ValueError("memory_days must be at least 1")
        self._random = np.random.default_rng(0)
        self._shipped = load_banks(self.method)
        self.banks = dict(self._shipped)
        self._book = SampleBook(memory_days * DAY)
        self._horizons = cycle(TARGETS)

    def train(self, view: MarketView) -> None:
        played = view.timeslot - view.game.first_timeslot
        if played > 0 and played % DAY == 0:
            horizon = next(self._horizons)
            samples = self._book.samples(view, horizon, _SAMPLES_PER_SLOT, self._random)
            self.banks[horizon] = self._shipped[horizon].refined(*samples)

    def forecast(self, view: MarketView) -> PriceLevels:
        inputs = self._book.add(view)
        upcoming = self.banks["next"].predict(inputs.next)
        return PriceLevels(
            inputs.expected.mean_per_mwh * upcoming[:, -1],
            inputs.expected.ask_per_mwh,
            partial(auction_outlook, view, inputs, upcoming[:, :-1], self.banks["later"]),
        )


class PlacedNetwork(MarketNetwork):
    """The same networks before the swarm: wavelets placed by rule, weights solved for each loss."""

    method = "placed"


class LinearMarket(MarketNetwork):
    """The same inputs and losses through linear models."""

    method = "linear"
