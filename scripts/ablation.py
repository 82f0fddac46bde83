"""Plays the comparisons of docs/ablations.md and prints its tables. Run it again to resume."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from agent.arena.experiment import Results, compare, play
from agent.arena.judging.statistics import Difference
from bridge.boot import season

COMPARISONS = {
    "enhanced": ("enhanced", "baseline"),
    "full": ("full", "baseline"),
    "yesterday": ("enhanced", "enhanced:price=yesterday"),
    "constant": ("enhanced", "enhanced:price=constant"),
    "hints": ("enhanced", "enhanced:price=hints"),
    "paper": ("enhanced:price=llwnn,wholesale=paper", "baseline"),
    "time-of-use": ("full:retail=time-of-use", "baseline"),
}
# One game a seed: a broker against itself has no other seating, and five have too many.
TABLES = {
    "self": ("full", "full"),
    "five": ("baseline", "enhanced", "full:retail=time-of-use", "full", "full"),
}


def seeds_of(name: str) -> range:
    """None was used in tuning. Side questions get one seed a season."""
    counts = {"enhanced": 12, "full": 8, "yesterday": 8, "constant": 8, "self": 8}
    return range(1001, 1001 + counts.get(name, 4))


def interval(difference: Difference, scale: float = 1, digits: int = 1) -> str:
    mean, low, high = (
        f"{value / scale:+,.{digits}f}"
        for value in (difference.mean, difference.low, difference.high)
    )
    return f"{mean} ({low} to {high}), {difference.wins} of {difference.seeds}"


def comparison_row(results: Results) -> dict[str, str]:
    means = results.by_seed.groupby("label").mean().loc[list(results.labels)]
    return {
        "A against B": " against ".join(f"`{name}`" for name in results.manifest.settings.brokers),
        "Supply cost, A / B": " / ".join(f"{cost:.1f}" for cost in means["supply_cost_per_mwh"]),
        "Cost A - B (95%), seeds won": interval(results.difference("supply_cost_per_mwh")),
        "Profit in thousands, A / B": " / ".join(f"{p / 1000:,.0f}" for p in means["profit"]),
        "Profit A - B (95%), seeds won": interval(results.difference(), 1000, 0),
        "Games flagged": f"{len(results.flagged)} of {len(results.games)}",
    }


def season_rows(results: Results) -> list[dict[str, str]]:
    table = results.by_seed.reset_index()
    means = table.groupby(["label", table["seed"].map(season)], sort=False).mean()
    pair = " against ".join(results.manifest.settings.brokers)
    return [
        {"Broker": f"`{label}` in {pair}"}
        | {
            str(name): f"{row['profit'] / 1000:,.0f} / {row['supply_cost_per_mwh']:.1f}"
            for name, row in pd.DataFrame(means.xs(label)).iterrows()
        }
        for label in results.labels
    ]


def forecast_row(label: str, slots: pd.DataFrame) -> dict[str, str]:
    priced = slots.dropna(subset=["price", "price_forecast", "price_yesterday"])
    errors = (priced["price_forecast"] - priced["price"]).abs()
    yesterday = (priced["price_yesterday"] - priced["price"]).abs()
    seeds = priced["seed"]
    gain = Difference.of(100 - 100 * errors.groupby(seeds).mean() / yesterday.groupby(seeds).mean())

    def load_error(column: str) -> str:
        known = slots.dropna(subset=[column])
        share = (known[column] - known["load_mwh"]).abs().sum() / known["load_mwh"].abs().sum()
        return f"{share:.1%}"

    return {
        "Broker": f"`{label}`",
        "Price MAE": f"{errors.mean():.2f}",
        "Yesterday's": f"{yesterday.mean():.2f}",
        "% lower (95%), seeds won": interval(gain),
        "Paper's SMAPE": f"{(errors / (priced['price_forecast'] + priced['price'])).mean():.2%}",
        "RMSE": f"{np.sqrt((errors**2).mean()):.2f}",
        "Load error, next slot": load_error("load_forecast_mwh"),
        "A day ahead": load_error("load_day_ahead_mwh"),
    }


def table_rows(games: list[Results]) -> list[dict[str, str]]:
    profits = pd.concat([game.profits for game in games])
    return [
        {
            "Seat": f"{seat}: `{rows['broker'].iloc[0]}`",
            "Profit in thousands (95%), seeds in profit": interval(
                Difference.of(rows["profit"]), 1000, 0
            ),
            "Worst game": f"{rows['profit'].min() / 1000:,.0f}",
            "Games flagged": f"{(~rows['clean']).sum()} of {len(rows)}",
        }
        for seat, rows in profits.groupby("seat")
    ]


def print_table(rows: list[dict[str, str]]) -> None:
    columns = list(rows[0])
    for cells in (columns, ["---"] * len(columns), *([row[c] for c in columns] for row in rows)):
        print("|", " | ".join(cells), "|")
    print()


def report_comparisons(played: list[Results]) -> None:
    print_table([comparison_row(results) for results in played])
    print_table([row for results in played for row in season_rows(results)])
    forecasts: dict[str, dict[str, str]] = {}
    for results in played:
        for label, slots in results.records().groupby("label", sort=False):
            forecasts.setdefault(str(label), forecast_row(str(label), slots))
    print_table(list(forecasts.values()))


def main() -> None:
    known = [*COMPARISONS, *TABLES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=known, help=f"any of {', '.join(known)}")
    parser.add_argument("--timeslots", type=int, default=672)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("results/ablation"))
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"unknown name {unknown.pop()}: use any of {', '.join(known)}")

    def compared(name: str) -> Results:
        return compare(
            *COMPARISONS[name],
            seeds=seeds_of(name),
            timeslots=options.timeslots,
            jobs=options.jobs,
            out=options.out / name,
        )

    def seated(name: str, seed: int) -> Results:
        out = options.out / name / str(seed)
        return play(*TABLES[name], seed=seed, timeslots=options.timeslots, out=out)

    if played := [compared(name) for name in options.names if name in COMPARISONS]:
        report_comparisons(played)
    with ThreadPoolExecutor(options.jobs) as pool:
        for name in (name for name in options.names if name in TABLES):
            print_table(table_rows(list(pool.map(partial(seated, name), seeds_of(name)))))


if __name__ == "__main__":
    main()
