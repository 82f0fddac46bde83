"""What is known of each remaining auction at bid time, as rows of inputs for the networks.

Prices enter as shares of the generator's expected ask, and volumes through logarithms, so that
one network serves every place, season and size of market.
"""

from dataclasses import dataclass

import numpy as np

from agent.broker.parts.price.auctions.outcomes import Expected, outcomes
from agent.broker.parts.price.auctions.recent import RecentAuctions, RunningMeans
from agent.broker.parts.price.hints import MarketHints
from strategies import MarketView
from strategies.history import with_rows
from strategies.moves import SMALLEST_ORDER_MWH
from strategies.units import DAY, OPEN_SLOTS, Floats, Integers
from strategies.wholesale.big_buyer import BigBuyer

COLUMNS = np.arange(OPEN_SLOTS)
# The auctions after the next: for each, its open timeslot and its lead less one.
LATER_SLOTS, LATER_COLUMNS = np.tril_indices(OPEN_SLOTS, -1)
_STEPS = LATER_SLOTS - LATER_COLUMNS  # auctions until then
_TYPICAL_PER_MWH = 40.0
_AMPLE_MWH = 400.0  # of supply left: beyond this, more makes no difference
_LEAST_PER_DEGREE = 0.05


@dataclass(frozen=True)
class AuctionInputs:
    timeslot: int
    expected: Expected  # by open timeslot
    next: Floats  # by open timeslot
    later: Floats  # by LATER_SLOTS and LATER_COLUMNS


class InputMaker:
    """Follows one game. Call it once in each timeslot."""

    def __init__(self) -> None:
        self._hints = MarketHints()
        self._big_buyer = BigBuyer()
        self._recent = RecentAuctions()
        self._last: AuctionInputs | None = None
        # The logarithm of the big buyer's orders over its sensitivity, by the hour of the day.
        self._revisions = RunningMeans(np.zeros(DAY), memory=7)
        self.big_buyer_mwh = np.empty((0, OPEN_SLOTS))
        """By auction: its order, as it was foreseen just before."""

    def __call__(self, view: MarketView) -> AuctionInputs:
        self._hints.train(view)
        levels = self._hints.forecast(view)
        assert levels.ask_per_mwh is not None
        expected = Expected(levels.ask_per_mwh, levels.mean_per_mwh)
        self._add_latest_auctions(view)
        orders_mwh = np.append(self._big_buyer.next_orders_mwh(view), 0)
        self.big_buyer_mwh = with_rows(self.big_buyer_mwh, view.timeslot + 1 + OPEN_SLOTS)
        self.big_buyer_mwh[view.open_timeslots, COLUMNS] = orders_mwh
        book = _Book(view, expected.ask_per_mwh, orders_mwh)
        self._last = AuctionInputs(
            view.timeslot,
            expected,
            self._next_inputs(view, book, expected, orders_mwh),
            self._later_inputs(view, book, orders_mwh),
        )
        return self._last

    def _add_latest_auctions(self, view: MarketView) -> None:
        now, last = view.timeslot, self._last
        # In a game's first auctions the big buyer buys all 24 slots at once, which is no habit.
        if last is not None and now == last.timeslot + 1 > view.game.first_timeslot + 1:
            auctions = now + COLUMNS, COLUMNS
            stand_in = self.big_buyer_mwh[auctions]
            self._recent.add(outcomes(view.history, now, auctions, last.expected, stand_in))

    def _next_inputs(
        self, view: MarketView, book: "_Book", expected: Expected, orders_mwh: Floats
    ) -> Floats:
        usual, latest = self._recent.usual, self._recent.latest
        volumes = np.log(np.abs(orders_mwh) + SMALLEST_ORDER_MWH)
        return np.column_stack(
            [
                *_lead_inputs(COLUMNS),
                book.opening,
                np.tanh(orders_mwh / (2 * SMALLEST_ORDER_MWH)),
                np.arcsinh(orders_mwh),
                volumes,
                np.tanh(np.log1p(orders_mwh.clip(max=0) * -1) - book.bid_depth),
                np.tanh(np.log1p(orders_mwh.clip(0)) - book.ask_depth),
                (orders_mwh / 100).clip(0, 3),
                *book.inputs,
                expected.mean_per_mwh / expected.ask_per_mwh,
                book.dump_limit,
                *(usual.demand, usual.dump_limit, usual.demand_limit, usual.ask),
                *(latest.dump_limit, latest.demand_limit, latest.bid),
            ]
        )

    def _later_inputs(self, view: MarketView, book: "_Book", orders_mwh: Floats) -> Floats:
        usual, latest = self._recent.usual, self._recent.latest
        slots, columns = LATER_SLOTS, LATER_COLUMNS
        effects = self._big_buyer.mwh_per_degree()
        # Before that auction one more hour is measured, and a new forecast may move the rest.
        measured = effects[slots, _STEPS - 1]
        issued = np.cumsum(np.abs(effects[:, ::-1]), axis=1)[:, ::-1]
        hour = int(view.game.hour_of_week(view.timeslot)) % DAY
        revisions = np.full(DAY, np.nan)
        revisions[hour] = np.log(
            (np.abs(orders_mwh).mean() + SMALLEST_ORDER_MWH)
            / (issued[:, 0].mean() + _LEAST_PER_DEGREE)
        )
        self._revisions.add(revisions + 2)
        by_hour = self._revisions.means
        return np.column_stack(
            [
                *_lead_inputs(columns),
                np.log(_STEPS),
                np.log(np.abs(measured) + _LEAST_PER_DEGREE / 10),
                np.log(issued[slots, _STEPS - 1] + _LEAST_PER_DEGREE),
                np.tanh(self._big_buyer.surprise_c * np.sign(measured) / 2) * 0.6 ** (_STEPS - 1),
                np.tanh(orders_mwh[columns]),
                by_hour[(hour + _STEPS) % DAY] - by_hour.mean(),
                np.full(len(slots), by_hour.mean()),
                (orders_mwh[slots] / 100).clip(-3, 3),
                book.opening[slots],
                *(column[slots] for column in book.inputs),
                usual.demand[columns],
                usual.dump[columns],
                usual.dump_limit[columns],
                usual.demand_limit[columns],
                usual.bid[columns],
                usual.bid[slots],
                latest.bid[columns],
            ]
        )


class _Book:
    """Each open timeslot's last order book."""

    def __init__(self, view: MarketView, asks_per_mwh: Floats, orders_mwh: Floats) -> None:
        history, timeslots = view.history, view.open_timeslots[:-1]

        def last(table: Floats, if_none: float, per: Floats | None = None) -> Floats:
            values: Floats = np.append(table[timeslots, COLUMNS[1:]], np.nan)
            return np.nan_to_num(values if per is None else values / per, nan=if_none)

        self.opening = ~np.isfinite(history.mean_price_per_mwh[view.open_timeslots])
        self.bid_depth = np.log1p(last(history.broker_bid_mwh, 0))
        self.ask_depth = np.log1p(last(history.broker_ask_mwh, 0))
        dumped = last(history.sellers_were_left, 1) == 0
        self.dump_limit = dumped * last(history.cleared_price_per_mwh, 0, asks_per_mwh).clip(0, 2)
        left_mwh = np.where(self.opening, _AMPLE_MWH, last(history.supply_left_mwh, 0))
        self.inputs = (
            np.log(asks_per_mwh / _TYPICAL_PER_MWH),
            _TYPICAL_PER_MWH / asks_per_mwh.clip(_TYPICAL_PER_MWH / 4),
            last(history.broker_bid_per_mwh, 0, asks_per_mwh).clip(0, 2),
            self.bid_depth,
            last(history.rival_ask_per_mwh, 1, asks_per_mwh).clip(0, 2),
            self.ask_depth,
            1 - ((left_mwh - orders_mwh) / _AMPLE_MWH).clip(0, 1) ** 0.5,
        )


def _lead_inputs(columns: Integers) -> tuple[Floats, ...]:
    return columns / OPEN_SLOTS, np.exp(-columns / 5), columns == 0
