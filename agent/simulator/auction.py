"""One auction, by the rules of the server's `AuctionService`."""

import math

import numpy as np

from strategies.units import OPEN_SLOTS
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record, record_type

MOST_BROKERS = 7
# Traders are numbered: the brokers by seat, then the server's own.
GENERATOR, BIG_BUYER, SMALL_BUYER = range(MOST_BROKERS, TRADERS := MOST_BROKERS + 3)
BIDS, ASKS = range(2)
MOST_ORDERS = 192  # on each side
MARKET = -math.inf  # the rank of a market order
_USED_UP_MWH = 1e-6

# Each side is sorted by rank, best first. An ask's rank is its limit, and a bid's is minus that.
BOOK = record_type(
    "price_per_mwh",  # 0 if nothing was traded
    "cleared_mwh",
    ranks=(np.float64, (2, MOST_ORDERS)),
    mwh=(np.float64, (2, MOST_ORDERS)),  # what is left of each order
    owners=(np.int64, (2, MOST_ORDERS)),
    counts=(np.int64, 2),
    matched=(np.int64, 2),  # how many orders are used up
    fills_mwh=(np.float64, TRADERS),  # negative for a sale
    positions_mwh=(np.float64, TRADERS),
    room_mwh=(np.float64, MOST_BROKERS),
)


@helper
def open_book(book: Record) -> None:
    book.counts[BIDS] = book.counts[ASKS] = 0


@helper
def post(book: Record, settings: Record, owner: int, mwh: float, limit_per_mwh: float) -> None:
    """`mwh` is negative for a sale, and a limit of MARKET makes a market order."""
    size_mwh = abs(mwh)
    if size_mwh < settings.smallest_order_mwh:
        return
    side = BIDS if mwh > 0 else ASKS
    rank = -limit_per_mwh if side == BIDS and limit_per_mwh != MARKET else limit_per_mwh
    place = book.counts[side]
    book.counts[side] += 1
    while place > 0:
        ahead = book.ranks[side, place - 1]
        if ahead < rank or (ahead == rank and book.mwh[side, place - 1] >= size_mwh):
            break
        book.ranks[side, place], book.mwh[side, place] = ahead, book.mwh[side, place - 1]
        book.owners[side, place] = book.owners[side, place - 1]
        place -= 1
    book.ranks[side, place], book.mwh[side, place], book.owners[side, place] = rank, size_mwh, owner


@helper
def _limit_positions(book: Record, settings: Record, lead: int) -> None:
    """A bid that is cut to nothing stays in the book, where it can still set the price."""
    growth_mwh = (settings.last_limit_mwh - settings.first_limit_mwh) / (OPEN_SLOTS - 1)
    limit_mwh = settings.last_limit_mwh - (lead - 1) * growth_mwh
    for seat in range(MOST_BROKERS):
        book.room_mwh[seat] = max(limit_mwh - book.positions_mwh[seat], 0.0)
    for place in range(book.counts[BIDS]):
        owner = book.owners[BIDS, place]
        if owner < MOST_BROKERS:
            book.mwh[BIDS, place] = min(book.mwh[BIDS, place], book.room_mwh[owner])
            book.room_mwh[owner] -= book.mwh[BIDS, place]


@helper
def _price(settings: Record, bid_rank: float, ask_rank: float) -> float:
    """Of the whole auction, from the last pair matched."""
    markup: float = 1 + settings.market_order_margin
    if bid_rank == MARKET:
        return settings.unpriced_per_mwh if ask_rank == MARKET else ask_rank * markup
    if ask_rank == MARKET:
        return -bid_rank / markup
    shared: float = ask_rank + settings.seller_share * (-bid_rank - ask_rank)
    highest: float = ask_rank * (1 + settings.seller_margin)
    return min(shared, highest)


@helper
def clear(book: Record, settings: Record, lead: int) -> None:
    _limit_positions(book, settings, lead)
    for trader in range(TRADERS):
        book.fills_mwh[trader] = 0.0
    bid = ask = 0
    bid_rank = ask_rank = cleared_mwh = 0.0
    while bid < book.counts[BIDS] and ask < book.counts[ASKS]:
        if book.ranks[BIDS, bid] + book.ranks[ASKS, ask] > 0:
            break
        bid_rank, ask_rank = book.ranks[BIDS, bid], book.ranks[ASKS, ask]
        mwh = min(book.mwh[BIDS, bid], book.mwh[ASKS, ask])
        cleared_mwh += mwh
        book.fills_mwh[book.owners[BIDS, bid]] += mwh
        book.fills_mwh[book.owners[ASKS, ask]] -= mwh
        book.mwh[BIDS, bid] -= mwh
        book.mwh[ASKS, ask] -= mwh
        bid += book.mwh[BIDS, bid] <= _USED_UP_MWH
        ask += book.mwh[ASKS, ask] <= _USED_UP_MWH
    book.matched[BIDS], book.matched[ASKS], book.cleared_mwh = bid, ask, cleared_mwh
    book.price_per_mwh = _price(settings, bid_rank, ask_rank) if cleared_mwh > 0 else 0.0
    for trader in range(TRADERS):
        book.positions_mwh[trader] += book.fills_mwh[trader]


@helper
def best_left(book: Record, side: int, seat: int, last_trader: int) -> float:
    """The best limit that the traders up to the last one, but for `seat`, left unmatched, or 0."""
    for place in range(book.matched[side], book.counts[side]):
        owner = book.owners[side, place]
        if owner != seat and owner <= last_trader and book.ranks[side, place] != MARKET:
            limit: float = abs(book.ranks[side, place])
            return limit
    return 0.0
