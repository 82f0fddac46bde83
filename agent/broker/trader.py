"""One broker's mind: forecasts first, then the strategies that act on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from agent.broker.naming.making import make_part
from agent.broker.naming.own_code import OwnCode
from agent.broker.naming.recipes import Recipe
from agent.broker.parts.price.tables import OutlookTables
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
from strategies.read_only import read_only
from strategies.units import OPEN_SLOTS, Floats


@dataclass(frozen=True)
class Decision:
    prices: PriceForecast
    load: LoadForecast
    orders: tuple[Order, ...]
    retail_moves: tuple[RetailMove, ...]


class Trader:
    def __init__(self, parts: Mapping[str, Any]) -> None:
        self.parts = parts
        self._price: PriceModel = parts["price"]
        self._load: LoadModel = parts["load"]
        self._wholesale: Wholesale = parts["wholesale"]
        self._retail: Retail = parts["retail"]
        self._tables = OutlookTables()

    @classmethod
    def of(
        cls,
        recipe: Recipe,
        seed: int,
        device: str,
        own_code: OwnCode | None = None,
        **given: object,
    ) -> Self:
        """`given` are parts, by role, that take the place of the recipe's."""
        parts = {
            role: given.get(role) or make_part(role, part, seed, device, own_code or {})
            for role, part in recipe.parts.items()
        }
        return cls(parts)

    def train(self, view: MarketView) -> None:
        self._price.train(view)
        self._load.train(view)

    def decide(self, view: MarketView) -> Decision:
        return self.act(view, *self.forecast(view))

    def forecast(self, view: MarketView) -> tuple[PriceForecast, LoadForecast]:
        levels = self._price.forecast(view)
        means = _checked(levels.mean_per_mwh, "price")
        asks = means if levels.ask_per_mwh is None else _checked(levels.ask_per_mwh, "price")
        self._tables.record(view, asks)
        prices = PriceForecast(means, levels.auctions or partial(self._tables.forecast, view))
        load = self._load.forecast(view)
        _checked(load.mean_mwh + load.error_mwh, "load")
        return prices, read_only(load)

    def act(self, view: MarketView, prices: PriceForecast, load: LoadForecast) -> Decision:
        orders = _listed(self._wholesale.orders(view, prices, load), "orders")
        moves = _listed(self._retail.moves(view, prices, load), "moves")
        return Decision(prices, load, orders, moves)

    def game_over(self, view: MarketView, folder: Path) -> None:
        for part in self.parts.values():
            if hasattr(part, "game_over"):
                part.game_over(view, folder)


def _listed(moves: Any, method: str) -> tuple[Any, ...]:
    if not hasattr(moves, "__iter__"):
        raise TypeError(f"{method}() must yield its moves or return a list, and gave {moves!r}")
    return tuple(moves)


def _checked(forecast: ArrayLike, part: str) -> Floats:
    values = np.asarray(forecast, dtype=np.float64)
    if values.shape != (OPEN_SLOTS,) or not np.isfinite(values).all():
        raise ValueError(f"the {part} model must give {OPEN_SLOTS} finite values, not {values}")
    return values
