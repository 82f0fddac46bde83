"""The briefing of the fast environment's policies, and of bidders in format 1."""

import math

import numpy as np

from strategies import MarketView, PriceForecast
from strategies.market_rules import OFFICIAL
from strategies.units import Floats
from strategies.wholesale.big_buyer import BigBuyer
from strategies.wholesale.learned.briefing import Briefing
from strategies.wholesale.learned.staircase import Offer, generator_offer


class RegressionBriefing(Briefing):
    """Foresees the big buyer with a regression of its own, and takes the market to be official."""

    def __init__(self) -> None:
        super().__init__()
        self._big_buyer = BigBuyer()

    def _foresee(self, view: MarketView, prices: PriceForecast) -> None:
        self.slots.foreseen_mwh[:-1] = self._big_buyer.next_orders_mwh(view)
        self.slots.mwh_per_degree = np.abs(self._big_buyer.mwh_per_degree()).sum(axis=1)

    def _read_rules(self, view: MarketView) -> None:
        self.slots.limit_mwh = math.inf
        self.slots.market_order_margin = OFFICIAL["market_order_margin"]

    def _offer(self, asks: Floats, price: float, cleared_mwh: float, known: float) -> Offer:
        return generator_offer(asks, cleared_mwh, known)
