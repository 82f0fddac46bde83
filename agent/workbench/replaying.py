"""Runs a broker on the views of a recorded seat: in this process, with no Java and no market."""

import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from agent.arena.analysis.amounts import figure
from agent.arena.storage.outcome import counted
from agent.broker.naming.making import check_recipe
from agent.broker.naming.names import entrant
from agent.broker.naming.objects import AnyBroker, name_of
from agent.broker.naming.recipes import recipe_in_release
from agent.broker.replies import to_outgoing
from agent.broker.tape import TAPE_FILE, Tape
from agent.broker.trader import Decision, Trader
from bridge.server_news import kind_of, read_progress
from strategies import MarketView, Order, RetailMove
from strategies.units import DAY, OPEN_SLOTS, Floats

_NOTE = "In the replay of timeslot"
_CAVEAT = (
    "The market does not answer these moves: no order is filled, no tariff appears, and each view "
    "is that of the recorded game. So a replay says nothing of profit."
)


@dataclass(frozen=True, eq=False)
class Replay:
    """What a broker forecast and did. Print it for a summary."""

    broker: str
    recorded_broker: str
    timeslots: int
    game_timeslots: int  # of which the tape may hold only the first
    forecasts: pd.DataFrame  # a row for each timeslot of delivery and lead, with what came true
    orders: pd.DataFrame  # as orders.csv
    moves: pd.DataFrame  # each retail `move`, with the `timeslot` in which it was made
    notes: tuple[str, ...]  # refusals and remarks, the first of each kind
    first_difference: int | None  # the first timeslot whose moves are not the recorded ones
    parts: Mapping[str, Any]  # by role, as they were left
    seconds: float

    @property
    def errors(self) -> pd.DataFrame:
        """Mean absolute errors by lead: of the price, of yesterday's price, and of the load."""
        table = self.forecasts
        errors = {
            "price": table["price_forecast"] - table["price"],
            "price_yesterday": table["price_yesterday"] - table["price"],
            "load_mwh": table["load_forecast_mwh"] - table["load_mwh"],
        }
        return pd.DataFrame(errors).abs().groupby(table["lead"]).mean()

    def __str__(self) -> str:
        span = counted(self.timeslots, "timeslot")
        if self.timeslots < self.game_timeslots:
            span = f"the first {span} of {self.game_timeslots:,} (for all, play with --tape all)"
        lines = [
            f"Replayed {self.broker} on {span} of {self.recorded_broker}'s views.",
            _CAVEAT,
            "",
        ]
        errors = self.errors.to_numpy()
        for lead, when in ((1, "an hour ahead"), (OPEN_SLOTS, "a day ahead")):
            price, yesterday, load = (figure(error, 2) for error in errors[lead - 1])
            lines.append(
                f"Mean absolute error {when}: price {price} per MWh (yesterday's price: "
                f"{yesterday}), load {load} MWh."
            )
        bids = int((self.orders["mwh"] > 0).sum())
        kinds = Counter(type(move).__name__ for move in self.moves["move"])
        retail = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items()) or "none"
        lines.append(f"Orders: {bids:,} to buy, {len(self.orders) - bids:,} to sell.")
        lines.append(f"Retail moves: {retail}.")
        if self.first_difference is None:
            lines.append("Every move is exactly the recorded one.")
        else:
            lines.append(
                f"Moves first differ from the recorded in timeslot {self.first_difference}."
            )
        return "\n".join([*lines, *self.notes])

    __repr__ = __str__


def replay(seat: str | PathLike[str], broker: AnyBroker | None = None) -> Replay:
    """Show a broker what a recorded seat saw, and collect its forecasts and moves.

    The market does not answer the moves. An exception in a part is raised here, with the timeslot
    as a note, and breakpoints and profilers work as in any function.

    Args:
        seat: A seat's folder, such as "results/first/games/seed1/seat1".
        broker: One of our brokers, by name or as a `Broker`. By default, the one that sat there.
    """
    started, tape = time.perf_counter(), _load(Path(seat))
    heading = tape.heading
    chosen = entrant(heading.broker if broker is None else name_of(broker))
    if chosen.is_outside:
        raise ValueError("only our brokers can be replayed: an outside one needs a server")
    check_recipe(chosen.recipe)
    decisions: dict[int, _Made] = {}
    notes: dict[str, str] = {}
    differences = []
    with threadpool_limits(1):  # as in a game, so that every sum comes out the same
        recipe = chosen.recipe if broker else recipe_in_release(chosen.text, heading.wavetac)
        trader = Trader.of(recipe, heading.seed, heading.device)
        for view, recorded in tape.turns():
            with _noting_the_timeslot(view):
                if recorded is not None:
                    decision = trader.decide(view)
                    sent = to_outgoing(view, decision)
                    decisions[view.timeslot] = _Made.of(decision)
                    differences += [view.timeslot] if sent.reply != recorded else []
                    for note in sent.refusals + sent.remarks:
                        notes.setdefault(kind_of(note), f"Timeslot {view.timeslot}: {note}")
                trader.train(view)
        if not decisions:
            raise ValueError(f"{tape.path} is cut short before its first timeslot")
        with tempfile.TemporaryDirectory() as scratch, _noting_the_timeslot(view):
            trader.game_over(view, Path(scratch))
    taped = view.timeslot + 1 - view.game.first_timeslot  # with any that the broker had to skip
    return Replay(
        chosen.label,
        entrant(heading.broker).label,
        taped,
        max(taped, read_progress(Path(seat).absolute().parent).timeslots),
        _forecasts(decisions, view),
        _orders(decisions),
        pd.DataFrame(
            [(now, move) for now, made in decisions.items() for move in made.retail_moves],
            columns=["timeslot", "move"],
        ),
        tuple(notes.values()),
        min(differences, default=None),
        trader.parts,
        time.perf_counter() - started,
    )


def came_from_a_part(error: Exception) -> bool:
    return any(note.startswith(_NOTE) for note in getattr(error, "__notes__", ()))


def _load(seat: Path) -> Tape:
    seat = seat.parent if seat.name == TAPE_FILE else seat
    if (seat / TAPE_FILE).is_file():
        return Tape.load(seat)
    for tape in (
        *sorted(seat.glob(f"seat*/{TAPE_FILE}")),
        *sorted(seat.glob(f"games/*/*/{TAPE_FILE}")),
    ):
        raise ValueError(f"{seat} is not a seat's folder: name one, such as {tape.parent}")
    if (seat / "rival.log").exists():
        raise ValueError(f"{seat} is an outside broker's seat, and only ours keep a tape")
    if (seat / "slots.csv").exists():
        raise ValueError(f"{seat} has no tape: play its game again with --tape all")
    raise ValueError(f"{seat} is not a recorded seat: name a folder such as DIR/games/seed1/seat1")


@contextmanager
def _noting_the_timeslot(view: MarketView) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        error.add_note(f"{_NOTE} {view.timeslot}.")
        raise


@dataclass(frozen=True)
class _Made:
    """A decision without its outlook for each auction, which is large."""

    prices_per_mwh: Floats
    load_mwh: Floats
    orders: tuple[Order, ...]
    retail_moves: tuple[RetailMove, ...]

    @classmethod
    def of(cls, decision: Decision) -> "_Made":
        forecasts = np.array([decision.prices.mean_per_mwh, decision.load.mean_mwh])
        return cls(forecasts[0], forecasts[1], decision.orders, decision.retail_moves)


def _forecasts(decisions: Mapping[int, _Made], last: MarketView) -> pd.DataFrame:
    leads = np.tile(np.arange(1, OPEN_SLOTS + 1), len(decisions))
    timeslots = np.repeat(list(decisions), OPEN_SLOTS) + leads
    prices = last.history.mean_price_per_mwh
    return pd.DataFrame(
        {
            "timeslot": timeslots,
            "lead": leads,
            "price_forecast": np.ravel([made.prices_per_mwh for made in decisions.values()]),
            "price": np.where(timeslots <= last.timeslot, prices[timeslots], np.nan),
            "price_yesterday": prices[timeslots - DAY],
            "load_forecast_mwh": np.ravel([made.load_mwh for made in decisions.values()]),
            "load_mwh": last.history.load_mwh[timeslots],
        }
    )


def _orders(decisions: Mapping[int, _Made]) -> pd.DataFrame:
    rows = [
        (order.timeslot, order.timeslot - now, order.mwh, order.limit_per_mwh)
        for now, made in decisions.items()
        for order in made.orders
    ]
    types = {"timeslot": int, "lead": int, "mwh": float, "limit_per_mwh": float}
    return pd.DataFrame(rows, columns=list(types)).astype(types)
