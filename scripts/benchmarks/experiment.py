"""Measures whether memory grows from game to game, and what a game leaves on disk.

python -m scripts.benchmarks.experiment [--games 20] [--timeslots 4] [--brokers A B]
"""

import argparse
import resource
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from agent.arena.game import GameSpec
from agent.arena.runners.local import play_here
from agent.arena.runners.tracker import Progress, Tracker
from agent.arena.storage.settings import Settings
from agent.arena.storage.store import Store
from bridge.toolchain import java_build

MEGABYTE = 1e6


class Meter:
    """Prints a line as each game ends. The children are the processes that are kept warm."""

    def __init__(self) -> None:
        self._process = psutil.Process()
        self._games = 0
        self._peak_bytes = 0
        print("game  own MB  peak MB of all  threads  open files  children  disk MB")

    def __call__(self, progress: Progress) -> None:
        own_bytes = self._process.memory_info().rss
        children = self._process.children(recursive=True)
        with suppress(psutil.NoSuchProcess):
            total_bytes = own_bytes + sum(child.memory_info().rss for child in children)
            self._peak_bytes = max(self._peak_bytes, total_bytes)
        if len(progress.finished) == self._games:
            return
        self._games += 1
        files = (progress.folder / "games" / progress.finished[-1].name).rglob("*")
        disk_bytes = sum(path.stat().st_size for path in files if path.is_file())
        print(
            f"{self._games:4} {own_bytes / MEGABYTE:7.1f} {self._peak_bytes / MEGABYTE:15.0f} "
            f"{self._process.num_threads():8} {self._process.num_fds():11} {len(children):9} "
            f"{disk_bytes / MEGABYTE:8.3f}",
            flush=True,
        )
        self._peak_bytes = 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=20)
    parser.add_argument("--timeslots", type=int, default=4)
    parser.add_argument("--brokers", nargs="+", default=["baseline:wholesale=paper", "baseline"])
    options = parser.parse_args()
    brokers = tuple(options.brokers)
    # One seed throughout: every game is the same work, and only one boot record is needed.
    specs = [GameSpec(f"game{n + 1}", 1, brokers, options.timeslots) for n in range(options.games)]
    settings = Settings("play", brokers, (1,), options.timeslots)
    java_build()
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder), settings) as store:
        play_here(specs, Tracker(store, specs, Meter(), keep_going=False), jobs=1)
        balances = {tuple(seat.profit for seat in game.seats) for game in store.games}
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{(used.ru_utime + used.ru_stime) / options.games:.1f} core-seconds a game")
    print(f"distinct pairs of balances: {len(balances)}")


if __name__ == "__main__":
    main()
