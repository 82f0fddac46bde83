"""The view of the market that every part of a broker gets in each timeslot."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from strategies.history import History
from strategies.tariffs import PublishedTariff
from strategies.units import OPEN_SLOTS, WEEK, Floats, Integers


@dataclass(frozen=True)
class Customer:
    name: str
    population: int
    power_type: str


@dataclass(frozen=True)
class Game:
    broker: str  # our login name
    customers: tuple[Customer, ...]
    first_timeslot: int  # earlier ones are boot data
    first_boot_timeslot: int
    hour_of_week_at_zero: int
    boot_price_per_mwh: float  # the mean that the default broker paid, weighted by volume
    rules: Mapping[str, str]  # the server's published settings

    def hour_of_week(self, timeslots: ArrayLike) -> Integers:
        """From 0 for Monday 00:00."""
        return (np.asarray(timeslots, dtype=np.int64) + self.hour_of_week_at_zero) % WEEK

    @property
    def market_order_margin(self) -> float:
        """The share by which a market order trades beyond the limit that it meets."""
        return self.rule("auctioneer.auctionService.defaultMargin", 0.2)

    def rule(self, name: str, default: float) -> float:
        return float(self.rules.get(name, default))


@dataclass(frozen=True)
class MarketView:
    """The market at the end of `timeslot`. Orders made now meet in the auctions of the next."""

    game: Game
    timeslot: int
    history: History
    positions_mwh: Floats  # bought so far, by open timeslot
    subscribers: Floats  # by customer
    tariffs: tuple[PublishedTariff, ...]  # everyone's, oldest first
    cash: float
    random: np.random.Generator  # seeded by the game; use no other

    @property
    def open_timeslots(self) -> Integers:
        return np.arange(self.timeslot + 1, self.timeslot + 1 + OPEN_SLOTS)

    @property
    def own_tariffs(self) -> tuple[PublishedTariff, ...]:
        return tuple(tariff for tariff in self.tariffs if tariff.broker == self.game.broker)

    @property
    def rival_tariffs(self) -> tuple[PublishedTariff, ...]:
        return tuple(tariff for tariff in self.tariffs if tariff.broker != self.game.broker)
