"""Backward induction over one timeslot's remaining auctions.

`costs[i]` is the expected cost from here on of holding position `i` of an even grid. Before the
last auction it is the cost of imbalance; each earlier auction lowers it by what the best order
there can gain. Positions and volumes are in grid steps. Selling is buying on the mirrored grid at
negative prices, so one piece of code serves both.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numba import njit

from strategies.units import Floats


class Offers(NamedTuple):
    """One side of one timeslot's auctions, by lead less one, as a buyer sees it."""

    certain_price: Floats  # per step, for the first step
    chances: Floats  # of a fill, by rung
    prices: Floats  # per step, by rung
    volumes: Floats  # equally likely amounts on offer when there is a fill


class Trade(NamedTuple):
    gain: float
    steps: float
    rung: int  # CERTAIN, or an index into the prices
    worth: float  # per step, of the first step bought


CERTAIN = -1
_Function = TypeVar("_Function", bound=Callable[..., object])


def _compiled(function: _Function) -> _Function:
    try:
        return cast(_Function, njit(cache=True)(function))
    except RuntimeError:  # there is no writable place for the cache
        return cast(_Function, njit(function))


@_compiled
def _cost_at(costs: Floats, position: float) -> float:
    below = min(max(int(position), 0), len(costs) - 2)
    return float(costs[below] + (position - below) * (costs[below + 1] - costs[below]))


@_compiled
def _fill_up_to(costs: Floats, price: float, impact: float, start: float) -> float:
    """The position at which one more step saves just what it costs."""
    last_excess = 0.0
    for step in range(max(int(start), 0), len(costs) - 1):
        excess = costs[step] - costs[step + 1] - price - 2 * impact * (step + 0.5 - start)
        if excess <= 0:
            if last_excess == 0:
                return float(step)
            return float(step - 0.5 + last_excess / (last_excess - excess))
        last_excess = excess
    return len(costs) - 1.0


@_compiled
def _certain(costs: Floats, position: float, price: float, impact: float) -> Trade:
    steps = max(_fill_up_to(costs, price, impact, position) - position, 0.0)
    saved = _cost_at(costs, position) - _cost_at(costs, position + steps)
    worth = saved / steps if steps > 0 else 0.0
    return Trade(saved - steps * (price + impact * steps), steps, CERTAIN, worth)


@_compiled
def _patient(
    costs: Floats, position: float, goals: Floats, chances: Floats, prices: Floats, volumes: Floats
) -> Trade:
    best = Trade(0.0, 0.0, 0, 0.0)
    cost_now = _cost_at(costs, position)
    for rung in range(len(prices)):
        wanted = goals[rung] - position
        if wanted > 0:
            gain = 0.0
            for volume in volumes:
                steps = min(wanted, volume)
                gain += cost_now - _cost_at(costs, position + steps) - steps * prices[rung]
            gain *= chances[rung] / len(volumes)
            if gain > best.gain:
                best = Trade(gain, wanted, rung, prices[rung])
    return best


@_compiled
def best_orders(
    imbalance_costs: Floats, position: float, lead: int, impact: float, buy: Offers, sell: Offers
) -> tuple[Trade, Trade]:
    """The purchase and the sale to order now, with `lead` auctions left.

    A certain trade sets the auction's one price, so it excludes the patient orders; those two can
    stand together, since at most one of them meets a trader.
    """
    top = len(imbalance_costs) - 1
    costs, earlier, mirrored = imbalance_costs.copy(), np.empty(top + 1), np.empty(top + 1)
    buy_goals, sell_goals = np.empty(buy.prices.shape[1]), np.empty(sell.prices.shape[1])
    nothing = Trade(0.0, 0.0, 0, 0.0)
    purchase = sale = nothing
    for auction in range(lead):
        for point in range(top + 1):
            mirrored[point] = costs[top - point]
        buying = buy.chances[auction], buy.prices[auction], buy.volumes[auction]
        selling = sell.chances[auction], sell.prices[auction], sell.volumes[auction]
        for rung in range(len(buy_goals)):
            buy_goals[rung] = _fill_up_to(costs, buying[1][rung], 0.0, 0.0)
            sell_goals[rung] = _fill_up_to(mirrored, selling[1][rung], 0.0, 0.0)
        is_next = auction == lead - 1
        for point in range(1 if is_next else top + 1):
            held = position if is_next else float(point)
            purchase = _patient(costs, held, buy_goals, *buying)
            sale = _patient(mirrored, top - held, sell_goals, *selling)
            sure_purchase = _certain(costs, held, buy.certain_price[auction], impact)
            sure_sale = _certain(mirrored, top - held, sell.certain_price[auction], impact)
            if sure_purchase.gain > purchase.gain + sale.gain:
                purchase, sale = sure_purchase, nothing
            if sure_sale.gain > purchase.gain + sale.gain:
                purchase, sale = nothing, sure_sale
            earlier[point] = costs[point] - purchase.gain - sale.gain
        costs, earlier = earlier, costs
    return purchase, sale
