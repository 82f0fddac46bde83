"""Plays the comparisons of docs/ablations.md and prints its tables. Run it again to resume."""

import argparse
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from agent.arena.experiment import Results, compare, play
from scripts.ablation import tables
from scripts.markets import CHANGED
from scripts.train_bidders import FOLDER

# No tuning or training has seen these. Twelve in a row meet every place in every season.
SEEDS = range(3001, 3013)
FEW_SEEDS = range(3001, 3007)  # the fewest that can give a verdict
FIRST = "first@enhanced:price=llwnn-no-retraining,wholesale=first-learned"  # release 0.4.0's
BIDDERS = {
    "first-learned": FIRST,
    **{name: f"enhanced:wholesale={name}" for name in ("ladder", "paper", "random")},
}


class Comparison(NamedTuple):
    b: str
    seeds: Sequence[int] = SEEDS
    a: str = "enhanced"
    market: str = ""


def trained(name: str, others: str = "") -> str:
    """A bidder of train_bidders.py."""
    return f"{name}@enhanced:{others}wholesale=learned(weights='{FOLDER / name}.npz')"


COMPARISONS = {
    "baseline": Comparison("baseline"),
    "first-baseline": Comparison("baseline", a=FIRST),
    "first-learned": Comparison(FIRST),
    "ladder": Comparison(BIDDERS["ladder"]),
    "no-forecast": Comparison(trained("no-forecast", "price=constant,")),
    "constant": Comparison("enhanced:price=constant"),
    "hints": Comparison("enhanced:price=hints"),
    "linear": Comparison(trained("linear"), FEW_SEEDS),
    "evolution": Comparison(trained("evolution"), FEW_SEEDS),
    # The four markets share the twelve seeds.
    **{
        f"{market}-{name}": Comparison(broker, SEEDS[3 * n : 3 * n + 3], market=market)
        for n, market in enumerate(CHANGED)
        for name, broker in BIDDERS.items()
    },
}
# One game a seed, with the seats rotated from seed to seed.
FIVE = "full", "full:wholesale=ladder", "enhanced", "baseline", "full:retail=time-of-use"
CROWDS = {
    "five": (FIVE, SEEDS),
    "copies": (("enhanced",) * 3, FEW_SEEDS),
    "ladders": ((BIDDERS["ladder"],) * 3, FEW_SEEDS),
}


def main() -> None:
    known = [*COMPARISONS, *CROWDS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=known, help=f"any of {', '.join(known)}")
    parser.add_argument("--timeslots", type=int, default=673)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("results/ablation"))
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"unknown name {unknown.pop()}: use any of {', '.join(known)}")

    def compared(name: str) -> Results:
        b, seeds, a, market = COMPARISONS[name]
        run = {"timeslots": options.timeslots, "jobs": options.jobs, "out": options.out / name}
        return compare(a, b, seeds=seeds, server_settings=CHANGED.get(market, {}), **run)

    def seated(name: str, seed: int) -> Results:
        brokers, _ = CROWDS[name]
        turn, out = seed % len(brokers), options.out / name / str(seed)
        seats = brokers[turn:] + brokers[:turn]
        return play(*seats, seed=seed, timeslots=options.timeslots, out=out)

    comparisons = {name: compared(name) for name in options.names if name in COMPARISONS}
    markets = {name: COMPARISONS[name].market for name in comparisons}
    tables.print_comparisons(comparisons, markets)
    played = list(comparisons.values())
    with ThreadPoolExecutor(options.jobs) as pool:
        for name in (name for name in options.names if name in CROWDS):
            games = list(pool.map(partial(seated, name), CROWDS[name][1]))
            tables.print_crowd(name, games)
            played += games
    flagged = sum(len(results.flagged) for results in played)
    print(f"{flagged} of {sum(len(results.games) for results in played)} games were flagged")


if __name__ == "__main__":
    main()
