"""One tariff for each kind of customer, on the terms of Power TAC's sample broker."""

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

# The first three are from the sample broker's broker.properties, which overrides its classes.
_OVERHEAD_PER_MWH = 65.0
_MARGIN = 0.55
_DAILY_FEE = 0.95
_PRODUCER_PRICE_FACTOR = 2.0
_INTERRUPTIBLE_PRICE_SHARE = 0.7
_MAX_CURTAILMENT = 0.4
_UP_REGULATION_FACTOR = 1.45
_DOWN_REGULATION_FACTOR = 0.5


class FixedMargin:
    """Prices once, from the boot data's mean price, and never answers a rival."""

    def moves(self, view: MarketView, prices: PriceForecast, load: LoadForecast) -> list[Tariff]:
        if view.own_tariffs:
            return []
        power_types = sorted({customer.power_type for customer in view.game.customers})
        return [_tariff(power_type, view.game.boot_price_per_mwh) for power_type in power_types]


def _tariff(power_type: str, market_per_mwh: float) -> Tariff:
    if produces(power_type):
        rate = Rate(_PRODUCER_PRICE_FACTOR * market_per_mwh)
        return Tariff(power_type, (rate,), daily_fee=_DAILY_FEE / 2)
    price = (market_per_mwh + _OVERHEAD_PER_MWH) * (1 + _MARGIN)
    if power_type in INTERRUPTIBLE_TYPES:
        price *= _INTERRUPTIBLE_PRICE_SHARE
    if power_type in STORAGE_TYPES:
        regulation = Regulation(_UP_REGULATION_FACTOR * price, _DOWN_REGULATION_FACTOR * price)
        return Tariff(power_type, (Rate(price),), regulation, _DAILY_FEE)
    curtailment = _MAX_CURTAILMENT if power_type in INTERRUPTIBLE_TYPES else 0.0
    return Tariff(power_type, (Rate(price, max_curtailment=curtailment),), daily_fee=_DAILY_FEE)
