"""The price model `llwnn-market`, and the ablations that show what its swarm and wavelets add."""

import csv
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np

from agent.broker.parts.price.auctions.inputs import AuctionInputs
from agent.broker.parts.price.auctions.outcomes import TARGETS
from agent.broker.parts.price.auctions.outlook import auction_outlook
from agent.broker.parts.price.auctions.retraining import DayAheadNetwork, Retraining, RetrainingPlan
from agent.broker.parts.price.auctions.samples import SampleBook
from agent.broker.parts.price.auctions.weights import load_banks
from agent.broker.parts.price.warm_up import ready_device
from agent.broker.settings import RETRAININGS_FILE
from forecaster.heads import Method
from strategies import MarketView, PriceLevels
from strategies.units import DAY, OPEN_SLOTS

_SAMPLES_PER_SLOT = 10
_MEAN = -1  # among the heads of the next auction


class CorrectedNetwork:
    """Starts from shipped networks, and gives each a linear correction from the latest auctions."""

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
        if _ends_a_day(view):
            horizon = next(self._horizons)
            samples = self._book.samples(view, horizon, _SAMPLES_PER_SLOT, self._random)
            self.banks[horizon] = self._shipped[horizon].refined(*samples)

    def forecast(self, view: MarketView) -> PriceLevels:
        return self._levels(view, self._book.add(view))

    def _levels(self, view: MarketView, inputs: AuctionInputs) -> PriceLevels:
        upcoming = self.banks["next"].predict(inputs.next)
        return PriceLevels(
            inputs.expected.mean_per_mwh * upcoming[:, _MEAN],
            inputs.expected.ask_per_mwh,
            partial(auction_outlook, view, inputs, upcoming[:, :_MEAN], self.banks["later"]),
        )


class MarketNetwork(CorrectedNetwork):
    """Each day the swarm also retrains the network that forecasts the mean price a day ahead."""

    plan = RetrainingPlan()

    def __init__(self, memory_days: int = 5) -> None:
        super().__init__(memory_days)
        self._mean_head = self._shipped["next"].head(_MEAN)
        self.day_ahead = DayAheadNetwork(self._mean_head, self.plan, 0, "cpu")

    def use_swarm(self, seed: int, device: str) -> None:
        self.day_ahead = DayAheadNetwork(self._mean_head, self.plan, seed, ready_device(device))

    def train(self, view: MarketView) -> None:
        super().train(view)
        if _ends_a_day(view):
            self.day_ahead.retrain(view)

    def game_over(self, view: MarketView, folder: Path) -> None:
        with (folder / RETRAININGS_FILE).open("w", newline="") as file:
            rows = [Retraining._fields, *self.day_ahead.retrainings]
            csv.writer(file, lineterminator="\n").writerows(rows)

    def _levels(self, view: MarketView, inputs: AuctionInputs) -> PriceLevels:
        levels = super()._levels(view, inputs)
        means, level = levels.mean_per_mwh, inputs.expected.mean_per_mwh[-1]
        means[-1] = self.day_ahead.forecast(
            view.timeslot + OPEN_SLOTS, inputs.next[-1], level, means[-1]
        )
        return levels


class PlacedNetwork(CorrectedNetwork):
    """The same networks before the swarm: wavelets placed by rule, weights solved for each loss."""

    method = "placed"


class LinearMarket(CorrectedNetwork):
    """The same inputs and losses through linear models."""

    method = "linear"


def _ends_a_day(view: MarketView) -> bool:
    played = view.timeslot - view.game.first_timeslot
    return played > 0 and played % DAY == 0
