"""Backward induction over one timeslot's remaining auctions.

`costs[i]` is the expected cost from here on of holding position `i` of an even grid. After the
last auction it is the cost of imbalance; each earlier auction lowers it by what the best order
there can gain. Positions and volumes are in grid steps. Selling is buying on the mirrored grid at
negative prices, so one piece of code serves both.
"""

from typing import NamedTuple

import numpy as np

from strategies.units import Floats
from wavetac_numba.compiling import cached


class Offers(NamedTuple):
    """One side of one timeslot's auctions, by lead less one, as a buyer sees it."""

    certain_price: Floats  # per step, for the first step
    chances: Floats  # of a fill, by rung
    prices: Floats  # per step, by rung
    volumes: Floats  # equally likely amounts on offer when there is a fill, smallest first


class Trade(NamedTuple):
    """A certain trade, or a patient one whose first steps may be bid at a higher rung."""

    gain: float
    steps: float
    rung: int  # CERTAIN, or an index into the prices
    worth: float = 0.0  # per step, of a certain trade
    first_steps: float = 0.0
    first_rung: int = 0


CERTAIN = -1
_SHORT_OF_ALL = 0.97  # of the volume on offer, so that someone else's bid is the last matched


@cached
def _cost_at(costs: Floats, position: float) -> float:
    below = min(max(int(position), 0), len(costs) - 2)
    return float(costs[below] + (position - below) * (costs[below + 1] - costs[below]))


@cached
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


@cached
def _certain(costs: Floats, position: float, price: float, impact: float, top: float) -> Trade:
    steps = max(min(_fill_up_to(costs, price, impact, position), top) - position, 0.0)
    saved = _cost_at(costs, position) - _cost_at(costs, position + steps)
    worth = saved / steps if steps > 0 else 0.0
    return Trade(saved - steps * (price + impact * steps), steps, CERTAIN, worth, 0.0, 0)


@cached
def _later_gains(
    costs: Floats, offers: Offers, auction: int, foresight: float, top: float, gains: Floats
) -> None:
    """What a patient bid in a later auction gains, from each position.

    A blind bidder must choose one rung. One with foresight pays just the rung that wins.
    """
    chances, prices, volumes = (
        offers.chances[auction],
        offers.prices[auction],
        offers.volumes[auction],
    )
    goals = np.empty(len(prices))
    goal_costs, volume_costs = np.empty(len(prices)), np.empty(len(volumes))
    for rung in range(len(prices)):
        goals[rung] = min(_fill_up_to(costs, prices[rung], 0.0, 0.0), top)
        goal_costs[rung] = _cost_at(costs, goals[rung])
    for point in range(len(costs)):
        blind = informed = 0.0
        if goals[0] > point:
            for scenario in range(len(volumes)):
                volume_costs[scenario] = _cost_at(costs, point + volumes[scenario])
        for rung in range(len(prices)):
            wanted = goals[rung] - point
            if wanted <= 0:
                break
            gain = 0.0
            for scenario in range(len(volumes)):
                cost = volume_costs[scenario] if volumes[scenario] < wanted else goal_costs[rung]
                gain += costs[point] - cost - min(wanted, volumes[scenario]) * prices[rung]
            gain /= len(volumes)
            blind = max(blind, chances[rung] * gain)
            informed += (chances[rung] - (chances[rung - 1] if rung else 0.0)) * gain
        gains[point] = blind + foresight * max(informed - blind, 0.0)


@cached
def _patient(costs: Floats, position: float, offers: Offers, auction: int, top: float) -> Trade:
    """The best pair of bids in the next auction, where the last bid matched sets everyone's price.

    A high bid for a little less than is on offer is sure to be filled, and does not set the price.
    """
    chances, prices, volumes = (
        offers.chances[auction],
        offers.prices[auction],
        offers.volumes[auction],
    )
    rungs, scenarios = len(prices), len(volumes)
    cost_now = _cost_at(costs, position)
    wanted, saved = np.empty(rungs), np.empty(scenarios)
    # Entry r is about the rival limits that rungs below r beat: their chance, and chance x price.
    beaten, paid = np.zeros(rungs + 1), np.zeros(rungs + 1)
    for rung in range(rungs):
        wanted[rung] = min(_fill_up_to(costs, prices[rung], 0.0, 0.0), top) - position
        beaten[rung + 1] = chances[rung]
        typical = (prices[rung] + prices[max(rung - 1, 0)]) / 2
        paid[rung + 1] = paid[rung] + (beaten[rung + 1] - beaten[rung]) * typical
    for scenario in range(scenarios):
        saved[scenario] = cost_now - _cost_at(costs, position + volumes[scenario])

    best = Trade(0.0, 0.0, 0, 0.0, 0.0, 0)
    for low in range(rungs):
        steps = wanted[low]
        if steps <= 0:
            break
        all_saved = cost_now - _cost_at(costs, position + steps)
        for high in range(low, rungs):
            for size in range(scenarios if high > low else 1):
                first = min(_SHORT_OF_ALL * volumes[size], wanted[high]) if high > low else 0.0
                if first < 0:
                    break
                first_saved = cost_now - _cost_at(costs, position + first)
                outbid, outbid_paid = (
                    beaten[high + 1] - beaten[low + 1],
                    paid[high + 1] - paid[low + 1],
                )
                gain = 0.0
                for scenario in range(scenarios):
                    volume = volumes[scenario]
                    if volume <= first:
                        gain += beaten[high + 1] * (saved[scenario] - volume * prices[high])
                        continue
                    gain += outbid * first_saved - outbid_paid * first
                    if volume <= steps:
                        gain += beaten[low + 1] * (saved[scenario] - volume * prices[low])
                    else:
                        gain += beaten[low + 1] * all_saved - paid[low + 1] * steps
                if gain / scenarios > best.gain:
                    best = Trade(gain / scenarios, steps, low, 0.0, first, high)
    return best


@cached
def best_orders(
    imbalance_costs: Floats,
    position: float,
    kept: float,
    lead: int,
    impact: float,
    foresight: float,
    buy: Offers,
    sell: Offers,
) -> tuple[Trade, Trade]:
    """The purchase and the sale to order now, with `lead` auctions left. No sale goes below `kept`.

    A certain trade sets the auction's one price, so it excludes the patient orders; those two can
    stand together, since at most one of them meets a trader.
    """
    top = len(imbalance_costs) - 1
    costs = imbalance_costs.copy()
    buying, selling = np.empty(top + 1), np.empty(top + 1)
    for auction in range(lead - 1):
        mirrored = costs[::-1].copy()
        _later_gains(costs, buy, auction, foresight, top, buying)
        _later_gains(mirrored, sell, auction, foresight, top - kept, selling)
        for point in range(top + 1):
            purchase = _certain(costs, point, buy.certain_price[auction], impact, top)
            sale = _certain(mirrored, top - point, sell.certain_price[auction], impact, top - kept)
            buying[point] = max(buying[point] + selling[top - point], purchase.gain, sale.gain)
        costs -= buying

    auction, mirrored, nothing = lead - 1, costs[::-1].copy(), Trade(0.0, 0.0, 0, 0.0, 0.0, 0)
    purchase = _patient(costs, position, buy, auction, top)
    sale = _patient(mirrored, top - position, sell, auction, top - kept)
    sure_purchase = _certain(costs, position, buy.certain_price[auction], impact, top)
    sure_sale = _certain(mirrored, top - position, sell.certain_price[auction], impact, top - kept)
    if sure_purchase.gain > purchase.gain + sale.gain:
        purchase, sale = sure_purchase, nothing
    if sure_sale.gain > purchase.gain + sale.gain:
        purchase, sale = nothing, sure_sale
    return purchase, sale
