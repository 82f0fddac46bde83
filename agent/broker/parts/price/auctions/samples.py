"""Pairs the inputs of past timeslots with what their auctions then did."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from agent.broker.parts.price.auctions.inputs import (
    COLUMNS,
    LATER_COLUMNS,
    LATER_SLOTS,
    AuctionInputs,
    InputMaker,
)
from agent.broker.parts.price.auctions.outcomes import TARGETS, Expected, outcomes
from strategies import MarketView
from strategies.units import Floats

_AUCTIONS = {"next": (COLUMNS, COLUMNS), "later": (LATER_SLOTS, LATER_COLUMNS)}


class SampleBook:
    """Makes each timeslot's inputs, and keeps them until their outcomes are known."""

    def __init__(self, memory_slots: int | None = None) -> None:
        self._maker = InputMaker()
        self._past: deque[AuctionInputs] = deque(maxlen=memory_slots)

    def add(self, view: MarketView) -> AuctionInputs:
        self._past.append(self._maker(view))
        return self._past[-1]

    def samples(
        self, view: MarketView, horizon: str, per_slot: int, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Inputs and targets, oldest first, of up to `per_slot` auctions from each timeslot."""
        slots, columns = _AUCTIONS[horizon]
        draws = random.random((len(self._past), len(slots)))
        rows = draws.argsort(axis=1)[:, :per_slot]
        picked = np.arange(len(rows))[:, None], slots[rows]
        made_at = np.array([past.timeslot for past in self._past])[:, None]
        auctions = (made_at + 1 + slots[rows]).ravel(), columns[rows].ravel()
        levels = np.array([past.expected for past in self._past]).transpose(1, 0, 2)
        expected = Expected(*(level[picked].ravel() for level in levels))
        # The big buyer's order is an input of the next auction, and so cannot be its outcome.
        stand_in = self._maker.big_buyer_mwh[auctions] if horizon == "later" else None
        happened = outcomes(view.history, view.timeslot, auctions, expected, stand_in)
        inputs = [getattr(past, horizon)[own] for past, own in zip(self._past, rows, strict=True)]
        targets = [getattr(happened, target.outcome) for target in TARGETS[horizon]]
        return np.concatenate(inputs), np.column_stack(targets)


def game_samples(views: Iterable[MarketView], per_slot: int) -> dict[str, tuple[Floats, Floats]]:
    """Of a whole game, by horizon."""
    book, random = SampleBook(), np.random.default_rng(0)
    for view in views:
        if view.timeslot >= view.game.first_timeslot:
            book.add(view)
    return {horizon: book.samples(view, horizon, per_slot, random) for horizon in TARGETS}
