"""Keeps its tariff a little below the cheapest rival's, for as long as that covers its costs.

wavetac compare 'under@enhanced:retail=examples/undercutter.py:Undercutter(by=0.1)' enhanced
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from wavetac import LoadForecast, MarketView, PriceForecast, Rate, RetailMove, Revocation, Tariff

WORTH_A_FEE = 0.03  # each new tariff costs thousands, so smaller changes are let pass


@dataclass
class Undercutter:
    by: float = 0.05
    overhead_per_mwh: float = 60.0  # what a MWh costs beyond the wholesale price
    prices_set: list[float] = field(default_factory=list, init=False)

    def moves(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[RetailMove]:
        offers = [t.terms for t in view.rival_tariffs if t.terms.power_type == "CONSUMPTION"]
        if not (offers and view.publishes_next):
            return
        cheapest = min(offers, key=lambda terms: terms.prices_by_hour_of_week().mean())
        cost = prices.mean_per_mwh.mean() + self.overhead_per_mwh
        price = float(max(cost, (1 - self.by) * cheapest.prices_by_hour_of_week().mean()))
        if self.prices_set and abs(price / self.prices_set[-1] - 1) < WORTH_A_FEE:
            return
        self.prices_set.append(price)
        # The subscribers of a revoked tariff go to the one that supersedes it.
        old = tuple(tariff.id for tariff in view.own_tariffs)
        yield Tariff("CONSUMPTION", (Rate(price),), daily_fee=cheapest.daily_fee, supersedes=old)
        yield from map(Revocation, old)

    def game_over(self, view: MarketView, folder: Path) -> None:
        (folder / "prices_set.json").write_text(json.dumps(self.prices_set))
