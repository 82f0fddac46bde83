"""Bid low, then escalate, with every rung derived from the price forecast."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from strategies.forecasts import (
    PRICE_QUANTILES,
    VOLUME_QUANTILES,
    VOLUME_SCENARIOS,
    AuctionOutlook,
    LoadForecast,
    PriceForecast,
    Side,
    between_quantiles,
)
from strategies.market import MarketView
from strategies.moves import SMALLEST_ORDER_MWH, Order
from strategies.units import WEEK, Floats
from strategies.wholesale.induction import CERTAIN, Offers, Trade, best_orders

_GRID_POINTS = 25
_ROUNDING_MWH = 1e-9
_IMPACT_PER_MWH = 0.001  # each MWh of a certain trade worsens its price by this share of the ask
_LITTLE_LEFT_MWH = 100.0
_NEAR_SOLD_OUT = 0.5  # as a share of that price
_LOWEST_LIMIT_PER_MWH = 0.1
_TO_SCENARIOS = between_quantiles(VOLUME_QUANTILES, VOLUME_SCENARIOS)
_erfc = np.vectorize(math.erfc, otypes=[float])


class Ladder:
    """Weighs each auction's chance of a cheap fill against the auctions left and the imbalance.

    It buys dumps while there is time, sells what it can spare to those who must buy, and turns to
    the generator as auctions run out. It never sells short and never sends a market order.
    """

    def __init__(self, spare_loads: float = 2.0, outbid: float = 0.002) -> None:
        self._spare_loads = spare_loads  # how far past the load a position may go, to be sold again
        self._outbid = outbid  # the share by which to beat a rival's limit
        # Compiles the kernel now rather than in a timeslot.
        offers = Offers(np.zeros(1), *np.zeros((3, 1, 1)))
        best_orders(np.zeros(2), 0.0, 0.0, 1, 0.0, 0.0, offers, offers)

    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Order]:
        outlook, smallest_mwh = prices.auctions, view.game.smallest_order_mwh
        limits_mwh = view.game.position_limits_mwh
        grids = position_grids(load, view.positions_mwh, self._spare_loads, limits_mwh)
        rooms_mwh = (limits_mwh - view.positions_mwh).tolist()
        steps_mwh = grids[:, 1] - grids[:, 0]
        costs = imbalance_costs(grids, load, outlook.shortfall_per_mwh, outlook.surplus_per_mwh)
        kept_mwh = np.where(_scarce(view, outlook), load.mean_mwh, grids[:, 0])
        positions, kept = (np.array([view.positions_mwh, kept_mwh]) - grids[:, 0]) / steps_mwh
        certain_per_mwh = (1 + view.game.seller_margin) * outlook.ask_per_mwh
        buy = _offers(outlook.dumps, certain_per_mwh, steps_mwh, 1)
        sell = _offers(outlook.demand, outlook.bid_per_mwh, steps_mwh, -1)
        for slot, step_mwh in enumerate(steps_mwh.tolist()):
            purchase, sale = best_orders(
                np.ascontiguousarray(costs[slot]),
                positions[slot],
                kept[slot],
                slot + 1,
                _IMPACT_PER_MWH * outlook.ask_per_mwh[slot, slot] * step_mwh**2,
                float(outlook.foresight),
                Offers(*(part[slot] for part in buy)),
                Offers(*(part[slot] for part in sell)),
            )
            bids = _limits(
                purchase, outlook.dumps.limits_per_mwh[slot, slot], step_mwh, self._outbid
            )
            asks = _limits(sale, outlook.demand.limits_per_mwh[slot, slot], -step_mwh, self._outbid)
            if bids and asks and bids[0][1] >= asks[0][1]:  # they would trade with each other
                bids, asks = (bids, []) if purchase.gain > sale.gain else ([], asks)
            for mwh, limit in [*_within(rooms_mwh[slot], bids), *asks]:
                if abs(mwh) >= smallest_mwh:
                    yield Order(view.timeslot + slot + 1, mwh, limit)


def _scarce(view: MarketView, outlook: AuctionOutlook) -> NDArray[np.bool_]:
    """The open timeslots whose price is near one at which the generator has lately sold out.

    What is sold there may never be bought back.
    """
    history, recent = view.history, slice(max(0, view.timeslot - WEEK), None)
    left_mwh = history.supply_left_mwh[recent]
    sold_out = (left_mwh < _LITTLE_LEFT_MWH) & (history.sellers_were_left[recent] == 1)
    level = np.min(history.cleared_price_per_mwh[recent][sold_out], initial=np.inf)
    scarce: NDArray[np.bool_] = outlook.ask_per_mwh.diagonal() >= _NEAR_SOLD_OUT * level
    return scarce


def _limits(
    trade: Trade, rungs_per_mwh: Floats, step_mwh: float, outbid: float
) -> list[tuple[float, float]]:
    """A trade's volumes and limits, the keenest first. `step_mwh` is negative for a sale."""
    if trade.rung == CERTAIN:
        parts = [(trade.steps, trade.worth / step_mwh)]
    else:
        factor = 1 + outbid * math.copysign(1, step_mwh)
        parts = [
            (trade.first_steps, factor * rungs_per_mwh[trade.first_rung]),
            (trade.steps - trade.first_steps, factor * rungs_per_mwh[trade.rung]),
        ]
    return [
        (steps * step_mwh, max(float(limit), _LOWEST_LIMIT_PER_MWH))
        for steps, limit in parts
        if steps * abs(step_mwh) >= SMALLEST_ORDER_MWH
    ]


def _within(room_mwh: float, bids: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """What this auction's position limit leaves of them. A later one may allow more."""
    for mwh, limit in bids:
        yield (mwh if mwh <= room_mwh + _ROUNDING_MWH else max(room_mwh, 0.0)), limit
        room_mwh -= mwh


def position_grids(
    load: LoadForecast,
    positions_mwh: Floats,
    spare_loads: float,
    limits_mwh: Floats,
) -> Floats:
    """For each open timeslot, the positions worth holding, and the one that is held."""
    covered_mwh = load.mean_mwh + 3 * load.error_mwh + SMALLEST_ORDER_MWH
    lowest = np.minimum(load.mean_mwh, positions_mwh).clip(max=0)
    highest = np.maximum.reduce([load.mean_mwh * (1 + spare_loads), covered_mwh, positions_mwh])
    # Spare energy stays within every auction's limit. The load itself may wait for the last one's.
    needed_mwh = np.maximum(load.mean_mwh + load.error_mwh, positions_mwh)
    most_mwh = needed_mwh.clip(limits_mwh.min(), limits_mwh[0])
    return np.linspace(lowest, highest.clip(0, most_mwh), _GRID_POINTS, axis=1)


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
    scenarios_mwh = side.scenarios_mwh
    if scenarios_mwh is None:
        scenarios_mwh = np.exp(np.log(side.volumes_mwh.clip(SMALLEST_ORDER_MWH)) @ _TO_SCENARIOS)
    parts = (
        sign * certain_per_mwh * steps[:, 0],
        side.chance[..., None] * PRICE_QUANTILES,
        sign * side.limits_per_mwh * side.price_per_limit[..., None] * steps,
        scenarios_mwh / steps,
    )
    return Offers(*map(np.ascontiguousarray, parts))
