"""One tariff for each kind of customer, on the terms of Power TAC's sample broker."""

from dataclasses import dataclass

from strategies.forecasts import LoadForecast, PriceForecast
from strategies.market import MarketView
from strategies.tariffs import (
    INTERRUPTIBLE_TYPES,
    STORAGE_TYPES,
    Rate,
    Regulation,
    Tariff,
    produces,
)

_INTERRUPTIBLE_PRICE_SHARE = 0.7
_MAX_CURTAILMENT = 0.4
_UP_REGULATION_FACTOR = 1.45
_DOWN_REGULATION_FACTOR = 0.5


@dataclass(frozen=True)
class FixedMargin:
    """Prices once, from the boot data's mean price, and never answers a rival."""

    # The first three are from the sample broker's broker.properties, which overrides its classes.
    margin: float = 0.55
    overhead_per_mwh: float = 65.0
    daily_fee: float = 0.95
    producer_factor: float = 2.0  # what producers are paid, over the boot price

    def moves(self, view: MarketView, prices: PriceForecast, load: LoadForecast) -> list[Tariff]:
        if view.own_tariffs:
            return []
        power_types = sorted({customer.power_type for customer in view.game.customers})
        return [self._tariff(kind, view.game.boot_price_per_mwh) for kind in power_types]

    def _tariff(self, power_type: str, market_per_mwh: float) -> Tariff:
        if produces(power_type):
            rate = Rate(self.producer_factor * market_per_mwh)
            return Tariff(power_type, (rate,), daily_fee=self.daily_fee / 2)
        price = (market_per_mwh + self.overhead_per_mwh) * (1 + self.margin)
        if power_type in INTERRUPTIBLE_TYPES:
            price *= _INTERRUPTIBLE_PRICE_SHARE
        if power_type in STORAGE_TYPES:
            regulation = Regulation(_UP_REGULATION_FACTOR * price, _DOWN_REGULATION_FACTOR * price)
            return Tariff(power_type, (Rate(price),), regulation, self.daily_fee)
        curtailment = _MAX_CURTAILMENT if power_type in INTERRUPTIBLE_TYPES else 0.0
        rate = Rate(price, max_curtailment=curtailment)
        return Tariff(power_type, (rate,), daily_fee=self.daily_fee)
