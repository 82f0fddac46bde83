"""Delivery slots a second in the simulator, beside the server's. Run nothing else meanwhile."""

import argparse
import os
import tempfile
import time
from statistics import median

import numpy as np

from agent.arena.experiment import play
from agent.simulator.cpu import play_matches
from agent.simulator.episodes import SLOTS, Temperatures, draw_episodes
from agent.simulator.market import line_up
from agent.simulator.rivals import SCRIPTED
from agent.simulator.settings import settings_of
from agent.training.start import untrained
from bridge.weather.worlds import world_of
from scripts.tables import print_table
from strategies.wholesale.learned.weights import SHIPPED, SHORT_LIMIT_MWH, read_weights
from wavetac_numba.records import Records

EPISODES, REPEATS = 4096, 5


def simulator_rate(episodes: Records, network: Records, threads: int) -> float:
    def seconds() -> float:
        matches, began = line_up([0, SCRIPTED["random"]], len(episodes)), time.perf_counter()
        play_matches(episodes, network, matches, threads)
        return time.perf_counter() - began

    return SLOTS * len(episodes) / median(seconds() for _ in range(REPEATS))


def server_rate(timeslots: int) -> float:
    """Of the same two bidders. A game of one slot takes the start-up out."""

    def seconds(length: int) -> float:
        with tempfile.TemporaryDirectory() as out:
            (game,) = play("enhanced", "baseline", timeslots=length, out=out, tape=0).games
        return game.seconds

    seconds(1)  # fills the caches
    return timeslots / (seconds(timeslots + 1) - seconds(1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeslots", type=int, default=672, help="of the real game")
    server = server_rate(parser.parse_args().timeslots)
    temperatures = Temperatures.of([(seed, world_of(seed)) for seed in range(1, 13)], 28)
    settings, random = settings_of({}).repeat(EPISODES), np.random.default_rng(0)
    episodes = draw_episodes(temperatures, settings, np.full(EPISODES, 2), random)
    cores = os.cpu_count() or 1
    rows = [["The server", "", f"{server:.0f}", "", "1"]]
    for name, weights in (
        ("Linear", untrained(1, SHORT_LIMIT_MWH)),
        ("Shipped", read_weights(SHIPPED)),
    ):
        one, every = (simulator_rate(episodes, weights.network(), n) for n in (1, cores))
        rates = (f"{round(rate, -3):,.0f}" for rate in (one, every))
        rows.append([name, *rates, f"{every / one:.2f}", f"{round(every / server, -2):,.0f}"])
    print_table(
        ["Against `random`", "One core", f"{cores} cores", "Gain", "Times the server"], rows
    )


if __name__ == "__main__":
    main()
