"""One broker's mind: forecasts first, then the strategies that act on them."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from agent.brokers import Recipe, create_part
from agent.parts.price.tables import OutlookTables
from strategies import (
    LoadForecast,
    LoadModel,
    MarketView,
    Order,
    PriceForecast,
    PriceModel,
    Retail,
    RetailMove,
    Wholesale,
)
from strategies.units import OPEN_SLOTS, Floats


@dataclass(frozen=True)
class Decision:
    prices: PriceForecast
    load: LoadForecast
    orders: tuple[Order, ...]
    retail_moves: tuple[RetailMove, ...]


class Trader:
    def __init__(self, recipe: Recipe, seed: int, device: str) -> None:
        self._price: PriceModel = create_part("price", recipe.price, seed, device)
        self._load: LoadModel = create_part("load", recipe.load, seed, device)
        self._wholesale: Wholesale = create_part("wholesale", recipe.wholesale, seed, device)
        self._retail: Retail = create_part("retail", recipe.retail, seed, device)
        self._tables = OutlookTables()

    def train(self, view: MarketView) -> None:
        self._price.train(view)
        self._load.train(view)

    def decide(self, view: MarketView) -> Decision:
        levels = self._price.forecast(view)
        means = _checked(levels.mean_per_mwh, "price")
        asks = means if levels.ask_per_mwh is None else _checked(levels.ask_per_mwh, "price")
        self._tables.record(view, asks)
        prices = PriceForecast(means, levels.auctions or partial(self._tables.forecast, view))
        load = self._load.forecast(view)
        _checked(load.mean_mwh + load.error_mwh, "load")
        orders = tuple(self._wholesale.orders(view, prices, load))
        return Decision(prices, load, orders, tuple(self._retail.moves(view, prices, load)))


def _checked(forecast: ArrayLike, part: str) -> Floats:
    values = np.asarray(forecast, dtype=np.float64)
    if values.shape != (OPEN_SLOTS,) or not np.isfinite(values).all():
        raise ValueError(f"the {part} model must give {OPEN_SLOTS} finite values, not {values}")
    return values
