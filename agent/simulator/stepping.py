"""Many markets that go one auction at a time, with the first seat's orders given from outside."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agent.simulator.auction import TRADERS
from agent.simulator.cpu import SOURCES
from agent.simulator.episodes import SLOTS
from agent.simulator.forecasts import brief
from agent.simulator.market import (
    DESK,
    TRADES,
    auction_key,
    begin_slot,
    hold_auction,
    line_up,
    settle,
)
from agent.simulator.rivals import LEARNER
from strategies.units import OPEN_SLOTS, Floats
from strategies.wholesale.learned.actions import follow
from strategies.wholesale.learned.inputs import FIRST_INPUTS, Known, make_inputs
from strategies.wholesale.learned.memory import HABITS, SLOT, TRENDS
from strategies.wholesale.learned.network import DECISION
from wavetac_numba.compiling import helper, kernel_inlining
from wavetac_numba.records import Record, Records, blank

Observations = NDArray[np.float32]
_OPENING = OPEN_SLOTS + 1  # as a lead: before the first auction


class Step(NamedTuple):
    """Of the first seat, by market. The last step of a slot includes its balancing."""

    observations: Observations
    cash: Floats
    bought_mwh: Floats


class _Tables(NamedTuple):
    """Thousands of order books would not fit the processor's cache, so the markets share one."""

    shared: Records
    networks: Records
    # The rest are by market.
    episodes: Records
    matches: Records
    positions_mwh: Floats
    fills_mwh: Floats
    trades: Records
    slots: Records
    trends: Records
    habits: Records
    decisions: Records


class _Desk(NamedTuple):
    """Stands in for a record of DESK."""

    book: Record
    auction: Record
    trades: Record
    slots: Records
    trends: Records
    habits: Records
    decisions: Records


@helper
def _open(desk: _Desk, episode: Record, match: Record, hour: int) -> None:
    begin_slot(desk, episode, hour)
    for seat in range(match.brokers):
        match.wholesale[seat] = match.balancing[seat] = match.energy_mwh[seat] = 0.0


@kernel_inlining(*SOURCES)
def _advance_all(tables: _Tables, hour: int, lead: int, actions: Floats, step: Step) -> None:
    book, auction = tables.shared[0].book, tables.shared[0].auction
    coming = max(lead - 1, 1)
    for at in range(len(tables.matches)):
        episode, match, slots = tables.episodes[at], tables.matches[at], tables.slots[at]
        trends, habits, decisions = tables.trends[at], tables.habits[at], tables.decisions[at]
        desk = _Desk(book, auction, tables.trades[at], slots, trends, habits, decisions)
        for trader in range(TRADERS):
            book.positions_mwh[trader] = tables.positions_mwh[at, trader]
            book.fills_mwh[trader] = tables.fills_mwh[at, trader]
        if lead == _OPENING:
            _open(desk, episode, match, hour)
        else:
            follow(actions[at], slots[0], decisions[0])
            hold_auction(desk, episode, tables.networks, match, hour, lead)
            step.bought_mwh[at] = book.fills_mwh[0]
            step.cash[at] = -book.fills_mwh[0] * book.price_per_mwh
        if lead == 1:
            settle(desk, episode, match, hour)
            step.cash[at] += match.balancing[0]
            step.bought_mwh[at] -= book.positions_mwh[0] - match.energy_mwh[0]
        brief(desk, episode, 0, hour, coming, auction_key(episode, hour, coming), False)
        make_inputs(Known(slots[0], trends[coming - 1], habits[0]), decisions[0].inputs)
        for column in range(step.observations.shape[1]):
            step.observations[at, column] = decisions[0].inputs[column]
        for trader in range(TRADERS):
            tables.positions_mwh[at, trader] = book.positions_mwh[trader]
            tables.fills_mwh[at, trader] = book.fills_mwh[trader]


class SteppedMarkets:
    """They move in step. Each plays a day of delivery slots, and is then dealt another day."""

    def __init__(self, count: int, rivals: Sequence[int], networks: Records) -> None:
        self._count, self._brokers = count, 1 + len(rivals)
        self._networks, self._matches = networks, np.asarray(line_up([LEARNER, *rivals], count))
        self._hour, self.auctions_left = SLOTS, 0

    def end_day(self) -> None:
        self._hour = SLOTS

    def begin_slot(self, draw_days: Callable[[], Records]) -> Observations:
        self._hour += 1
        if self._hour >= SLOTS:
            self._begin_day(draw_days())
        self.auctions_left = _OPENING
        observations = self.advance(np.empty((0, 0))).observations
        self.opening_asks_per_mwh: Floats = self._tables.slots["ask_per_mwh"][:, 0].copy()
        return observations

    def advance(self, actions: Floats) -> Step:
        """Holds the next auction."""
        step = Step(
            np.empty((self._count, len(FIRST_INPUTS)), np.float32), *np.empty((2, self._count))
        )
        _advance_all(self._tables, self._hour, self.auctions_left, actions, step)
        self.auctions_left -= 1
        return step

    def accounts(self) -> tuple[Floats, Floats]:
        """The slot's cash so far and its load in MWh, by market and seat."""
        matches, seats = self._matches, slice(self._brokers)
        cash = matches["wholesale"][:, seats] + matches["balancing"][:, seats]
        return cash, matches["energy_mwh"][:, seats].copy()

    def _begin_day(self, episodes: Records) -> None:
        count, brokers = self._count, self._brokers
        tables = (
            *(blank(DESK, 1), self._networks, episodes, self._matches),
            *np.zeros((2, count, TRADERS)),
            blank(TRADES, count),
            blank(SLOT, count, brokers),
            blank(TRENDS, count, brokers * OPEN_SLOTS),
            blank(HABITS, count, brokers),
            blank(DECISION, count, brokers),
        )
        # Numba takes a plain array far sooner than a record array.
        self._hour, self._tables = 0, _Tables(*map(np.asarray, tables))
