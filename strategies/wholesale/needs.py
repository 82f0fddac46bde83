"""What is still to be bought or sold."""

from collections.abc import Iterator

import numpy as np

from strategies.forecasts import LoadForecast
from strategies.market import MarketView


def uncovered(view: MarketView, load: LoadForecast) -> Iterator[tuple[int, float]]:
    """The lead and the missing MWh of each open timeslot that needs an order, within its limit."""
    needs_mwh = np.minimum(load.mean_mwh, view.game.position_limits_mwh) - view.positions_mwh
    smallest_mwh = view.game.smallest_order_mwh
    for lead, need_mwh in enumerate(needs_mwh.tolist(), start=1):
        if need_mwh and abs(need_mwh) >= smallest_mwh:
            yield lead, need_mwh
