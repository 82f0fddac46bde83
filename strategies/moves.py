"""What a strategy can do. To publish a tariff, return the `Tariff` itself."""

from dataclasses import dataclass

from strategies.market_rules import OFFICIAL
from strategies.tariffs import Tariff

SMALLEST_ORDER_MWH = OFFICIAL["smallest_order_mwh"]  # `Game` has that of the game being played


@dataclass(frozen=True)
class Order:
    """Buys if `mwh` is positive, else sells. It lasts for one auction. No limit: a market order."""

    timeslot: int
    mwh: float
    limit_per_mwh: float | None


@dataclass(frozen=True)
class Revocation:
    tariff_id: int


@dataclass(frozen=True)
class Curtailment:
    """Puts off a share of an interruptible tariff's use. Name an open slot; it acts in the next."""

    tariff_id: int
    timeslot: int
    ratio: float


@dataclass(frozen=True)
class BalancingOffer:
    """Lets the balancing market curtail a share of a tariff that has no regulation rate."""

    tariff_id: int
    ratio: float
    price_per_mwh: float


@dataclass(frozen=True)
class Expiry:
    """From this timeslot on a tariff takes no new subscribers. It keeps those that it has."""

    tariff_id: int
    timeslot: int


@dataclass(frozen=True)
class HourlyPrice:
    """Sets a variable rate's price for one timeslot. `rate` is its index in the tariff's rates."""

    tariff_id: int
    timeslot: int
    price_per_mwh: float
    rate: int = 0


RetailMove = Tariff | Revocation | Curtailment | BalancingOffer | Expiry | HourlyPrice
