"""Bid low, then escalate, with every rung derived from the price forecast."""

import math
from collections.abc import Iterator

import numpy as np

from strategies.forecasts import PRICE_QUANTILES, LoadForecast, PriceForecast, Side
from strategies.market import MarketView
from strategies.moves import POSITION_LIMIT_MWH, SMALLEST_ORDER_MWH, Order
from strategies.units import OPEN_SLOTS, Floats
from strategies.wholesale.induction import CERTAIN, Offers, best_orders

_GRID_POINTS = 25
_SPARE_LOADS = 1.0  # how far past the load a position may go, to be sold again
_SELLER_MARGIN = 1.05  # the most that a limit bid pays over the ask that it meets
_IMPACT_PER_MWH = 0.001  # each MWh of a certain trade worsens its price by this share of the ask
_OUTBID = 0.002  # the share by which to beat a rival's limit
_LOWEST_LIMIT_PER_MWH = 0.1
_erfc = np.vectorize(math.erfc, otypes=[float])


class Ladder:
    """Weighs each auction's chance of a cheap fill against the auctions left and the imbalance.

    It buys dumps while there is time, sells what it holds to those who must buy, and turns to the
    generator as auctions run out. It never sells short and never sends a market order.
    """

    def __init__(self) -> None:
        # Compiles the kernel now rather than in a timeslot.
        offers = Offers(np.zeros(1), *np.zeros((3, 1, 1)))
        best_orders(np.zeros(2), 0.0, 1, 0.0, offers, offers)

    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Order]:
        outlook = prices.auctions
        grids = position_grids(load, view.positions_mwh)
        steps_mwh = grids[:, 1] - grids[:, 0]
        costs = imbalance_costs(grids, load, outlook.shortfall_per_mwh, outlook.surplus_per_mwh)
        buy = _offers(outlook.dumps, _SELLER_MARGIN * outlook.ask_per_mwh, steps_mwh, 1)
        sell = _offers(outlook.demand, outlook.bid_per_mwh, steps_mwh, -1)
        for slot in range(OPEN_SLOTS):
            step_mwh, ask = float(steps_mwh[slot]), float(outlook.ask_per_mwh[slot, slot])
            choices = best_orders(
                np.ascontiguousarray(costs[slot]),
                float(view.positions_mwh[slot] - grids[slot, 0]) / step_mwh,
                slot + 1,
                _IMPACT_PER_MWH * ask * step_mwh**2,
                Offers(*(part[slot] for part in buy)),
                Offers(*(part[slot] for part in sell)),
            )
            for sign, side, choice in zip(
                (1, -1), (outlook.dumps, outlook.demand), choices, strict=True
            ):
                if choice.steps * step_mwh < SMALLEST_ORDER_MWH:
                    continue
                if choice.rung == CERTAIN:
                    limit = sign * choice.worth / step_mwh
                else:
                    limit = side.limits_per_mwh[slot, slot, choice.rung] * (1 + sign * _OUTBID)
                mwh = sign * choice.steps * step_mwh
                yield Order(view.timeslot + slot + 1, mwh, max(limit, _LOWEST_LIMIT_PER_MWH))


def position_grids(load: LoadForecast, positions_mwh: Floats) -> Floats:
    """For each open timeslot, the positions worth holding, and the one that is held."""
    farthest = load.mean_mwh * (1 + _SPARE_LOADS)
    margin = 3 * load.error_mwh + SMALLEST_ORDER_MWH
    lowest = np.minimum.reduce([farthest, load.mean_mwh - margin, positions_mwh]).clip(max=0)
    highest = np.maximum.reduce([farthest, load.mean_mwh + margin, positions_mwh]).clip(min=0)
    return np.linspace(lowest, highest.clip(max=POSITION_LIMIT_MWH), _GRID_POINTS, axis=1)


def imbalance_costs(
    grids_mwh: Floats, load: LoadForecast, shortfall_per_mwh: Floats, surplus_per_mwh: Floats
) -> Floats:
    """Expected, for a normal load error. Lopsided prices put its least above the mean load."""
    error_mwh = max(load.error_mwh, SMALLEST_ORDER_MWH)
    cover = (grids_mwh - load.mean_mwh[:, None]) / error_mwh
    density = np.exp(-(cover**2) / 2) / math.sqrt(2 * math.pi)
    short_mwh = error_mwh * (density - cover * _erfc(cover / math.sqrt(2)) / 2)
    spare_mwh = short_mwh + cover * error_mwh
    costs: Floats = shortfall_per_mwh[:, None] * short_mwh - surplus_per_mwh[:, None] * spare_mwh
    return costs


def _offers(side: Side, certain_per_mwh: Floats, steps_mwh: Floats, sign: int) -> Offers:
    """A side's offers for all open timeslots, in each one's grid steps."""
    steps = steps_mwh[:, None, None]
    parts = (
        sign * certain_per_mwh * steps[:, 0],
        side.chance[..., None] * PRICE_QUANTILES,
        sign * side.limits_per_mwh * side.price_per_limit[..., None] * steps,
        side.volumes_mwh / steps,
    )
    return Offers(*map(np.ascontiguousarray, parts))
