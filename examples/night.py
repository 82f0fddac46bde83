"""A tariff that is cheaper at night.

wavetac compare 'night@enhanced:retail=examples/night.py:Discount(rate=0.2)' enhanced
"""

from collections.abc import Iterator
from dataclasses import dataclass

from wavetac import LoadForecast, MarketView, PriceForecast, Rate, Tariff


@dataclass
class Discount:
    rate: float = 0.3  # the share that is taken off at night
    from_hour: int = 22
    until_hour: int = 6
    day_price_per_mwh: float = 180.0

    def moves(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Tariff]:
        if not view.own_tariffs:
            # A rate includes its last hour, and may run past midnight.
            day = Rate(self.day_price_per_mwh, self.until_hour, (self.from_hour - 1) % 24)
            night_price = (1 - self.rate) * self.day_price_per_mwh
            night = Rate(night_price, self.from_hour, (self.until_hour - 1) % 24)
            yield Tariff("CONSUMPTION", (day, night))
