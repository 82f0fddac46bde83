"""What the balancing market will charge for a shortfall, and pay for a surplus."""

import numpy as np

from strategies import MarketView
from strategies.units import WEEK, Floats

_RULES = "balancemkt.balancingMarketService."
_HIGHEST_OVER_ASK = 1.2  # a slot's highest price is that of a market order
_LOWEST_PRICE_PER_MWH = 10.0  # and its lowest, typically, that of a dump
_PRIOR_MWH = 20.0


def balancing_prices(view: MarketView, asks_per_mwh: Floats) -> tuple[Floats, Floats]:
    """Energy has one price for all: dear if the system is short, negative if it is long."""
    premium = view.game.rule(_RULES + "rmPremium", 2.0)
    fee_per_mwh = 1000 * view.game.rule(_RULES + "rmFee", 0.035)
    if_short = premium * _HIGHEST_OVER_ASK * asks_per_mwh + fee_per_mwh
    if_long = -_LOWEST_PRICE_PER_MWH / premium - fee_per_mwh

    recent = slice(max(0, view.timeslot - WEEK), view.timeslot + 1)
    ours = np.nan_to_num(view.history.imbalance_mwh[recent])
    system_short = view.history.system_imbalance_mwh[recent] < 0

    def price(weights_mwh: Floats, prior_chance: float) -> Floats:
        chance = (weights_mwh @ system_short + _PRIOR_MWH * prior_chance) / (
            weights_mwh.sum() + _PRIOR_MWH
        )
        expected: Floats = chance * if_short + (1 - chance) * if_long
        return expected

    # The bounds keep a broker from going out of balance on purpose, which would move the system.
    return (
        np.maximum(price((-ours).clip(0), 0.85), 1.4 * asks_per_mwh),
        np.minimum(price(ours.clip(0), 0.2), 0.25 * asks_per_mwh),
    )
