"""The rule of Kintsakis et al., section IV.E."""

from collections.abc import Iterator
from dataclasses import dataclass

from strategies.forecasts import LoadForecast, PriceForecast
from strategies.market import MarketView
from strategies.moves import Order
from strategies.units import OPEN_SLOTS
from strategies.wholesale.needs import uncovered

_LEAST_ASK_SHARE = 0.01  # an ask below zero would pay the buyer


@dataclass(frozen=True)
class PaperEscalation:
    """Bids a little under the forecast mean, and more as auctions run out. Selling mirrors it."""

    # Limits as shares of the forecast mean. The paper gives no figures.
    first_share: float = 0.85
    last_share: float = 1.5
    market_orders: int = 0  # in how many of the last auctions it takes any price

    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Order]:
        for lead, need_mwh in uncovered(view, load):
            urgency = (OPEN_SLOTS - lead) / (OPEN_SLOTS - 1)
            share = self.first_share + (self.last_share - self.first_share) * urgency**2
            share = share if need_mwh > 0 else max(2 - share, _LEAST_ASK_SHARE)
            limit = float(prices.mean_per_mwh[lead - 1]) * share
            yield Order(
                view.timeslot + lead, need_mwh, None if lead <= self.market_orders else limit
            )
