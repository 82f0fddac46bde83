"""Tariffs, in the market's units."""

from dataclasses import dataclass

import numpy as np

from strategies.units import DAY, Floats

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
    return power_type.endswith("PRODUCTION")


def consumes(power_type: str) -> bool:
    return power_type.endswith("CONSUMPTION") or power_type == "ELECTRIC_VEHICLE"


@dataclass(frozen=True)
class Rate:
    """What a consumer pays, or a producer is paid. Ranges are inclusive, and may wrap round."""

    price_per_mwh: float
    first_hour: int = 0
    last_hour: int = 23
    first_weekday: int = 0  # Monday
    last_weekday: int = 6
    max_curtailment: float = 0.0  # the share of use that the broker may put off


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

    def prices_by_hour_of_week(self) -> Floats:
        """Where rates overlap, the later one holds."""
        prices = np.zeros((7, DAY))
        for rate in self.rates:
            days = _inclusive(rate.first_weekday, rate.last_weekday, 7)
            hours = _inclusive(rate.first_hour, rate.last_hour, DAY)
            prices[np.ix_(days, hours)] = rate.price_per_mwh
        return prices.ravel()


@dataclass(frozen=True)
class PublishedTariff:
    id: int
    broker: str
    terms: Tariff


def _inclusive(first: int, last: int, period: int) -> list[int]:
    return [(first + step) % period for step in range((last - first) % period + 1)]
