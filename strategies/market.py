"""The view of the market that every part of a broker gets in each timeslot."""

from collections.abc import Mapping
from dataclasses import dataclass, field, is_dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from strategies.history import History
from strategies.market_rules import rule_values
from strategies.read_only import ReadOnlyDict
from strategies.tariffs import PublishedTariff
from strategies.transactions import Accounts, Fill, OrderBook, Peak, Sales
from strategies.units import OPEN_SLOTS, WEEK, Floats, Integers

DEFAULT_BROKER = "default broker"  # the name of the server's own


@dataclass(frozen=True)
class Customer:
    name: str
    population: int
    power_type: str
    is_large: bool = False  # its class. A large customer has a higher meter fee
    splits_across_tariffs: bool = False  # whether its members may be on different tariffs
    storage_mwh: float = 0.0  # these four are per member
    controllable_mw: float = 0.0
    up_regulation_mw: float = 0.0
    down_regulation_mw: float = 0.0


@dataclass(frozen=True)
class Game:
    broker: str  # our login name
    customers: tuple[Customer, ...]
    first_timeslot: int  # earlier ones are boot data
    first_boot_timeslot: int
    hour_of_week_at_zero: int
    boot_price_per_mwh: float  # the mean that the default broker paid, weighted by volume
    rules: Mapping[str, str]  # the server's published settings
    rivals: tuple[str, ...] = ()  # the other brokers' login names, the default broker among them
    first_monday: datetime = datetime(2009, 1, 5, tzinfo=UTC)  # where `hour_of_week_at_zero` is 0
    has_tiers: bool = True  # servers after 1.9.0 have none

    def time_of(self, timeslot: int) -> datetime:
        """The date and hour at which a timeslot begins."""
        return self.first_monday + timedelta(hours=self.hour_of_week_at_zero + int(timeslot))

    def hour_of_week(self, timeslots: ArrayLike) -> Integers:
        """From 0 for Monday 00:00."""
        return (np.asarray(timeslots, dtype=np.int64) + self.hour_of_week_at_zero) % WEEK

    @property
    def market_order_margin(self) -> float:
        """The share by which a market order trades beyond the limit that it meets."""
        return self.rule_of("market_order_margin")

    @property
    def seller_margin(self) -> float:
        """The largest share by which a limit bid pays over the ask that it meets."""
        return self.rule_of("seller_margin")

    @property
    def smallest_order_mwh(self) -> float:
        """The server drops smaller orders."""
        return self.rule_of("smallest_order_mwh")

    @property
    def position_limits_mwh(self) -> Floats:
        """By open timeslot. The server cuts bids that would take a position past its limit."""
        first = self.rule_of("first_limit_mwh")
        last = self.rule_of("last_limit_mwh")
        return np.linspace(last, first, OPEN_SLOTS)

    @property
    def publication_hours(self) -> int:
        """The time from one publication of tariffs to the next."""
        return round(self.rule_of("publication_hours"))

    def hours_since_publication(self, timeslot: int) -> int:
        """0 for a timeslot in which customers hear of new tariffs."""
        offset = round(self.rule_of("publication_offset_hours"))
        return (self.epoch_hour(timeslot) - offset) % self.publication_hours

    def epoch_hour(self, timeslot: int) -> int:
        """Hours since 1970, by which the server times its publications."""
        return round(self.time_of(timeslot).timestamp() / 3600)

    def rule(self, name: str, default: float) -> float:
        """Any setting that the server has published, by the server's key."""
        return float(self.rules.get(name, default))

    def rule_of(self, name: str) -> float:
        """By its name in the table of rules. One that the server keeps secret has its default."""
        return self._rule_values[name]

    @cached_property
    def _rule_values(self) -> dict[str, float]:
        return rule_values(self.rules)


@dataclass(frozen=True, eq=False)
class MarketView:
    """The market at the end of `timeslot`. Orders made now meet in the auctions of the next.

    All parts share it, so it is read-only.
    """

    game: Game
    timeslot: int
    history: History
    positions_mwh: Floats  # bought so far, by open timeslot
    subscribers: Floats  # by customer
    tariffs: tuple[PublishedTariff, ...]  # everyone's, oldest first
    cash: float
    random: np.random.Generator  # seeded by the game; use no other
    accounts: Accounts = field(default_factory=Accounts)
    fills: tuple[Fill, ...] = ()  # in the auctions that have just cleared
    books: Mapping[int, OrderBook] = field(default_factory=ReadOnlyDict)  # of those, by timeslot
    sales: Mapping[int, Sales] = field(default_factory=ReadOnlyDict)  # by tariff id, until revoked
    peaks: tuple[Peak, ...] = ()  # of every capacity assessment so far
    refusals: tuple[str, ...] = ()  # why moves of ours were refused since the last view

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MarketView) and _same(self, other)

    @property
    def open_timeslots(self) -> Integers:
        return np.arange(self.timeslot + 1, self.timeslot + 1 + OPEN_SLOTS)

    @property
    def publishes_next(self) -> bool:
        """Whether a tariff sent now reaches customers in the next timeslot, rather than later."""
        return self.game.hours_since_publication(self.timeslot + 1) == 0

    @property
    def own_tariffs(self) -> tuple[PublishedTariff, ...]:
        return tuple(tariff for tariff in self.tariffs if tariff.broker == self.game.broker)

    @property
    def rival_tariffs(self) -> tuple[PublishedTariff, ...]:
        return tuple(tariff for tariff in self.tariffs if tariff.broker != self.game.broker)


def _same(a: object, b: object) -> bool:
    """Equality that looks inside arrays, where NaN equals NaN."""
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    if isinstance(a, np.random.Generator) and isinstance(b, np.random.Generator):
        return _same(a.bit_generator.state, b.bit_generator.state)
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    if is_dataclass(a) and type(a) is type(b):
        return all(_same(getattr(a, name), getattr(b, name)) for name in a.__dataclass_fields__)
    return a == b
