"""Turns what the server has told a broker into the records that a bidder's inputs are made of."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from strategies import LoadForecast, MarketView, Order, PriceForecast, Side
from strategies.market import DEFAULT_BROKER
from strategies.units import OPEN_SLOTS, Floats
from strategies.wholesale.learned.memory import AUCTION, HABITS, SLOT, TRENDS, open_slot, remember
from strategies.wholesale.learned.network import DECISION
from strategies.wholesale.learned.staircase import Offer, coarse_offer, generator_offer
from wavetac_numba.compiling import kernel_inlining
from wavetac_numba.records import Records, blank

SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_COLUMNS = np.arange(OPEN_SLOTS)
_IS_LATER = np.tri(OPEN_SLOTS, k=-1)  # by open timeslot and lead less one: after its next auction


@kernel_inlining(*SOURCES)
def _remember_all(slots: Records, trends: Records, habits: Records, auctions: Records) -> None:
    for column in range(OPEN_SLOTS):
        remember(slots[column], trends[column], habits[0], auctions[column])


@kernel_inlining(*SOURCES)
def _open_new(slots: Records, trends: Records) -> None:
    for column in range(OPEN_SLOTS):
        if slots[column].is_opening:
            open_slot(slots[column], trends[OPEN_SLOTS - 1])


class Briefing:
    """Its rows are by open timeslot, the next one first. A bidder fills in `decisions`."""

    def __init__(self) -> None:
        self.slots, self.trends = blank(SLOT, OPEN_SLOTS), blank(TRENDS, OPEN_SLOTS)
        self.habits, self.decisions = blank(HABITS, 1), blank(DECISION, OPEN_SLOTS)
        self._auctions = blank(AUCTION, OPEN_SLOTS)
        self._timeslot = -OPEN_SLOTS
        # Compiles the kernels now rather than in a timeslot.
        _remember_all(self.slots.copy(), self.trends.copy(), self.habits, self._auctions)
        _open_new(self.slots, self.trends)
        self._offer(np.zeros((0, 2)), 0.0, 0.0, 0.0)

    def update(self, view: MarketView, prices: PriceForecast, load: LoadForecast) -> None:
        slots = self.slots
        self._catch_up(view)
        slots.lead = _COLUMNS + 1
        slots.position_mwh = view.positions_mwh
        slots.load_mwh, slots.load_error_mwh = load.mean_mwh, load.error_mwh
        slots.forecast_per_mwh = prices.mean_per_mwh
        self._foresee(view, prices)
        self._read_rules(view)
        _open_new(slots, self.trends)

    def orders(self, view: MarketView) -> Iterator[Order]:
        decisions = self.decisions
        placed = np.abs(decisions.mwh) >= view.game.smallest_order_mwh
        timeslots = view.open_timeslots[placed.nonzero()[0]]
        columns = timeslots, decisions.mwh[placed], decisions.limits_per_mwh[placed]
        return map(Order, *(column.tolist() for column in columns))

    def _foresee(self, view: MarketView, prices: PriceForecast) -> None:
        slots, outlook = self.slots, prices.auctions
        slots.foreseen_mwh = _next_mwh(outlook.demand) - _next_mwh(outlook.dumps)
        slots.later_dumps_mwh = _later_mwh(outlook.dumps)
        slots.later_demand_mwh = _later_mwh(outlook.demand)
        slots.shortfall_per_mwh = outlook.shortfall_per_mwh

    def _read_rules(self, view: MarketView) -> None:
        slots, game = self.slots, view.game
        slots.limit_mwh = game.position_limits_mwh
        slots.market_order_margin = game.market_order_margin
        slots.seller_margin = game.seller_margin
        slots.brokers = 1 + len(set(game.rivals) - {DEFAULT_BROKER})

    def _offer(self, asks: Floats, price: float, cleared_mwh: float, known: float) -> Offer:
        was_bought = len(asks) > 0 and price >= asks[0, 1]
        coarse = coarse_offer(asks, cleared_mwh if was_bought else 0.0)
        usual = generator_offer(asks, cleared_mwh, known)
        return coarse if coarse.supply_left_mwh else usual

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
            _remember_all(slots, trends, self.habits, self._auctions)
            slots[:-1] = slots[1:].copy()
            slots.is_opening[-1] = 1
        else:
            slots.is_opening = 1
        self._timeslot = view.timeslot

    def _read_auctions(self, view: MarketView) -> None:
        history, auctions = view.history, self._auctions
        cells = view.timeslot + _COLUMNS, _COLUMNS
        auctions.price_per_mwh = prices = np.nan_to_num(history.cleared_price_per_mwh[cells])
        auctions.cleared_mwh = cleared_mwh = np.nan_to_num(history.cleared_mwh[cells])
        auctions.own_mwh = np.nan_to_num(history.own_mwh[cells])
        auctions.rival_bid_per_mwh = np.nan_to_num(history.broker_bid_per_mwh[cells])
        auctions.rival_ask_per_mwh = np.nan_to_num(history.rival_ask_per_mwh[cells])
        slots = self.slots
        known = slots.ask_per_mwh * (slots.is_opening == 0) * (slots.supply_left_mwh > 0)
        own_limits = self.decisions.limits_per_mwh * (self.decisions.mwh < 0)
        offers = []
        for column, result in enumerate(np.column_stack([prices, cleared_mwh, known]).tolist()):
            book = view.books.get(view.timeslot + column)
            asks = np.empty((0, 2)) if book is None else book.asks
            is_others = (asks[:, 1] > 0) & (asks[:, 1, None] != own_limits[column]).all(axis=1)
            offers.append(self._offer(asks[is_others], *result))
        auctions.generator_per_mwh, auctions.block_mwh, auctions.slope, auctions.supply_left_mwh = (
            np.array(offers).T
        )


def _next_mwh(side: Side) -> Floats:
    """The median volume of each timeslot's next auction, where one is more likely than not."""
    mwh: Floats = (side.chance.diagonal() > 0.5) * side.volumes_mwh[_COLUMNS, _COLUMNS, 1]
    return mwh


def _later_mwh(side: Side) -> Floats:
    """What each timeslot's auctions after the next are expected to bring."""
    volumes_mwh = side.volumes_mwh if side.scenarios_mwh is None else side.scenarios_mwh
    mwh: Floats = (_IS_LATER * side.chance * volumes_mwh.mean(axis=-1)).sum(axis=1)
    return mwh
