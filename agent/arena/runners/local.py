"""Plays games side by side on this machine. A game is processes; a thread only watches each."""

import math
import os
import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import groupby, zip_longest
from pathlib import Path

import psutil
from msgspec.structs import replace

from agent.arena.game import GameSpec, play_game
from agent.arena.runners.breakpoints import attend_breakpoints
from agent.arena.runners.tracker import POLL_SECONDS, AbortedError, Tracker
from bridge.process.warm import kept_warm
from bridge.server_news import read_progress

_SERVER_BYTES = 900_000_000
_BROKER_BYTES = 600_000_000
_CGROUP = Path("/sys/fs/cgroup")


def default_jobs(brokers: int) -> int:
    """One game for each core, as far as the free memory goes."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory_bytes = min(psutil.virtual_memory().available, _container_limit("memory.max"))
    fitting = memory_bytes / (_SERVER_BYTES + brokers * _BROKER_BYTES)
    return max(1, int(min(cores or 1, _container_limit("cpu.max"), fitting)))


def _container_limit(name: str) -> float:
    """A container sees all of its host's cores and memory, but may use only this much."""
    try:
        amount, *period = (_CGROUP / name).read_text().split()
        return int(amount) / int(period[0]) if period else int(amount)
    except (OSError, ValueError):  # no such file, or "max"
        return math.inf


def timeslots_each(specs: Sequence[GameSpec], jobs: int) -> int:
    """How many each server will play, if this many share the games."""
    return sum(spec.timeslots for spec in specs) // max(1, min(jobs, len(specs)))


def side_by_side(specs: Sequence[GameSpec], jobs: int) -> list[GameSpec]:
    """Games that start together get different seeds, or all would wait for one boot record."""
    seeds = [list(games) for _, games in groupby(specs, lambda spec: spec.seed)]
    batches = (seeds[first : first + jobs] for first in range(0, len(seeds), jobs))
    return [spec for batch in batches for turn in zip_longest(*batch) for spec in turn if spec]


def play_here(specs: Sequence[GameSpec], tracker: Tracker, jobs: int) -> None:
    """However this ends, every game's processes have ended first."""
    stop = threading.Event()
    folders: dict[str, Path] = {}  # of the games under way
    attended = threading.current_thread() is threading.main_thread()

    def play(spec: GameSpec) -> None:
        def progress(timeslots: int) -> None:
            if stop.is_set():
                raise AbortedError
            tracker.advance(spec.name, replace(read_progress(folder), timeslots=timeslots))

        try:
            folder = folders[spec.name] = tracker.prepare(spec)
            result = play_game(replace(spec, debugger=attended), folder, progress)
        except (OSError, ValueError) as error:
            tracker.fail(spec, error)
        else:
            tracker.finish(result)  # here, where Ctrl-C cannot come between a game and its record
        finally:
            folders.pop(spec.name, None)

    waiting = deque(side_by_side(specs, jobs))
    running: set[Future[None]] = set()
    with kept_warm(timeslots_each(specs, jobs)), ThreadPoolExecutor(jobs) as threads:
        try:
            while waiting or running:
                while waiting and len(running) < jobs:
                    running.add(threads.submit(play, waiting.popleft()))
                ended, running = wait(running, POLL_SECONDS, FIRST_COMPLETED)
                for game in ended:
                    game.result()
                attend_breakpoints(list(folders.copy().values()), tracker)
                tracker.report()
        finally:
            stop.set()
