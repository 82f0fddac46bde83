"""Checks a decision and puts it in the bridge's terms. The server drops bad moves silently."""

import calendar
import math
from dataclasses import fields, is_dataclass
from typing import Any, get_args

import msgspec
import numpy as np

from agent.trader import Decision
from bridge import messages
from strategies import BalancingOffer, Curtailment, Order, Rate, RetailMove, Revocation, Tariff
from strategies.units import DAY, OPEN_SLOTS

MOST_MOVES = 2000  # in one timeslot; keeps a reply far below the link's limit of 1 MiB


def to_reply(timeslot: int, decision: Decision) -> messages.Reply:
    orders, moves = decision.orders, decision.retail_moves
    if len(orders) + len(moves) > MOST_MOVES:
        raise ValueError(
            f"{len(orders) + len(moves)} moves in one timeslot; the most is {MOST_MOVES}"
        )
    for move in moves:
        if not isinstance(move, get_args(RetailMove)):
            raise TypeError(f"a retail strategy returned {move!r}, which is no retail move")
    return msgspec.convert(
        {
            "timeslot": timeslot,
            "orders": [_order(order, timeslot) for order in orders],
            "tariffs": [_tariff(move) for move in moves if isinstance(move, Tariff)],
            "revocations": [int(move.tariff_id) for move in moves if isinstance(move, Revocation)],
            "curtailments": [_plain(move) for move in moves if isinstance(move, Curtailment)],
            "balancing_offers": [_plain(m) for m in moves if isinstance(m, BalancingOffer)],
        },
        messages.Reply,
    )


def _order(order: Order, now: int) -> messages.Order:
    if not isinstance(order, Order):
        raise TypeError(f"a wholesale strategy returned {order!r}, which is no Order")
    if not now < order.timeslot <= now + OPEN_SLOTS:
        raise ValueError(f"{order} is for a closed timeslot: the next open one is {now + 1}")
    limit = None if order.limit_per_mwh is None else _finite(order.limit_per_mwh, order)
    return messages.Order(int(order.timeslot), _finite(order.mwh, order), limit)


def _tariff(tariff: Tariff) -> Any:
    plain = _plain(tariff)
    prices = np.array([tariff.prices_by_hour_of_week(tier) for tier in tariff.tiers_mwh])
    if np.isnan(prices).any():
        day, hour = divmod(np.argwhere(np.isnan(prices))[0, 1], DAY)
        raise ValueError(
            f"{tariff} has no price for {calendar.day_name[day]} {hour:02}:00. Of rates that start"
            " in the same hour the server keeps only the last, so give each hour one rate"
        )
    first = tariff.rates[0]
    terms = {(rate.max_curtailment, rate.above_daily_mwh) for rate in tariff.rates}
    if len(terms) == 1 and np.ptp(prices) == 0:
        # Time-of-use rates that are all equal would wreck customers' choices, for every broker.
        plain["rates"] = [_plain(Rate(prices[0, 0], max_curtailment=first.max_curtailment))]
    return plain


def _plain(value: Any, move: object = None) -> Any:
    """Dataclasses as dicts, and NumPy's numbers as Python's."""
    if is_dataclass(value):
        parts = fields(value)
        return {part.name: _plain(getattr(value, part.name), move or value) for part in parts}
    if isinstance(value, tuple | list):
        return [_plain(item, move) for item in value]
    if isinstance(value, float | np.floating):
        return _finite(float(value), move)
    return value.item() if isinstance(value, np.generic) else value


def _finite(number: float, move: object) -> float:
    if not math.isfinite(number):
        raise ValueError(f"{move} holds a number that is not finite")
    return float(number)
