"""Checks a decision by the server's rules, and puts it in the bridge's terms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import msgspec
import numpy as np

from agent.broker.trader import Decision
from bridge import messages
from strategies import (
    BadMoveError,
    BalancingOffer,
    Curtailment,
    Expiry,
    HourlyPrice,
    MarketView,
    Revocation,
    Tariff,
)
from strategies.moves import SMALLEST_ORDER_MWH
from strategies.rules import check_order, check_retail_move, flattened

MOST_MOVES = 2000  # in one timeslot; keeps a reply far below the link's limit of 1 MiB
FLATTENED = (
    "a tariff's time-of-use rates were all equal, which would make every customer's choice NaN, "
    "so it was sent with one flat rate"
)
UNUSED_REGULATION = (
    "the balancing market never uses regulation on a tariff for CONSUMPTION: "
    "there it only lets a Curtailment reach the subscribers' storage"
)
_ROUNDING_MWH = 1e-6
_FIELDS = {
    Tariff: "tariffs",
    Revocation: "revocations",
    Curtailment: "curtailments",
    BalancingOffer: "balancing_offers",
    Expiry: "expiries",
    HourlyPrice: "hourly_prices",
}


@dataclass(frozen=True)
class Outgoing:
    reply: messages.Reply
    refusals: tuple[str, ...] = ()  # of retail moves that were left out
    remarks: tuple[str, ...] = ()


def to_outgoing(view: MarketView, decision: Decision) -> Outgoing:
    """A bad retail move is left out. A bad order raises, so that Java covers the load."""
    count = len(decision.orders) + len(decision.retail_moves)
    if count > MOST_MOVES:
        raise BadMoveError(f"{count} moves in one timeslot; the most is {MOST_MOVES}")
    orders = []
    for order in decision.orders:
        check_order(view, order)
        limit = None if order.limit_per_mwh is None else float(order.limit_per_mwh)
        orders.append(messages.Order(int(order.timeslot), float(order.mwh), limit))
    moves: dict[str, list[Any]] = {name: [] for name in _FIELDS.values()}
    refusals, remarks = [], list(_remarks_on(view, orders))
    for move in decision.retail_moves:
        try:
            check_retail_move(view, move)
        except BadMoveError as reason:
            refusals.append(f"wavetac did not send {reason}")
            continue
        sent = flattened(move) if isinstance(move, Tariff) else move
        remarks += [FLATTENED] if sent is not move else []
        if isinstance(move, Tariff) and move.regulation and move.power_type == "CONSUMPTION":
            remarks.append(UNUSED_REGULATION)
        name = next(name for kind, name in _FIELDS.items() if isinstance(move, kind))
        moves[name].append(_plain(sent.tariff_id if isinstance(sent, Revocation) else sent))
    # Not strictly, so that an hour may be 6.0.
    reply = msgspec.convert({"timeslot": view.timeslot, **moves}, messages.Reply, strict=False)
    reply = msgspec.structs.replace(reply, orders=tuple(orders))
    return Outgoing(reply, tuple(refusals), tuple(remarks))


def _remarks_on(view: MarketView, orders: Sequence[messages.Order]) -> Iterator[str]:
    """Orders under the official least size are taken for rounding errors, and pass in silence."""
    smallest_mwh, wanted_mwh = view.game.smallest_order_mwh, view.positions_mwh.tolist()
    if any(SMALLEST_ORDER_MWH <= abs(order.mwh) < smallest_mwh for order in orders):
        yield f"orders under this game's smallest, {smallest_mwh:g} MWh, were left out"
    limits_mwh = view.game.position_limits_mwh.tolist()
    for order in (order for order in orders if order.mwh >= smallest_mwh):
        slot = order.timeslot - view.timeslot - 1
        wanted_mwh[slot] += order.mwh
        if wanted_mwh[slot] > limits_mwh[slot] + _ROUNDING_MWH:
            yield "the server cut bids that would have passed view.game.position_limits_mwh"
            return


def _plain(value: Any) -> Any:
    """Dataclasses as dicts, and NumPy's numbers as Python's."""
    if is_dataclass(value):
        return {part.name: _plain(getattr(value, part.name)) for part in fields(value)}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value
