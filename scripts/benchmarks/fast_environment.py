"""Steps a second of the fast environment, beside the real one. Run nothing else meanwhile."""

import argparse
import time
import tracemalloc
from statistics import median
from typing import Any

import gymnasium
from gymnasium.vector import VectorEnv

import wavetac  # noqa: F401 - registers the environments
from scripts.benchmarks.workbench import time_episode
from scripts.tables import print_table
from strategies.units import DAY, OPEN_SLOTS

FAST, SIZES, REPEATS = "wavetac/FastWholesale-v0", (1, 256, 4096, 16_384), 5


def seconds_for_a_day(markets: VectorEnv[Any, Any, Any]) -> float:
    """With the draw of its weather and loads, its resets, and the sampling of its actions."""
    began = time.perf_counter()
    for _ in range(DAY):
        markets.reset()
        for _ in range(OPEN_SLOTS):
            markets.step(markets.action_space.sample())
    return time.perf_counter() - began


def fast_row(count: int) -> list[str]:
    markets = gymnasium.make_vec(FAST, count)
    markets.reset(seed=0)
    markets.action_space.seed(0)
    seconds = median(seconds_for_a_day(markets) for _ in range(REPEATS))
    tracemalloc.start()  # NumPy reports its arrays to it
    seconds_for_a_day(gymnasium.make_vec(FAST, count))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    rate = round(count * DAY * OPEN_SLOTS / seconds, -3)
    return ["`FastWholesale-v0`", f"{count:,}", f"{rate:,.0f}", f"{peak / 1e6:,.0f}"]


def real_row(timeslots: int) -> list[str]:
    with gymnasium.make("wavetac/Wholesale-v0", timeslots=timeslots) as env:
        time_episode(env)  # warms the JVMs
        _, step_seconds = time_episode(env)
    return ["`Wholesale-v0`", "1", f"{1 / step_seconds:.0f}", ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeslots", type=int, default=168, help="of the real episode")
    rows = [real_row(parser.parse_args().timeslots), *map(fast_row, SIZES)]
    print_table(["Environment", "`num_envs`", "Steps a second", "Peak of arrays, MB"], rows)


if __name__ == "__main__":
    main()
