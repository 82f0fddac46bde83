"""Plays the comparisons of docs/ablations.md and prints its tables. Run it again to resume."""

import argparse
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from _tables import print_table

from agent.arena.experiment import Results, compare, play
from agent.arena.judging.statistics import Difference

# No tuning or training has seen these. Twelve in a row meet every place in every season.
SEEDS = range(2001, 2013)
FEW_SEEDS = range(2001, 2007)  # the fewest that can give a verdict
PHOENIX_SUMMERS = (2004, 2016)
HINTS = "enhanced:price=hints"
FIRST_FULL = "full:load=regression,retail=cost-plus"  # the parts of release 0.1.0


class Comparison(NamedTuple):
    a: str
    b: str
    seeds: Sequence[int] = SEEDS
    world: dict[str, Any] | None = None


COMPARISONS = {
    "baseline": Comparison("enhanced", "baseline"),
    "hints": Comparison("enhanced", HINTS),
    "linear": Comparison("enhanced", "enhanced:price=linear-market"),
    "no-swarm": Comparison("enhanced", "enhanced:price=llwnn-no-swarm"),
    "full": Comparison("full", "enhanced"),
    "first-full": Comparison("full", FIRST_FULL),
    "rotterdam": Comparison("enhanced", "baseline", FEW_SEEDS, {"forecasts": "rotterdam"}),
    "hourly": Comparison("enhanced", "baseline", FEW_SEEDS, {"forecasts": "hourly"}),
}
# One game a seed, with the seats rotated from seed to seed.
CROWDS = {
    "five": (("full", FIRST_FULL, "enhanced", "baseline", "full:retail=time-of-use"), SEEDS),
    "scarcity": (("full", "full"), PHOENIX_SUMMERS),
}
COST = "supply_cost_per_mwh"

Row = dict[str, str]


def interval(values: Sequence[float], scale: float, digits: int) -> str:
    return "{} ({} to {})".format(*(f"{value / scale:+z,.{digits}f}" for value in values))


def difference_cells(difference: Difference, scale: float, digits: int) -> Row:
    typical = difference.typical
    return {
        "Mean A - B (95%)": interval(
            (difference.mean, difference.low, difference.high), scale, digits
        ),
        "Typical A - B (95%)": interval(
            (typical.estimate, typical.low, typical.high), scale, digits
        ),
        "Seeds won": f"{difference.wins} of {difference.seeds}",
    }


def comparison_row(name: str, results: Results, measure: str) -> Row:
    scale, digits = (1, 1) if measure == COST else (1000, 0)
    means = results.by_seed[measure].unstack("label").dropna().mean()
    return {
        "Name": name,
        "A, B": ", ".join(f"`{label}`" for label in results.labels),
        "Means": ", ".join(f"{means[label] / scale:,.{digits}f}" for label in results.labels),
        **difference_cells(results.difference(measure), scale, digits),
    }


def world_rows(results: Results) -> list[Row]:
    """A row for each seed, and the means without the ruinous world."""

    def cells(by_label: pd.DataFrame) -> Row:
        pair = by_label.loc[list(results.labels)]
        return {
            "Profit": ", ".join(f"{value / 1000:,.0f}" for value in pair["profit"]),
            "A over B": f"{np.divide(*pair['profit']) - 1:+.0%}" if min(pair["profit"]) > 0 else "",
            "Supply cost": ", ".join(f"{value:.1f}" for value in pair[COST]),
            "Balancing": ", ".join(f"{value / 1000:,.0f}" for value in pair["balancing"]),
        }

    worlds = (results.worlds["place"].str.title() + ", " + results.worlds["season"]).sort_values()
    table = results.by_seed.reset_index()
    rows = [
        {"World": world} | cells(table[table["seed"] == seed].set_index("label"))
        for seed, world in worlds.items()
    ]
    ordinary = table[~table["seed"].isin(PHOENIX_SUMMERS)].groupby("label").mean()
    return [*rows, {"World": "Mean without Phoenix in summer"} | cells(ordinary)]


def forecast_rows(results: Results) -> list[Row]:
    rows = []
    for label, slots in results.records().groupby("label", sort=False):
        priced = slots.dropna(subset=["price", "price_forecast", "price_yesterday"])
        errors = (priced["price_forecast"] - priced["price"]).abs()
        known = slots.dropna(subset="load_forecast_mwh")
        load_errors = (known["load_forecast_mwh"] - known["load_mwh"]).abs()
        rows.append(
            {
                "Games": results.folder.name,
                "Broker": f"`{label}`",
                "Price MAE": f"{errors.mean():.2f}",
                "Yesterday's": f"{(priced['price_yesterday'] - priced['price']).abs().mean():.2f}",
                "SMAPE": f"{(errors / (priced['price_forecast'] + priced['price'])).mean():.2%}",
                "Load error": f"{load_errors.sum() / known['load_mwh'].abs().sum():.1%}",
            }
        )
    return rows


def crowd_rows(games: list[Results]) -> list[Row]:
    profits = pd.concat([game.profits for game in games], ignore_index=True)
    profits["rank"] = profits.groupby("seed")["profit"].rank(ascending=False)
    return [
        {
            "Broker": f"`{label}`",
            "Mean profit": f"{rows['profit'].mean() / 1000:,.0f}",
            "Median": f"{rows['profit'].median() / 1000:,.0f}",
            "Worst": f"{rows['profit'].min() / 1000:,.0f}",
            "Games won": f"{(rows['rank'] == 1).sum()} of {len(rows)}",
        }
        for label, rows in profits.groupby("label", sort=False)
    ]


def print_titled(title: str, rows: list[Row]) -> None:
    if rows:
        print(f"{title}\n")
        print_table(list(rows[0]), (row.values() for row in rows))


def report(played: dict[str, Results]) -> None:
    for title, measure in (("Profit, thousands", "profit"), ("Supply cost", COST)):
        print_titled(title, [comparison_row(*named, measure) for named in played.items()])
    if "baseline" in played:
        print_titled("`enhanced`, `baseline`", world_rows(played["baseline"]))
    shown = [played[name] for name in ("hints", "full") if name in played]
    print_titled("Forecasts", [row for results in shown for row in forecast_rows(results)])


def main() -> None:
    known = [*COMPARISONS, *CROWDS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=known, help=f"any of {', '.join(known)}")
    parser.add_argument("--timeslots", type=int, default=672)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("results/ablation"))
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"unknown name {unknown.pop()}: use any of {', '.join(known)}")

    def compared(name: str) -> Results:
        a, b, seeds, world = COMPARISONS[name]
        run = {"timeslots": options.timeslots, "jobs": options.jobs, "out": options.out / name}
        return compare(a, b, seeds=seeds, **run, **(world or {}))

    def seated(name: str, seed: int) -> Results:
        brokers, _ = CROWDS[name]
        turn, out = seed % len(brokers), options.out / name / str(seed)
        seats = brokers[turn:] + brokers[:turn]
        return play(*seats, seed=seed, timeslots=options.timeslots, out=out)

    comparisons = {name: compared(name) for name in options.names if name in COMPARISONS}
    report(comparisons)
    played = list(comparisons.values())
    with ThreadPoolExecutor(options.jobs) as pool:
        for name in (name for name in options.names if name in CROWDS):
            games = list(pool.map(partial(seated, name), CROWDS[name][1]))
            print_titled(f"{name}: profit, thousands", crowd_rows(games))
            played += games
    flagged = sum(len(results.flagged) for results in played)
    print(f"{flagged} of {sum(len(results.games) for results in played)} games were flagged")


if __name__ == "__main__":
    main()
