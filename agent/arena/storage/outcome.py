"""What is kept of a finished game, and whether it can be taken at face value."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime

import msgspec

from agent.arena.game import GameResult, SeatResult
from agent.arena.game.spec import GameWorld
from agent.broker.naming.loaded import LoadedFile
from bridge.messages import ServerGame
from bridge.server_news import ServerError, kind_of
from strategies.market import DEFAULT_BROKER


class LostSeat(msgspec.Struct, frozen=True):
    """One of our brokers on someone else's server, whose final balance we never heard."""

    broker: str  # its label
    login: str | None
    number: int | None  # None if it was never seated
    cause: str


class Outcome(msgspec.Struct, frozen=True):
    name: str
    seed: int | None  # None on someone else's server
    timeslots: int
    seats: tuple[SeatResult, ...]
    dropped_slots: int = 0
    seconds: float = 0
    world: GameWorld | None = None  # None on someone else's server
    server_errors: tuple[ServerError, ...] = ()
    min_timeslots: int = 0  # by the rules of someone else's server
    conditions: dict[str, str] = {}  # its manifest's. Not before format 5
    loaded: tuple[LoadedFile, ...] = ()  # the user's modules and data that its parts read
    server_game: ServerGame | None = None  # of a joined game, from format 5
    opening_load_mwh: float | None = None  # joined games with the same have the same random draws
    lost: tuple[LostSeat, ...] = ()

    @classmethod
    def of(cls, result: GameResult) -> "Outcome":
        spec = result.spec
        played = result.seats, result.dropped_slots, result.seconds, result.world
        return cls(spec.name, spec.seed, spec.timeslots, *played, result.server_errors)

    @property
    def by_number(self) -> dict[int, SeatResult]:
        return {seat.number or number: seat for number, seat in enumerate(self.seats, start=1)}

    @property
    def started(self) -> str | None:
        """When a joined game began, in UTC."""
        if self.server_game is None:
            return None
        instant = datetime.fromtimestamp(self.server_game.started_epoch_millis / 1000, UTC)
        return instant.isoformat(timespec="milliseconds")

    @property
    def opponents(self) -> list[str]:
        """The other teams in a joined game. Their profits are unknown."""
        known = {DEFAULT_BROKER, *(seat.login for seat in self.seats)}
        known |= {seat.login for seat in self.lost}
        return [name for name in getattr(self.server_game, "brokers", ()) if name not in known]

    @property
    def why_void(self) -> list[str]:
        """Why this game counts in no figure. Empty if it counts."""
        seats = self.by_number.items()
        causes = [f"seat {n} ({seat.broker}) dropped out" for n, seat in seats if seat.dropped_out]
        return causes + [f"{seat.broker} was lost: {seat.cause}" for seat in self.lost]

    @property
    def flags(self) -> list[str]:
        """Why this game is not clean. Empty if it is."""
        flags = []
        for number, seat in self.by_number.items():
            faults = {
                counted(seat.late_slots, "late slot"): seat.late_slots,
                counted(seat.fallback_slots, "fallback slot"): seat.fallback_slots,
                "a fault": seat.fault is not None,
                "a move refused": bool(seat.refusals),
                counted(seat.exceptions, "exception"): seat.exceptions,
            }
            if found := [trouble for trouble, happened in faults.items() if happened]:
                flags.append(f"seat {number} ({seat.broker}) had {', '.join(found)}")
        flags += (f"{cause}, so the game is void" for cause in self.why_void)
        if self.timeslots < self.min_timeslots:
            played = counted(self.timeslots, "timeslot")
            flags.append(f"the server ended it after {played}, of at least {self.min_timeslots:,}")
        if self.dropped_slots:
            flags.append(f"the server dropped {counted(self.dropped_slots, 'slot')}")
        if errors := sum(error.times for error in self.server_errors):
            flags.append(f"the server logged {counted(errors, 'error')}")
        return flags

    @property
    def order(self) -> str:
        """Sorts seed2 before seed10, whichever ended first."""
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), self.name)


class Unfinished(msgspec.Struct, frozen=True):
    """A game that was begun. It keeps its records, and counts in no statistic."""

    name: str
    cause: str


class Fault(msgspec.Struct, frozen=True):
    game: str
    heading: str  # who, and what befell them
    text: str


def distinct_faults(games: tuple[Outcome, ...]) -> dict[str, Fault]:
    """The first of each kind, with refused moves, remarks and the server's errors."""
    faults: dict[str, Fault] = {}
    for game in games:
        for heading, text in _faults(game):
            # A traceback through the same lines is the same fault.
            lines = "".join(re.findall(r'^ +File ".*', text, re.MULTILINE))
            key = lines or heading + kind_of(re.sub(r"\(see .*", "", text))
            faults.setdefault(key, Fault(game.name, heading, text.rstrip()))
    return faults


def _faults(game: Outcome) -> Iterator[tuple[str, str]]:
    for seat in game.seats:
        if seat.fault is not None:
            yield f"{seat.broker} had a fault", seat.fault
        yield from ((f"{seat.broker} had a move refused", text) for text in seat.refusals)
        yield from ((f"{seat.broker} threw an exception", text) for text in seat.first_exceptions)
        yield from ((f"{seat.broker} has a remark", text) for text in seat.remarks)
    yield from (("The server logged an error", error.text) for error in game.server_errors)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
