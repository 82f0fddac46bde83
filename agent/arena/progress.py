"""What a `progress` function is told while games are played."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `wavetac --help` loads this file
    from agent.arena.storage.outcome import Outcome


@dataclass(frozen=True)
class RunningGame:
    name: str
    timeslots: int  # played so far
    cash: tuple[tuple[str, float], ...]  # with each broker's label, in seat order


@dataclass(frozen=True)
class Progress:
    folder: Path
    finished: "tuple[Outcome, ...]"  # with those of earlier runs
    failures: tuple[str, ...]
    games: int
    share_done: float
    waiting_for_workers: bool
    notes: tuple[str, ...] = ()  # on the games' length, and the world that the user's files make
    running: tuple[RunningGame, ...] = ()
    debugging: bool = False  # a debugger has the terminal
