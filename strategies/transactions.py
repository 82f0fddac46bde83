"""What a broker is told of its own transactions, and of the auctions that have just cleared."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from strategies.read_only import read_only
from strategies.units import OPEN_SLOTS, Floats


@dataclass(frozen=True)
class Accounts:
    """Totals since the game began, positive when received. The first six sum to the cash."""

    tariff: float = 0.0
    wholesale: float = 0.0
    balancing: float = 0.0
    capacity: float = 0.0
    distribution: float = 0.0
    interest: float = 0.0
    energy_mwh: float = 0.0  # what our customers consumed, less what they produced


@dataclass(frozen=True)
class Fill:
    """Our part in a trade: a purchase if `mwh` is positive, else a sale."""

    timeslot: int
    mwh: float
    price_per_mwh: float


@dataclass(frozen=True)
class Peak:
    """A weekly assessment charges for up to three. One that finds none gives one with no fee."""

    timeslot: int
    threshold_mwh: float  # of the whole market's load
    excess_mwh: float  # our share of the load above it
    fee: float


@dataclass(frozen=True)
class Revenue:
    """A tariff's money by kind, positive when received."""

    energy: float = 0.0
    regulation: float = 0.0  # between us and customers, for what the balancing market took or gave
    daily_fees: float = 0.0
    signups: float = 0.0
    withdrawals: float = 0.0
    refunds: float = 0.0  # of a fee for signing up, to members who leave
    publication: float = 0.0
    revocation: float = 0.0


def _no_customers() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class Sales:
    """One of our tariffs in the timeslot that has just ended."""

    subscribers: Floats  # by customer
    use_mwh: float  # net, regulation apart
    revenue: float  # with daily fees, bonuses and the server's fees for the tariff
    regulation_mwh: float  # what the balancing market took from its customers; negative if it gave
    regulation_cash: float  # what the balancing market paid us for that
    total_use_mwh: float  # since it was published
    total_revenue: float
    use_by_customer_mwh: Floats = field(default_factory=_no_customers)  # sums to `use_mwh`
    signups: Floats = field(default_factory=_no_customers)  # members who came, by customer
    withdrawals: Floats = field(default_factory=_no_customers)  # and who left
    revenue_by_kind: Revenue | None = None  # None in the replay of a tape of format 1


@dataclass(frozen=True)
class OrderBook:
    """What an auction left unmatched: rows of MWh and limit, best first. NaN is a market order."""

    bids: Floats
    asks: Floats


class OrderBooks(Mapping[int, OrderBook]):
    """By timeslot of delivery, from the one that has just ended. A book is made when asked for."""

    def __init__(self, now: int, bids: Floats, asks: Floats) -> None:
        self._timeslots = range(now, now + OPEN_SLOTS)
        self._bids, self._asks = bids, asks

    def __getitem__(self, timeslot: int) -> OrderBook:
        if timeslot not in self._timeslots:
            raise KeyError(timeslot)
        bids, asks = (rows[rows[:, 0] == timeslot, 1:] for rows in (self._bids, self._asks))
        return OrderBook(_best_first(bids, -1), _best_first(asks, 1))

    def __iter__(self) -> Iterator[int]:
        return iter(self._timeslots)

    def __len__(self) -> int:
        return len(self._timeslots)


def _best_first(orders: Floats, sign: int) -> Floats:
    limits = np.fmax(sign * orders[:, 1], -np.inf)  # which puts market orders first
    return read_only(orders[np.argsort(limits, kind="stable")])
