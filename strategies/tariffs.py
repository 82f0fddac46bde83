"""Tariffs, in the market's units."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from strategies.units import DAY, WEEK, Floats, Integers

POWER_TYPES = (
    *("CONSUMPTION", "INTERRUPTIBLE_CONSUMPTION", "THERMAL_STORAGE_CONSUMPTION"),
    *("ELECTRIC_VEHICLE", "PRODUCTION", "SOLAR_PRODUCTION", "WIND_PRODUCTION"),
    *("RUN_OF_RIVER_PRODUCTION", "CHP_PRODUCTION", "FOSSIL_PRODUCTION"),
    *("STORAGE", "BATTERY_STORAGE", "PUMPED_STORAGE_PRODUCTION"),
)
# Officially, customers hear of new tariffs an hour after each sixth hour. `Game` has a game's own.
STORAGE_TYPES = frozenset(
    {
        "STORAGE",
        "BATTERY_STORAGE",
        "ELECTRIC_VEHICLE",
        "PUMPED_STORAGE_PRODUCTION",
        "THERMAL_STORAGE_CONSUMPTION",
    }
)
INTERRUPTIBLE_TYPES = frozenset(
    {
        "INTERRUPTIBLE_CONSUMPTION",
        "BATTERY_STORAGE",
        "ELECTRIC_VEHICLE",
        "THERMAL_STORAGE_CONSUMPTION",
    }
)


def produces(power_type: str) -> bool:
    return power_type.endswith("PRODUCTION") and power_type not in STORAGE_TYPES


def consumes(power_type: str) -> bool:
    return power_type.endswith("CONSUMPTION") or power_type == "ELECTRIC_VEHICLE"


@dataclass(frozen=True)
class Variable:
    """The bounds within which `HourlyPrice` moves may set a rate's price, hour by hour."""

    least_per_mwh: float
    most_per_mwh: float
    notice_hours: int = 0  # how long before its hour the server must have a price


@dataclass(frozen=True)
class Rate:
    """What a consumer pays, or a producer is paid. Ranges are inclusive, and may wrap round."""

    price_per_mwh: float
    first_hour: int = 0
    last_hour: int = 23
    first_weekday: int = 0  # Monday
    last_weekday: int = 6
    max_curtailment: float = 0.0  # the share of use that the broker may put off
    above_daily_mwh: float = 0.0  # a tier: it holds once a member has used this much in the day
    names_all_days: bool = False  # a rival's "Monday to Sunday", which outranks naming no days
    variable: Variable | None = None  # then the price is the mean promised, and the default

    @property
    def is_time_of_use(self) -> bool:
        return (self.first_hour, self.last_hour) != (0, DAY - 1) or _names_days(self)


@dataclass(frozen=True)
class Regulation:
    """Lets the balancing market use a customer's storage."""

    up_price_per_mwh: float  # paid to the customer for energy taken
    down_price_per_mwh: float  # paid by the customer for energy put in


@dataclass(frozen=True)
class Tariff:
    """An offer to one Power TAC power type, such as CONSUMPTION. Fees are per member."""

    power_type: str
    rates: tuple[Rate, ...]
    regulation: Regulation | None = None
    daily_fee: float = 0.0
    signup_bonus: float = 0.0
    withdrawal_fee: float = 0.0
    min_duration_hours: int = 0
    expires_timeslot: int | None = None  # from then on it takes no new subscribers
    supersedes: tuple[int, ...] = ()  # ids of our tariffs: revoking one sends its subscribers here

    def is_open_to(self, customer_type: str) -> bool:
        return (
            customer_type == self.power_type
            or (self.power_type == "CONSUMPTION" and consumes(customer_type))
            or (self.power_type == "PRODUCTION" and produces(customer_type))
            or (self.power_type == "STORAGE" and customer_type in STORAGE_TYPES)
            or (
                self.power_type == "INTERRUPTIBLE_CONSUMPTION"
                and customer_type in INTERRUPTIBLE_TYPES
            )
        )

    @property
    def tiers_mwh(self) -> list[float]:
        """The daily use from which each tier holds. The first is 0."""
        return sorted({0.0, *(rate.above_daily_mwh for rate in self.rates)})

    def prices_by_hour_of_week(self, used_today_mwh: float = 0.0) -> Floats:
        """From Monday 00:00, as the server reads the rates. It refuses a tariff with a NaN here.

        Where rates overlap, the one that starts later in the day or week holds. Of those that
        start together, only the last in the list is kept, even in hours that it does not cover.
        """
        prices: Floats = self._prices[bisect_right(self.tiers_mwh, used_today_mwh) - 1].copy()
        return prices

    def charges(self, hours_of_week: Integers, member_mwh: Floats) -> Floats:
        """What a member pays for its use in consecutive hours (rows) by customer (columns)."""
        prices = self._prices[:, hours_of_week]
        if len(prices) == 1:
            flat: Floats = prices[0] @ member_mwh
            return flat
        sign = -1 if produces(self.power_type) else 1
        used = (sign * member_mwh).clip(0)
        before = np.cumsum(used, axis=0) - used
        # The server starts a day's count only after it has charged for the hour from midnight.
        rows = np.arange(len(used))
        before -= before[(rows - 1 - (hours_of_week - 1) % DAY).clip(0)]
        charges: Floats = np.zeros(used.shape[1])
        for tier_prices, tier in zip(prices, pairwise([*self.tiers_mwh, np.inf]), strict=True):
            charges += sign * tier_prices @ ((before + used).clip(*tier) - before.clip(*tier))
        return charges

    @cached_property
    def _prices(self) -> Floats:
        """By tier and hour of the week."""
        tiers = self.tiers_mwh
        period = WEEK if any(map(_names_days, self.rates)) else DAY
        ranked = {
            rate.first_hour
            + DAY * (rate.first_weekday + 1) * _names_days(rate)
            + period * tiers.index(rate.above_daily_mwh): rate
            for rate in self.rates
        }
        prices = np.full((len(tiers), 7, DAY), np.nan)
        for _, rate in sorted(ranked.items()):
            days = _inclusive(rate.first_weekday, rate.last_weekday, 7)
            hours = _inclusive(rate.first_hour, rate.last_hour, DAY)
            prices[tiers.index(rate.above_daily_mwh)][np.ix_(days, hours)] = rate.price_per_mwh
        return prices.reshape(-1, WEEK)


@dataclass(frozen=True)
class PublishedTariff:
    id: int
    broker: str
    terms: Tariff
    revoking: bool = False  # ours only: it will be revoked at the next publication


def _names_days(rate: Rate) -> bool:
    return rate.names_all_days or (rate.first_weekday, rate.last_weekday) != (0, 6)


def _inclusive(first: int, last: int, period: int) -> list[int]:
    return [int(first + step) % period for step in range(int(last - first) % period + 1)]
