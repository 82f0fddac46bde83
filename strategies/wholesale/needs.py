"""What is still to be bought or sold."""

from collections.abc import Iterator

import numpy as np

from strategies.forecasts import LoadForecast
from strategies.market import MarketView


def highest_position_mwh(view: MarketView) -> float:
    """The limit that holds in every auction. The built-in bidders leave later room unused."""
    return float(view.game.position_limits_mwh.min())


def uncovered(view: MarketView, load: LoadForecast) -> Iterator[tuple[int, float]]:
    """The lead and the missing MWh of each open timeslot that needs an order."""
    needs_mwh = np.minimum(load.mean_mwh, highest_position_mwh(view)) - view.positions_mwh
    smallest_mwh = view.game.smallest_order_mwh
    for lead, need_mwh in enumerate(needs_mwh.tolist(), start=1):
        if need_mwh and abs(need_mwh) >= smallest_mwh:
            yield lead, need_mwh
