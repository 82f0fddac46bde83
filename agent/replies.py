"""Checks a decision and puts it in the bridge's terms. The server drops bad moves silently."""

import math
from dataclasses import fields, is_dataclass
from typing import Any, get_args

import msgspec
import numpy as np

from agent.trader import Decision
from bridge import messages
from strategies import BalancingOffer, Curtailment, Order, RetailMove, Revocation, Tariff
from strategies.units import OPEN_SLOTS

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
            "tariffs": [_plain(move) for move in moves if isinstance(move, Tariff)],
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
