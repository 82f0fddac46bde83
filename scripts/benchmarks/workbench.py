"""Times an environment's step and reset, and a replay, each beside the same game under `play`."""

import argparse
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

import wavetac
from agent.workbench.rl.environment import Controls
from agent.workbench.rl.retail import Pricer
from agent.workbench.rl.wholesale import Bidder

ENVIRONMENTS: dict[str, type[Controls]] = {"Wholesale": Bidder, "Retail": Pricer}


def time_play(controls: type[Controls], timeslots: int, out: Path) -> tuple[float, float]:
    """Seconds to the first timeslot, and for each after it, of a broker that acts as zeros do."""
    part = controls()
    part.action = np.zeros(controls.action_size)
    broker = wavetac.Broker("enhanced", **{controls.role: part})  # type: ignore[arg-type]
    accounts, rows_at = out / "games/seed1/market/accounts.csv", []

    def watch() -> None:
        """The table gets three rows as each timeslot ends."""
        for rows in (1 + 3, 1 + 3 * timeslots):
            while not accounts.exists() or accounts.read_bytes().count(b"\n") < rows:
                time.sleep(0.02)
            rows_at.append(time.perf_counter())

    watcher, started = threading.Thread(target=watch, daemon=True), time.perf_counter()
    watcher.start()
    wavetac.play(broker, "baseline", timeslots=timeslots, out=out, tape=0)
    watcher.join()
    return rows_at[0] - started, (rows_at[1] - rows_at[0]) / (timeslots - 1)


def time_episode(env: gymnasium.Env[Any, Any]) -> tuple[float, float]:
    """Seconds for the reset, and for a step."""
    started = time.perf_counter()
    env.reset(seed=1)
    reset_at, steps, ended = time.perf_counter(), 0, False
    while not ended:
        ended, steps = env.step(np.zeros(env.action_space.shape or ()))[2], steps + 1
    return reset_at - started, (time.perf_counter() - reset_at) / steps


def bench_environment(name: str, timeslots: int, rounds: int, scratch: Path) -> None:
    """Games and episodes take turns, so that a drift in the machine's speed touches both."""
    with gymnasium.make(f"wavetac/{name}-v0", timeslots=timeslots) as env:
        first_reset, first_step = time_episode(env)
        plays, episodes = [], []
        for turn in range(rounds):
            plays.append(time_play(ENVIRONMENTS[name], timeslots, scratch / f"{name}{turn}"))
            episodes.append(time_episode(env))
    (start, slot), (reset, step) = np.median(plays, axis=0), np.median(episodes, axis=0)
    print(
        f"{name}: step {1000 * step:.1f} ms, slot of play {1000 * slot:.1f} ms, ratio "
        f"{step / slot:.2f}; reset {reset:.2f} s, cold start of play {start:.2f} s, ratio "
        f"{reset / start:.2f}; first episode: reset {first_reset:.2f} s, "
        f"step {1000 * first_step:.1f} ms"
    )


def bench_replay(timeslots: int, out: Path) -> None:
    """The whole command is timed, with Python's start."""
    (game,) = wavetac.play("enhanced", "baseline", timeslots=timeslots, out=out, tape="all").games
    for number, seat in enumerate(game.seats, start=1):
        command = [
            sys.executable,
            "-m",
            "wavetac",
            "replay",
            str(out / f"games/seed1/seat{number}"),
        ]
        started = time.perf_counter()
        exact = "exactly the recorded" in subprocess.check_output(command, text=True)
        seconds = time.perf_counter() - started
        print(
            f"Replay of {seat.broker}: {seconds:.1f} s, game {game.seconds:.1f} s, "
            f"{game.seconds / seconds:.1f} times faster; the same moves: {exact}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episode-timeslots", type=int, default=168)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--replay-timeslots", type=int, default=1440)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        # Fills the caches that a user pays for once: boot record, class archives, kernels.
        wavetac.play("enhanced", "baseline", timeslots=6, out=Path(scratch, "warm-up"))
        for name in ENVIRONMENTS:
            bench_environment(name, options.episode_timeslots, options.rounds, Path(scratch))
        bench_replay(options.replay_timeslots, Path(scratch, "replayed"))


if __name__ == "__main__":
    main()
