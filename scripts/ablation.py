"""Plays the comparisons of docs/ablations.md and prints its tables. Run it again to resume."""

import argparse
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from agent.arena.analysis.statistics import Difference
from agent.arena.experiment import Results, compare, play
from scripts.tables import print_table
from scripts.train_bidders import FOLDER, VARIANTS

# No tuning or training has seen these. Twelve in a row meet every place in every season.
SEEDS = range(2001, 2013)
FEW_SEEDS = range(2001, 2007)  # the fewest that can give a verdict
PHOENIX_SUMMERS = (2004, 2016)
LADDER = "enhanced:wholesale=ladder"
BUYER, GENERATOR = "genco.misoBuyer.", "genco.cpGenco."


class Comparison(NamedTuple):
    a: str
    b: str
    seeds: Sequence[int] = SEEDS
    world: dict[str, Any] | None = None


def trained(name: str) -> Comparison:
    """Against a bidder of train_bidders.py."""
    return Comparison(
        "enhanced", f"{name}@enhanced:wholesale=learned(weights='{FOLDER / name}.npz')"
    )


def changed(seeds: Sequence[int], settings: dict[str, object]) -> Comparison:
    return Comparison("enhanced", "baseline", seeds, {"server_settings": settings})


def buyer(factor: float) -> dict[str, object]:
    return {BUYER + "coolCoef": round(1200 * factor), BUYER + "heatCoef": round(-170 * factor)}


def generator(factor: float) -> dict[str, object]:
    coefficients = (f"{value * factor:.4g}" for value in (4.132e-5, 0.00182, 14))
    return {GENERATOR + "coefficients": ",".join(coefficients)}


COMPARISONS = {
    "baseline": Comparison("enhanced", "baseline"),
    "ladder": Comparison("enhanced", LADDER),
    **{name: trained(name) for name in VARIANTS},
    # The four changes share the twelve seeds.
    "buyer-up": changed(SEEDS[0::4], buyer(4 / 3)),
    "buyer-down": changed(SEEDS[3::4], buyer(2 / 3)),
    "generator-up": changed(SEEDS[1::4], generator(4 / 3)),
    "generator-down": changed(SEEDS[2::4], generator(2 / 3)),
    # What the forecasts of each auction are worth to the ladder.
    "ladder-baseline": Comparison(LADDER, "baseline"),
    "hints": Comparison(LADDER, f"{LADDER},price=hints"),
    "linear-market": Comparison(LADDER, f"{LADDER},price=linear-market"),
    "no-swarm": Comparison(LADDER, f"{LADDER},price=llwnn-no-swarm"),
    "rotterdam": Comparison(LADDER, "baseline", FEW_SEEDS, {"forecasts": "rotterdam"}),
    "full": Comparison("full:wholesale=ladder", LADDER),
}
# One game a seed, with the seats rotated from seed to seed.
FIVE = "full", "full:wholesale=ladder", "enhanced", "baseline", "full:retail=time-of-use"
CROWDS = {"five": (FIVE, SEEDS), "scarcity": (("full", "full"), PHOENIX_SUMMERS)}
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
        "Means": ", ".join(f"{means[label] / scale:,.{digits}f}" for label in results.labels),
        **difference_cells(results.difference(measure), scale, digits),
    }


def world_rows(results: Results) -> list[Row]:
    """A row for each seed, then the median world. Where B makes a loss, A's gain has no figure."""
    labels = list(results.labels)
    profits, costs = (results.by_seed[m].unstack("label")[labels] for m in ("profit", COST))
    a, b = (profits[label] for label in labels)
    gains = (a / b - 1).where(b > 0, np.sign(a - b) * np.inf)
    worlds = (results.worlds["place"].str.title() + ", " + results.worlds["season"]).sort_values()
    rows = [
        {
            "World": world,
            "Profit": ", ".join(f"{value / 1000:,.0f}" for value in profits.loc[seed]),
            "A over B": f"{gains[seed]:+.0%}" if np.isfinite(gains[seed]) else "",
            "Supply cost": ", ".join(f"{value:.1f}" for value in costs.loc[seed]),
        }
        for seed, world in zip(worlds.index, worlds, strict=True)
    ]
    savings = (costs[labels[1]] - costs[labels[0]]) / costs[labels[1]].abs()
    median = f"{gains.median():+.0%}", f"{savings.median():.0%} lower"
    return [*rows, dict(zip(rows[0], ("The median world", "", *median), strict=True))]


def limit_rows(results: Results) -> list[Row]:
    """A's orders, as medians over its timeslots. Limits are shares of the slot's mean price."""
    slots, orders, fills = (
        (table := results.records(kind))[table["label"] == results.labels[0]]
        for kind in ("slots", "orders", "fills")
    )
    slot, auction = ["game", "timeslot"], ["game", "timeslot", "lead"]
    bids = orders[orders["mwh"] > 0].merge(slots[[*slot, "price"]])
    shares = (bids["limit_per_mwh"] / bids["price"]).groupby([bids[key] for key in auction])
    limits = shares.agg(["min", "max"]).groupby("lead").median()
    bought_mwh = fills.merge(slots[slot]).groupby("lead")["mwh"].sum()[::-1].cumsum() / len(slots)
    return [
        {
            "Lead": str(lead),
            "Lowest bid": f"{limits['min'][lead]:.2f}",
            "Highest bid": f"{limits['max'][lead]:.2f}",
            "Mean position after it, MWh": f"{bought_mwh[lead]:.0f}",
        }
        for lead in (24, 23, 20, 16, 12, 8, 4, 2, 1)
    ]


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
    for name in (name for name in ("baseline", "ladder") if name in played):
        print_titled(f"{name}: by world", world_rows(played[name]))
        print_titled(f"{name}: limits", limit_rows(played[name]))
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
