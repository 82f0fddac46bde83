"""What is still to be bought or sold."""

from collections.abc import Iterator

import numpy as np

from strategies.forecasts import LoadForecast
from strategies.market import MarketView
from strategies.moves import POSITION_LIMIT_MWH, SMALLEST_ORDER_MWH


def uncovered(view: MarketView, load: LoadForecast) -> Iterator[tuple[int, float]]:
    """The lead and the missing MWh of each open timeslot that needs an order."""
    needs_mwh = np.minimum(load.mean_mwh, POSITION_LIMIT_MWH) - view.positions_mwh
    for lead, need_mwh in enumerate(needs_mwh.tolist(), start=1):
        if abs(need_mwh) >= SMALLEST_ORDER_MWH:
            yield lead, need_mwh
