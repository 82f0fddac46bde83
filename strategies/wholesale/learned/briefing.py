"""Turns what the server has told a broker into the records that a bidder's inputs are made of."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from strategies import LoadForecast, MarketView, Order, PriceForecast
from strategies.units import OPEN_SLOTS
from strategies.wholesale.big_buyer import BigBuyer
from strategies.wholesale.learned.inputs import AUCTION, RIVALS, SLOT, TRENDS, open_slot, remember
from strategies.wholesale.learned.network import DECISION
from strategies.wholesale.learned.staircase import Ask, generator_offer
from wavetac_numba.compiling import kernel_inlining
from wavetac_numba.records import Records, blank

SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_COLUMNS = np.arange(OPEN_SLOTS)


@kernel_inlining(*SOURCES)
def _remember_all(slots: Records, trends: Records, rivals: Records, auctions: Records) -> None:
    for column in range(OPEN_SLOTS):
        remember(slots[column], trends[column], rivals[0], auctions[column])


@kernel_inlining(*SOURCES)
def _open_new(slots: Records, trends: Records) -> None:
    for column in range(OPEN_SLOTS):
        if slots[column].is_opening:
            open_slot(slots[column], trends[OPEN_SLOTS - 1])


class Briefing:
    """Its rows are by open timeslot, the next one first. A bidder fills in `decisions`."""

    def __init__(self) -> None:
        self.slots, self.trends = blank(SLOT, OPEN_SLOTS), blank(TRENDS, OPEN_SLOTS)
        self.rivals, self.decisions = blank(RIVALS, 1), blank(DECISION, OPEN_SLOTS)
        self._auctions = blank(AUCTION, OPEN_SLOTS)
        self._big_buyer = BigBuyer()
        self._timeslot = -OPEN_SLOTS
        # Compiles the kernels now rather than in a timeslot.
        _remember_all(self.slots.copy(), self.trends.copy(), self.rivals, self._auctions)
        _open_new(self.slots, self.trends)

    def update(self, view: MarketView, prices: PriceForecast, load: LoadForecast) -> None:
        slots = self.slots
        self._catch_up(view)
        slots.lead = _COLUMNS + 1
        slots.position_mwh = view.positions_mwh
        slots.load_mwh, slots.load_error_mwh = load.mean_mwh, load.error_mwh
        slots.forecast_per_mwh = prices.mean_per_mwh
        slots.big_buyer_mwh[:-1] = self._big_buyer.next_orders_mwh(view)
        slots.mwh_per_degree = np.abs(self._big_buyer.mwh_per_degree()).sum(axis=1)
        _open_new(slots, self.trends)

    def orders(self, view: MarketView) -> Iterator[Order]:
        decisions = self.decisions
        placed = np.abs(decisions.mwh) >= view.game.smallest_order_mwh
        timeslots = view.open_timeslots[placed.nonzero()[0]]
        columns = timeslots, decisions.mwh[placed], decisions.limits_per_mwh[placed]
        return map(Order, *(column.tolist() for column in columns))

    def _catch_up(self, view: MarketView) -> None:
        """Takes in the auctions that have cleared, and moves each timeslot to its present lead."""
        slots = self.slots
        passed = view.timeslot - self._timeslot
        if 0 < passed < OPEN_SLOTS:
            # After timeslots with no turn, the books are news but what we ordered is not.
            slots[: OPEN_SLOTS + 1 - passed] = slots[passed - 1 :].copy()
            slots[OPEN_SLOTS + 1 - passed :] = slots[-1]
            self._read_auctions(view)
            trends = self.trends if passed == 1 else self.trends.copy()
            _remember_all(slots, trends, self.rivals, self._auctions)
            slots[:-1] = slots[1:].copy()
            slots.is_opening[-1] = 1
        else:
            slots.is_opening = 1
        self._timeslot = view.timeslot

    def _read_auctions(self, view: MarketView) -> None:
        history, auctions = view.history, self._auctions
        cells = view.timeslot + _COLUMNS, _COLUMNS
        auctions.price_per_mwh = np.nan_to_num(history.cleared_price_per_mwh[cells])
        auctions.cleared_mwh = cleared_mwh = np.nan_to_num(history.cleared_mwh[cells])
        auctions.own_mwh = np.nan_to_num(history.own_mwh[cells])
        auctions.rival_bid_per_mwh = np.nan_to_num(history.broker_bid_per_mwh[cells])
        auctions.rival_ask_per_mwh = np.nan_to_num(history.rival_ask_per_mwh[cells])
        slots = self.slots
        known = slots.ask_per_mwh * (slots.is_opening == 0) * (slots.supply_left_mwh > 0)
        own_limits = (self.decisions.limits_per_mwh * (self.decisions.mwh < 0)).tolist()
        offers = []
        for column in range(OPEN_SLOTS):
            book = view.books.get(view.timeslot + column)
            rows = [] if book is None else book.asks.tolist()
            asks = [Ask(*row) for row in rows if row[1] > 0 and row[1] not in own_limits[column]]
            offers.append(generator_offer(asks, cleared_mwh[column], known[column]))
        prices, blocks_mwh, left_mwh = np.array(offers).T
        auctions.generator_per_mwh = prices
        auctions.block_mwh, auctions.supply_left_mwh = blocks_mwh, left_mwh
