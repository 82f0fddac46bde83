"""The network's inputs, each with its name and formula.

Prices are shares of the generator's ask, so any level will do. A file names the inputs that it was
trained with, and gives any others no weight. So add new ones at the end, and change no formula.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from strategies.wholesale.learned.memory import FIRST_RIVAL_BID, clipped
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record


class Known(NamedTuple):
    slot: Record
    trends: Record
    habits: Record


@helper
def _share(k: Known, per_mwh: float) -> float:
    share: float = per_mwh * (1 / k.slot.ask_per_mwh)
    return share


@helper
def _size(k: Known, mwh: float) -> float:
    """Of a foreseen order. A first auction's is always large, and says nothing."""
    size: float = min(math.sqrt(max(mwh, 0.0)) * 0.2, 2.0) * (1 - k.slot.is_opening)
    return size


@helper
def _climb(k: Known) -> float:
    """How far up the generator's curve a bid must reach, to buy all that is missing."""
    missing_mwh = max(k.slot.load_mwh + k.slot.load_error_mwh - k.slot.position_mwh, 0.0)
    return _share(k, missing_mwh * k.slot.slope)


FORMULAS: dict[str, Callable[[Known], float]] = {
    "constant": lambda k: 1.0,
    "lead": lambda k: (k.slot.lead - 12) * 0.125,
    "urgency": lambda k: 3 / (k.slot.lead + 1),
    "is_opening": lambda k: k.slot.is_opening,
    "is_last": lambda k: 1.0 if k.slot.lead == 1 else 0.0,
    "dump": lambda k: _size(k, -k.slot.foreseen_mwh),
    "demand": lambda k: _size(k, k.slot.foreseen_mwh),
    "missing": lambda k: clipped((k.slot.load_mwh - k.slot.position_mwh) * 0.02, -3.0, 3.0),
    "load": lambda k: clipped((k.slot.load_mwh - 30) * 0.04, -3.0, 3.0),
    "load_error": lambda k: min(k.slot.load_error_mwh * 0.2, 4.0) - 1,
    "price_level": lambda k: max(1 - _share(k, 50.0), -1.5),
    "block": lambda k: min(k.slot.block_mwh * 0.025, 4.0) - 1.5,
    "scarcity": lambda k: max(2 - k.slot.supply_left_mwh * 0.004, 0.0),
    "weather_risk": lambda k: min(math.sqrt(k.slot.mwh_per_degree) * 0.4, 4.0) - 1.2,
    "forecast": lambda k: clipped(3 * (_share(k, k.slot.forecast_per_mwh) - 1), -2.0, 2.0),
    "rival_bid": lambda k: 2 * (min(_share(k, k.slot.rival_bid_per_mwh), 1.2) - FIRST_RIVAL_BID),
    "rival_ask": lambda k: 4 * (1 - min(_share(k, k.slot.rival_ask_per_mwh), 1.0)),
    "usual_rival_bid": lambda k: 3 * k.trends.rival_bid,
    "usual_rival_ask": lambda k: 6 * k.trends.rival_ask,
    "usual_ask_change": lambda k: 6 * k.trends.ask_change * (1 - k.slot.is_opening),
    "usual_dump_price": lambda k: 3 * k.trends.dump_price,
    "usual_demand_price": lambda k: 8 * k.trends.demand_price,
    "bids_lost": lambda k: 2 * k.trends.bids_lost,
    "asks_lost": lambda k: 2 * k.trends.asks_lost,
    "rivals_buying": lambda k: min(k.habits.rivals_bought_mwh * 0.015, 3.0) - 0.8,
    "contests_lost": lambda k: 4 * k.habits.contests_lost - 0.8,
    "later_dumps": lambda k: min(math.sqrt(k.slot.later_dumps_mwh) * 0.25, 3.0) - 1,
    "later_demand": lambda k: min(math.sqrt(k.slot.later_demand_mwh) * 0.2, 2.5) - 1,
    "shortfall": lambda k: clipped(0.8 * _share(k, k.slot.shortfall_per_mwh) - 2, -1.5, 1.5),
    "round_trip": lambda k: 6 * k.habits.round_trip * k.slot.is_opening,
    "ask_growth": lambda k: 3 * k.habits.ask_growth - 0.4,
    "thinness": lambda k: 1.5 * k.habits.thinness,
    "climb": lambda k: 0.5 * math.log(1 + 40 * _climb(k)),
    "tight_limit": lambda k: clipped(1.5 - (k.slot.limit_mwh - k.slot.load_mwh) * 0.02, 0.0, 2.0),
    "no_price_cap": lambda k: min(k.slot.seller_margin * 4, 1.2) - 0.2,
    "markup": lambda k: clipped(6 * (k.slot.market_order_margin - 0.2), -1.5, 1.5),
    "crowd": lambda k: clipped(0.4 * (k.slot.brokers - 2), 0.0, 2.0),
}
INPUTS = tuple(FORMULAS)
INPUT_COUNT = len(INPUTS)
# Those of bidder format 1, and of the fast environment. They need no forecast of an auction.
FIRST_INPUTS = INPUTS[: INPUTS.index("later_dumps")]
# Only a regression on the weather can tell this one, so a bidder that reads forecasts goes without.
REGRESSION_INPUT = "weather_risk"


def _filling(columns: range) -> Callable[[Known, Record], None]:
    """Compiled code cannot loop over functions, so they are joined into one, by halves."""
    if len(columns) == 1:
        column, formula = columns[0], helper(FORMULAS[INPUTS[columns[0]]])

        def fill_one(known: Known, inputs: Record) -> None:
            inputs[column] = formula(known)

        return helper(fill_one)
    half = len(columns) // 2
    lower, upper = _filling(columns[:half]), _filling(columns[half:])

    def fill_both(known: Known, inputs: Record) -> None:
        lower(known, inputs)
        upper(known, inputs)

    return helper(fill_both)


make_inputs = _filling(range(INPUT_COUNT))
