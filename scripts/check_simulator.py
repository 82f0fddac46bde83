"""Plays the same bidders on the server and in the simulator, and prints both. It resumes."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agent.arena.experiment import Results, play
from agent.simulator.cpu import play_matches
from agent.simulator.episodes import Temperatures, draw_episodes
from agent.simulator.market import line_up
from agent.simulator.rivals import SCRIPTED
from agent.simulator.settings import settings_of
from bridge.weather.worlds import world_of
from scripts.tables import print_table
from strategies.units import DAY, Floats
from strategies.wholesale.learned.weights import SHIPPED, read_weights

SEEDS = (2001, 2002, 2003, 2008)  # one in each season
DAYS, EPISODES = 14, 1000
PAIRS = ("learned", "random"), ("ladder", "random"), ("paper", "random"), ("learned", "ladder")
LEADS = (24, 24), (17, 23), (9, 16), (2, 8), (1, 1)

Pair = tuple[str, str]


class Figures(NamedTuple):
    supply_costs: Floats  # by seat
    cleared_mwh: Floats  # by lead less one
    cleared_money: Floats


def on_server(results: Results) -> tuple[Figures, Floats]:
    """And each seat's mean load. The first day, whose slots have fewer auctions, is left out."""
    slots, trades = results.records("slots"), results.records("trades")
    first, last = slots["timeslot"].min() + DAY, slots["timeslot"].max()
    money = slots.pivot_table(["wholesale", "balancing"], "timeslot", "seat")
    spent = (money.loc[first - 1] - money.loc[last]).groupby("seat").sum().to_numpy()
    loads_mwh = slots[slots["timeslot"] >= first].groupby("seat")["load_mwh"].mean().to_numpy()
    trades = trades[trades["timeslot"].between(first, last)]
    columns, mwh = trades["lead"] - 1, trades["mwh"]
    money_traded = mwh * trades["price_per_mwh"]
    by_lead = (np.bincount(columns, each).astype(float) for each in (mwh, money_traded))
    return Figures(spent / loads_mwh / (last + 1 - first), *by_lead), loads_mwh


def in_simulator(pair: Pair, seed: int, loads_mwh: Floats) -> Figures:
    """On days of the same game, with its brokers' mean loads."""
    temperatures = Temperatures.of([(seed, world_of(seed))], DAYS - 1)
    settings, random = settings_of({}).repeat(EPISODES), np.random.default_rng(seed)
    episodes = draw_episodes(temperatures, settings, np.full(EPISODES, 2), random, loads_mwh)
    matches = line_up([SCRIPTED.get(name, 0) for name in pair], EPISODES)
    play_matches(episodes, read_weights(SHIPPED).network(), matches, threads=1)
    spent = -(matches.wholesale + matches.balancing).sum(axis=0)[:2]
    by_lead = matches.cleared_mwh.sum(axis=0), matches.cleared_money.sum(axis=0)
    return Figures(spent / matches.energy_mwh.sum(axis=0)[:2], *by_lead)


def price(figures: Figures, low: int, high: int) -> float:
    leads = slice(low - 1, high)
    return float(figures.cleared_money[leads].sum() / figures.cleared_mwh[leads].sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("results/simulator"))
    options = parser.parse_args()

    def in_both(game: tuple[Pair, int]) -> tuple[Figures, Figures]:
        pair, seed = game
        brokers = (f"enhanced:wholesale={name}" for name in pair)
        out = options.out / "-".join([*pair, str(seed)])
        real, loads_mwh = on_server(
            play(*brokers, seed=seed, timeslots=DAYS * DAY, out=out, tape=0)
        )
        return real, in_simulator(pair, seed, loads_mwh)

    games = list(product(PAIRS, SEEDS))
    with ThreadPoolExecutor(options.jobs) as threads:
        both = dict(zip(games, threads.map(in_both, games), strict=True))
    worlds = [f"{(world := world_of(seed)).place.title()}, {world.season}" for seed in SEEDS]

    def cells(pair: Pair, seat: int) -> list[str]:
        costs = ([market.supply_costs[seat] for market in both[pair, seed]] for seed in SEEDS)
        return ["{:.1f}, {:.1f}".format(*cost) for cost in costs]

    def ranking(seed: int, market: int) -> str:
        costs = {pair[0]: both[pair, seed][market].supply_costs[0] for pair in PAIRS[:3]}
        return ", ".join(sorted(costs, key=costs.__getitem__))

    print("Each cell has the server's figure, then the simulator's.\n")
    rows = (
        [f"`{pair[seat]}` against `{pair[1 - seat]}`", *cells(pair, seat)]
        for pair, seat in product(PAIRS, range(2))
    )
    print_table(["Supply cost", *worlds], rows)
    prices = (
        [
            " to ".join(map(str, sorted(set(leads)))),
            *(", ".join(f"{price(m, *leads):.1f}" for m in both[PAIRS[0], s]) for s in SEEDS),
        ]
        for leads in LEADS
    )
    print_table(["Price by lead", *worlds], prices)
    markets = enumerate(("On the server", "In the simulator"))
    rankings = ([name, *(ranking(seed, market) for seed in SEEDS)] for market, name in markets)
    print_table(["Cheapest first", *worlds], rankings)


if __name__ == "__main__":
    main()
