"""Keeps processes between the games of a run, since a warm one starts a game far sooner."""

import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from subprocess import Popen


@dataclass(frozen=True)
class Kind:
    """Processes of one kind can do each other's work."""

    program: str
    options: Hashable


_lock = threading.Lock()
_runs: list[int] = []  # for each `kept_warm` block that is open, the timeslots that it expects
_idle: list[tuple[Kind, Popen[bytes]]] = []


@contextmanager
def kept_warm(timeslots: int = 0) -> Iterator[None]:
    """Games in this block, in any thread, pass their processes on. The last block ends them.

    `timeslots` is about how many each server will play, over all of its games.
    """
    with _lock:
        _runs.append(timeslots)
    try:
        yield
    finally:
        with _lock:
            _runs.remove(timeslots)
            while _idle and not _runs:
                _end(_idle.pop()[1])


def is_wanted() -> bool:
    return bool(_runs)


def timeslots_expected() -> int:
    with _lock:
        return max(_runs, default=0)


def take(kind: Kind) -> Popen[bytes] | None:
    """If there is none, one of the same program makes room for the new one."""
    with _lock:
        alike = [each for each in _idle if each[0].program == kind.program]
        for found, process in sorted(alike, key=lambda each: each[0] != kind)[:1]:
            _idle.remove((found, process))
            if found == kind and process.poll() is None:
                return process
            _end(process)
    return None


def give(kind: Kind, process: Popen[bytes]) -> bool:
    """Says whether the process was taken over."""
    with _lock:
        if _runs:
            _idle.append((kind, process))
        return bool(_runs)


def _end(process: Popen[bytes]) -> None:
    with suppress(BrokenPipeError), process:
        process.kill()
