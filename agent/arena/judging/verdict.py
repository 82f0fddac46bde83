"""The results in words, for the terminal and the report alike."""

import math
from dataclasses import dataclass

from agent.arena.judging.results import Results
from agent.arena.judging.statistics import FEWEST_SEEDS, Difference
from agent.arena.storing.outcome import counted
from agent.arena.storing.store import COMPONENTS

# A profit below this share of tariff income is too near zero to take a percentage of.
_THINNEST_MARGIN = 0.05
UNKNOWN = "n/a"


@dataclass(frozen=True)
class Verdict:
    headline: str
    details: tuple[str, ...]
    warning: str | None  # about the games that were not clean


def verdict(results: Results) -> Verdict:
    warning = None
    if flagged := len(results.flagged):
        warning = (
            f"Not clean: {flagged} of {counted(len(results.games), 'game')} had late, fallback "
            "or dropped slots, or a fault. The figures include them."
        )
    if not results.games:
        return Verdict("No game has finished yet.", (), None)
    headline, *details = _comparison(results) if results.is_comparison else _standings(results)
    return Verdict(headline, tuple(details), warning)


def accounts_table(results: Results) -> list[tuple[str, list[str]]]:
    """Rows of a title and a figure for each broker of `results.means`."""
    rows = {name: (name, 0) for name in ("profit", *COMPONENTS)}
    rows["energy_mwh"] = "energy, MWh", 0
    rows["supply_cost_per_mwh"] = "supply cost per MWh", 2
    return [
        (title, [figure(value, decimals) for value in results.means[name]])
        for name, (title, decimals) in rows.items()
    ]


def figure(value: float, decimals: int = 0, signed: bool = False) -> str:
    return UNKNOWN if math.isnan(value) else f"{value:{'+' if signed else ''}z,.{decimals}f}"


def _comparison(results: Results) -> list[str]:
    a, b = results.labels[:2]
    profit, cost = results.difference(), results.difference("supply_cost_per_mwh")
    planned = len(results.manifest.settings.seeds)
    if not profit.seeds:
        return ["Too few seeds to tell: none has been played in both seatings yet."]
    lines = [
        _headline(a, b, profit),
        f"Profit per game, {a} minus {b}: {_summary(profit, 0, _percentage(results, profit))}",
        f"Supply cost per MWh, {a} minus {b}: {_summary(cost, 2)}"
        if cost.seeds
        else "Supply cost per MWh is not compared: a broker's net energy was near or below zero.",
    ]
    if 0 < cost.seeds < profit.seeds:
        left_out = counted(profit.seeds - cost.seeds, "seed")
        lines.append(f"Supply cost leaves out {left_out} with net energy near or below zero.")
    if profit.seeds < planned:
        lines.append(f"Unfinished: {profit.seeds} of {planned} seeds have both seatings played.")
    if not profit.clear and profit.ties < profit.seeds:
        lines.append(_advice(profit))
    return lines


def _headline(a: str, b: str, profit: Difference) -> str:
    seeds = counted(profit.seeds, "seed")
    if profit.ties == profit.seeds:
        return f"No difference: {a} and {b} earned the same on {seeds}."
    leader, other = (a, b) if profit.mean > 0 else (b, a)
    lead = figure(abs(profit.mean))
    if profit.clear:
        return f"{leader} earned {lead} more per game than {other}, over {seeds}."
    hopeless = profit.seeds >= FEWEST_SEEDS and profit.seeds_needed is None
    finding = "No clear difference" if hopeless else "Too few seeds to tell"
    return f"{finding}: {leader} leads {other} by {lead} per game, over {seeds}."


def _advice(profit: Difference) -> str:
    if profit.seeds < FEWEST_SEEDS:
        return f"Play at least {FEWEST_SEEDS} seeds, one for each season."
    if profit.seeds_needed is None:
        return "The profit interval includes zero, and the difference is tiny beside its spread."
    needed = profit.seeds_needed
    return f"The profit interval includes zero. A difference this size needs about {needed} seeds."


def _summary(difference: Difference, decimals: int, percentage: str = "") -> str:
    mean, low, high = (
        figure(value, decimals, signed=True)
        for value in (difference.mean, difference.low, difference.high)
    )
    interval = f"95% interval {low} to {high}" if difference.seeds > 1 else "one seed, no interval"
    tally = f"won {difference.wins}, lost {difference.losses}"
    tied = f", tied {difference.ties}" if difference.ties else ""
    return f"{mean}{percentage}; {interval}; {tally}{tied}."


def _percentage(results: Results, profit: Difference) -> str:
    base = results.by_seed.xs(results.labels[1], level="label")
    mean = base["profit"].mean()
    if base["profit"].min() <= 0 or mean < _THINNEST_MARGIN * base["tariff"].abs().mean():
        return ""
    return f" ({profit.mean / mean:+z.1%})"


def _standings(results: Results) -> list[str]:
    profits = results.means["profit"]
    games = len(results.games)
    span = "in one game" if games == 1 else f"per game, over {games} games"
    if len(profits) == 1:
        return [f"{profits.index[0]} made a profit of {figure(profits.iloc[0])} {span}."]
    lines = [f"{profits.idxmax()} had the highest profit: {figure(profits.max())} {span}."]
    if results.manifest.settings.command == "play":
        lines.append("Seats are not equal, so one game proves nothing: use wavetac compare.")
    return lines
