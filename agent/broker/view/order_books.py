"""Reduces a timeslot's 24 auctions to the few figures that the history keeps of each."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bridge.messages import Order, SlotReport, table
from strategies import History
from strategies.history import SUPPLY_GRID_MWH
from strategies.units import OPEN_SLOTS, Floats

# The generator offers a staircase of dozens of blocks; brokers' few asks lie below it.
_DEEP_MWH = 10.0
_SAME = 1e-6


def record_auctions(
    history: History, report: SlotReport, own_orders: Sequence[Order], margin: float
) -> None:
    """`margin` is the share by which a market order trades beyond the limit that it meets."""
    now = report.timeslot
    columns = np.arange(OPEN_SLOTS)
    auctions = (now + columns, columns)
    trades = _of_open_auctions(report.trades, now)
    prices, volumes = np.full(OPEN_SLOTS, np.nan), np.zeros(OPEN_SLOTS)
    volumes[trades[:, 0].astype(int)], prices[trades[:, 0].astype(int)] = trades[:, 1:].T
    history.cleared_price_per_mwh[auctions], history.cleared_mwh[auctions] = prices, volumes
    _update_means(history, slice(now, now + OPEN_SLOTS))

    asks, bids = _of_open_auctions(report.asks, now), _of_open_auctions(report.bids, now)
    own_limits = [order.limit_per_mwh for order in own_orders if order.limit_per_mwh is not None]
    rival_asks = asks[_is_none_of(asks[:, 2], own_limits)]
    rival_bids = bids[_is_none_of(bids[:, 2], own_limits)]
    history.rival_ask_per_mwh[auctions] = _best(np.fmin, rival_asks)
    history.rival_bid_per_mwh[auctions] = _best(np.fmax, rival_bids)
    # The last order matched is left in the book in part, and the price lies on its far side.
    best_ask, best_bid = _best(np.fmin, asks), _best(np.fmax, bids)
    unfilled_mwh = _total(bids[np.isnan(bids[:, 2])]) - _total(asks[np.isnan(asks[:, 2])])
    bought = (prices >= best_ask) | (unfilled_mwh > 0)
    history.sellers_were_left[auctions] = np.where(volumes > 0, bought, np.nan)
    deep, following = _generator_asks(rival_asks, volumes * bought)
    history.deep_ask_per_mwh[auctions], history.next_ask_per_mwh[auctions] = deep, following
    first_asks = rival_asks[rival_asks[:, 0] == OPEN_SLOTS - 1]
    history.supply_curve_per_mwh[now + OPEN_SLOTS - 1] = _supply_curve(first_asks, volumes[-1])

    history.own_mwh[auctions] = _total(_of_open_auctions(report.fills, now))
    history.own_bid_per_mwh[auctions] = _best(np.fmax, _own_bids(own_orders, now))
    history.unfilled_mwh[auctions] = unfilled_mwh
    # Market orders are matched first, so if one set the price, all the volume was theirs.
    demanded = (np.abs(prices / best_ask - (1 + margin)) < _SAME) | (unfilled_mwh > 0)
    dumped = (np.abs(best_bid / prices - (1 + margin)) < _SAME) | (unfilled_mwh < 0)
    signs = np.where(demanded, 1, np.where(dumped, -1, np.nan))
    history.must_trade_mwh[auctions] = np.where(volumes > 0, signs * volumes, 0)
    broker_bids = _without_small_buyer(rival_bids[np.isfinite(rival_bids[:, 2])])
    history.broker_bid_per_mwh[auctions] = _best(np.fmax, broker_bids)
    history.broker_bid_mwh[auctions] = _total(broker_bids)
    undercutting = rival_asks[:, 2] < deep[rival_asks[:, 0].astype(int)]
    history.broker_ask_mwh[auctions] = _total(rival_asks[undercutting])
    history.supply_left_mwh[auctions] = _total(rival_asks[np.isfinite(rival_asks[:, 2])])


def _of_open_auctions(cells: bytes, now: int) -> Floats:
    """Rows of lead less one, MWh and price. After a dropped slot there are also stale ones."""
    rows: Floats = table(cells, 3) - (now, 0, 0)
    return rows[(rows[:, 0] >= 0) & (rows[:, 0] < OPEN_SLOTS)]


def _is_none_of(values: Floats, others: ArrayLike) -> NDArray[np.bool_]:
    """`np.isin` would sort the values, which are many."""
    ordered = np.sort(np.append(others, np.nan))
    return np.asarray(ordered[np.searchsorted(ordered, values)] != values)


def _update_means(history: History, timeslots: slice) -> None:
    volumes = np.nan_to_num(history.cleared_mwh[timeslots])
    money = (volumes * np.nan_to_num(history.cleared_price_per_mwh[timeslots])).sum(axis=1)
    traded = volumes.sum(axis=1)
    np.divide(money, traded, out=history.mean_price_per_mwh[timeslots], where=traded > 0)


def _best(choose: np.ufunc, orders: Floats) -> Floats:
    limits = np.full(OPEN_SLOTS, np.nan)
    choose.at(limits, orders[:, 0].astype(int), orders[:, 2])
    return limits


def _total(orders: Floats) -> Floats:
    return np.bincount(orders[:, 0].astype(int), orders[:, 1], OPEN_SLOTS).astype(np.float64)


def _own_bids(orders: Sequence[Order], now: int) -> Floats:
    rows = [
        (order.timeslot - now, order.mwh, order.limit_per_mwh or np.inf)
        for order in orders
        if order.mwh > 0 and 0 <= order.timeslot - now < OPEN_SLOTS
    ]
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def _without_small_buyer(bids: Floats) -> Floats:
    """It offers the same sum of money in every auction, each time at a random limit."""
    sums = np.round(bids[:, 1] * bids[:, 2], 4)
    values, counts = np.unique(sums, return_counts=True)
    return bids[_is_none_of(sums, values[counts > OPEN_SLOTS / 4])]


def _generator_asks(asks: Floats, bought_mwh: Floats) -> tuple[Floats, Floats]:
    """Its lowest block, and where it will open next: as far up that block as it has sold."""
    deep, following = np.full((2, OPEN_SLOTS), np.nan)
    blocks = asks[(asks[:, 1] >= _DEEP_MWH) & (asks[:, 2] > 0)]
    columns, first, counts = np.unique(blocks[:, 0].astype(int), True, return_counts=True)
    columns, first = columns[counts > 1], first[counts > 1]
    (left_mwh, price), (next_mwh, next_price) = blocks[first, 1:].T, blocks[first + 1, 1:].T
    sold_mwh = np.minimum(bought_mwh[columns], (1.1 * next_mwh - left_mwh).clip(0))
    deep[columns] = price
    following[columns] = price + (next_price - price) * sold_mwh / (sold_mwh + left_mwh)
    return deep, following


def _supply_curve(asks: Floats, cleared_mwh: float) -> Floats | float:
    """Each block is priced where it begins; the first was about as large as the second."""
    if len(asks) < 2:
        return np.nan
    starts_mwh = cleared_mwh + np.cumsum(asks[:, 1]) - asks[:, 1]
    starts_mwh[0] = min(cleared_mwh, starts_mwh[1] - asks[1, 1])
    curve: Floats = np.interp(SUPPLY_GRID_MWH, starts_mwh, asks[:, 2], left=np.nan, right=np.nan)
    return curve
