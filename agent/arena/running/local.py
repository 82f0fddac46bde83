"""Plays games side by side on this machine. A game is processes; a thread only watches each."""

import math
import os
import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path

import psutil

from agent.arena.game import GameSpec, play_game
from agent.arena.running.tracker import POLL_SECONDS, AbortedError, Tracker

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


def play_here(specs: Sequence[GameSpec], tracker: Tracker, jobs: int) -> None:
    """However this ends, every game's processes have ended first."""
    stop = threading.Event()

    def play(spec: GameSpec) -> None:
        def progress(timeslots: int) -> None:
            if stop.is_set():
                raise AbortedError
            tracker.advance(spec.name, timeslots)

        try:
            result = play_game(spec, tracker.prepare(spec), progress)
        except (OSError, ValueError) as error:
            tracker.fail(spec, error)
        else:
            tracker.finish(result)  # here, where Ctrl-C cannot come between a game and its record

    waiting = deque(specs)
    running: set[Future[None]] = set()
    with ThreadPoolExecutor(jobs) as threads:
        try:
            while waiting or running:
                while waiting and len(running) < jobs:
                    running.add(threads.submit(play, waiting.popleft()))
                ended, running = wait(running, POLL_SECONDS, FIRST_COMPLETED)
                for game in ended:
                    game.result()
                tracker.report()
        finally:
            stop.set()
