"""What is kept of a finished game, and whether it can be taken at face value."""

import re

import msgspec

from agent.arena.game import GameResult, SeatResult
from agent.arena.game.spec import GameWorld


class Outcome(msgspec.Struct, frozen=True):
    name: str
    seed: int | None  # None on someone else's server
    timeslots: int
    seats: tuple[SeatResult, ...]
    dropped_slots: int = 0
    seconds: float = 0
    world: GameWorld | None = None  # None on someone else's server

    @classmethod
    def of(cls, result: GameResult) -> "Outcome":
        spec = result.spec
        played = result.seats, result.dropped_slots, result.seconds, result.world
        return cls(spec.name, spec.seed, spec.timeslots, *played)

    @property
    def flags(self) -> list[str]:
        """Why this game is not clean. Empty if it is."""
        flags = []
        for number, seat in enumerate(self.seats, start=1):
            troubles = {
                counted(seat.late_slots, "late slot"): seat.late_slots,
                counted(seat.fallback_slots, "fallback slot"): seat.fallback_slots,
                "a fault": seat.fault is not None,
            }
            if found := [trouble for trouble, happened in troubles.items() if happened]:
                flags.append(f"seat {number} ({seat.broker}) had {', '.join(found)}")
        if self.dropped_slots:
            flags.append(f"the server dropped {counted(self.dropped_slots, 'slot')}")
        return flags

    @property
    def order(self) -> str:
        """Sorts seed2 before seed10, whichever ended first."""
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), self.name)


class Fault(msgspec.Struct, frozen=True):
    game: str
    broker: str
    text: str


def distinct_faults(games: tuple[Outcome, ...]) -> dict[str, Fault]:
    """The first of each kind. A traceback through the same lines is the same fault."""
    faults: dict[str, Fault] = {}
    for game in games:
        for seat in game.seats:
            if seat.fault is not None:
                lines = "".join(re.findall(r'^ +File ".*', seat.fault, re.MULTILINE))
                key = lines or seat.broker + re.sub(r"\(see .*|\d+", "", seat.fault)
                faults.setdefault(key, Fault(game.name, seat.broker, seat.fault.rstrip()))
    return faults


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
