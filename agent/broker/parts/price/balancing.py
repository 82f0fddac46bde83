"""What the balancing market will charge for a shortfall, and pay for a surplus."""

import numpy as np

from strategies import MarketView
from strategies.units import WEEK, Floats

_PRIOR_MWH = 50.0  # of imbalance at the priors: most of the full price, and nothing for a surplus
_PRIOR_SHARE = 0.8
# Small shortfalls are often netted against rivals' surpluses. One more MWh seldom is.
_LEAST_SHARE = 0.75


def balancing_prices(view: MarketView, asks_per_mwh: Floats) -> tuple[Floats, Floats]:
    """As in the last week. Rivals' imbalances and customers' storage soften the server's rule."""
    history, recent = view.history, slice(max(0, view.timeslot - WEEK), view.timeslot + 1)
    highest = np.nan_to_num(history.cleared_price_per_mwh[recent]).max(axis=1)
    imbalance_mwh = np.nan_to_num(history.imbalance_mwh[recent])
    short, long = imbalance_mwh < 0, imbalance_mwh > 0
    cash = history.balancing_cash[recent]

    # The rule goes by a slot's highest price, which may be past or that of a market order to come.
    so_far = np.nan_to_num(history.cleared_price_per_mwh[view.open_timeslots]).max(axis=1)
    to_come = (1 + view.game.market_order_margin) * asks_per_mwh
    expected = _full_price(view, np.maximum(so_far, to_come))
    prior = _PRIOR_MWH * expected.mean()
    owed = -imbalance_mwh[short] @ _full_price(view, highest[short])
    share = (_PRIOR_SHARE * prior - cash[short].sum()) / (prior + owed)
    surplus_per_mwh = cash[long].sum() / (_PRIOR_MWH + imbalance_mwh[long].sum())
    # The bounds keep a broker from going out of balance on purpose, which would move these prices.
    return (
        max(share, _LEAST_SHARE) * expected,
        np.minimum(surplus_per_mwh, 0.25 * asks_per_mwh),
    )


def _full_price(view: MarketView, highest_per_mwh: Floats) -> Floats:
    premium = view.game.rule_of("balancing_premium")
    return premium * highest_per_mwh + 1000 * view.game.rule_of("balancing_fee_per_kwh")
