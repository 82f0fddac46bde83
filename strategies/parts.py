"""The four parts of a broker. Yours needs only the methods.

Any part may also have `game_over(view, folder)`, which gets the last view and its seat's folder.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

from strategies.forecasts import AuctionOutlook, LoadForecast, PriceForecast
from strategies.market import MarketView
from strategies.moves import Order, RetailMove
from strategies.units import Floats


@dataclass(frozen=True)
class PriceLevels:
    """By open timeslot. The spread around these levels is learnt from their own past errors."""

    mean_per_mwh: Floats
    ask_per_mwh: Floats | None = None  # the generator's at the next auction, if the model can tell
    auctions: Callable[[], AuctionOutlook] | None = None  # from a model that forecasts each itself


class PriceModel(Protocol):
    def train(self, view: MarketView) -> None:
        """Called before the game and after each reply is sent, so it holds up no timeslot."""

    def forecast(self, view: MarketView) -> PriceLevels: ...


class LoadModel(Protocol):
    def train(self, view: MarketView) -> None:
        """Called before the game and after each reply is sent, so it holds up no timeslot."""

    def forecast(self, view: MarketView) -> LoadForecast: ...


class Wholesale(Protocol):
    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterable[Order]: ...


class Retail(Protocol):
    def moves(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterable[RetailMove]: ...
