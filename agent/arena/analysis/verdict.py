"""The results in words, for the terminal and the report alike."""

import math
from dataclasses import dataclass

import pandas as pd

from agent.arena.analysis.amounts import amount
from agent.arena.analysis.causes import REMAINDER
from agent.arena.analysis.results import Results
from agent.arena.analysis.statistics import CONFIDENCE, FEWEST_SEEDS, Difference
from agent.arena.game.world import OWN_FORECASTS
from agent.arena.storage.manifest import seed_ranges
from agent.arena.storage.outcome import counted
from agent.arena.storage.settings import Settings

# A profit below this share of tariff income is too near zero to take a percentage of.
_THINNEST_MARGIN = 0.05
_SEEDS_FOR_EVERY_WORLD = 12
_CAUSES_NAMED = 3


@dataclass(frozen=True)
class Why:
    heading: str
    causes: tuple[str, ...]


@dataclass(frozen=True)
class Verdict:
    headline: str
    details: tuple[str, ...]
    warning: str | None  # about the games that were not clean
    worlds: str | None = None
    whys: tuple[Why, ...] = ()


def verdict(results: Results) -> Verdict:
    warning = None
    if flagged := len(results.flagged):
        included = "those that are not void" if results.void else "them"
        warning = (
            f"Not clean: {flagged} of {counted(len(results.games), 'game')} had late, fallback "
            "or dropped slots, an early end, a fault, an exception, a refused move "
            "or errors on the server. "
            f"The figures include {included}."
        )
    left_out = _void_in_words(results)
    if results.unfinished:
        begun = counted(len(results.unfinished), "unfinished game")
        left_out.append(f"The figures leave out {begun}, whose records are kept.")
    if not results.games:
        return Verdict("No game has finished yet.", tuple(left_out), None)
    if results.void and results.paired.empty:
        headline, details = f"No result: {results.void[0].why_void[0]}.", []
    else:
        words = _tournament if results.is_tournament else _single_games
        headline, *details = (_comparison if results.is_comparison else words)(results)
    details += [*left_out, *_may_not_repeat(results), *_on_joined_games(results)]
    return Verdict(headline, tuple(details), warning, _worlds_in_words(results), _whys(results))


def _whys(results: Results) -> tuple[Why, ...]:
    whys, is_mean = [], results.counted["game"].nunique() > 1
    for _, rows in results.causes().groupby("label", sort=False):
        (label, against), difference = rows[["label", "against"]].iloc[0], rows["amount"].sum()
        gap = f"{amount(abs(difference))} {'more' if difference > 0 else 'less'} than {against}"
        where = " in their mean game" if is_mean else ""
        largest = rows[rows["cause"] != REMAINDER][:_CAUSES_NAMED]
        sentences, opposes = largest["sentence"], largest["amount"] * difference < 0
        if named := (*sentences[~opposes], *(f"Against that: {it}" for it in sentences[opposes])):
            whys.append(Why(f"Why {label} earned {gap}{where}", named))
    return tuple(whys)


def _void_in_words(results: Results) -> list[str]:
    if not (void := results.void):
        return []
    what = counted(len(void), "void game")
    if results.manifest.settings.rotates_seats:
        seeds = tuple({game.seed or 0 for game in void})
        what += f", and with {'them' if void[1:] else 'it'} all of seed"
        what += f"{'s' if seeds[1:] else ''} {seed_ranges(seeds)}"
    return [f"The figures leave out {what}: in {void[0].name}, {void[0].why_void[0]}."]


def _may_not_repeat(results: Results) -> list[str]:
    players = zip(results.manifest.settings.entrants, results.manifest.labels, strict=True)
    if not (outside := [label for player, label in players if player.is_outside]):
        return []
    return [
        f"Games with {' or '.join(outside)} may not repeat: "
        "the seed does not fix an outside broker's own random numbers."
    ]


def _on_joined_games(results: Results) -> list[str]:
    if not results.is_joined:
        return []
    lines, games = [], results.paired["game"].nunique()
    if results.unit == "seed":
        seeds = counted(results.paired["seed"].nunique(), "seed")
        lines.append(f"The server replayed its random numbers, so {games} games count as {seeds}.")
    if results.is_comparison and games:
        a, b = results.labels
        earlier = results.sat_before(a, b).sum()
        lines.append(f"{a} sat before {b} in {earlier} of {counted(games, 'game')}.")
    if games and _seats_are_uneven(results):
        lines.append(
            "Seats are not equal, and these were not shared evenly: play on with the server's "
            "--brokers in another order, or join with all the brokers in one command."
        )
    if opponents := sorted({name for game in results.games for name in game.opponents}):
        lines.append(f"The profits of {', '.join(opponents)} are unknown: they are private.")
    return lines


def _seats_are_uneven(results: Results) -> bool:
    """Whether a broker had one place among ours at least twice more often than another."""
    rows, places = results.paired, range(1, len(results.labels) + 1)
    had = pd.crosstab(rows["label"], rows.groupby("game")["seat"].rank())
    had = had.reindex(columns=places, fill_value=0)
    return bool((had.max(axis=1) - had.min(axis=1) > 1).any())


def _seeds_to_come(results: Results) -> bool:
    settled = {game.seed for game in results.void}.union(results.paired["seed"])
    return len(settled) < len(results.manifest.settings.seeds)


def _worlds_in_words(results: Results) -> str | None:
    if results.worlds.isna().all(axis=None):
        return None
    places, seasons, days, kinds = (
        ", ".join(map(str, results.worlds[name].dropna().unique())) for name in results.worlds
    )
    when = f"{seasons}, from {days}" if days and "," not in days else seasons
    forecasts = (
        "the file's own forecasts" if kinds == OWN_FORECASTS else kinds and f"{kinds} forecasts"
    )
    return f"Played in: {'; '.join(filter(None, [places, when, forecasts]))}."


def _comparison(results: Results) -> list[str]:
    a, b = results.labels[:2]
    profit, cost = results.difference(), results.difference("supply_cost_per_mwh")
    planned, unit = len(results.manifest.settings.seeds), results.unit
    if not profit.seeds:
        return ["Too few seeds to tell: none has been played in both seatings yet."]
    percentage = _percentage(results, profit)
    lines = [
        _headline(a, b, profit, unit),
        f"Profit per game, {a} minus {b}: {_summary(profit, unit, 0, percentage)}",
        f"Supply cost per MWh, {a} minus {b}: {_summary(cost, unit, 2)}"
        if cost.seeds
        else "Supply cost per MWh is not compared: a broker's net energy was near or below zero.",
    ]
    if profit.widening > 1:
        lines.append("Each seed had one seating, so the typical worth of a seat is taken out.")
    if 0 < cost.seeds < profit.seeds:
        left_out = counted(profit.seeds - cost.seeds, unit)
        lines.append(f"Supply cost leaves out {left_out} with net energy near or below zero.")
    if profit.mean * profit.typical.estimate < 0:
        lines.append(_against_the_mean(results, profit))
    if _seeds_to_come(results):
        done = "both seatings" if results.manifest.settings.seatings == 2 else "been"
        lines.append(f"Unfinished: {profit.seeds} of {planned} seeds have {done} played.")
    if profit.is_fair and not profit.typical.clear and profit.ties < profit.seeds:
        lines.append(_advice(profit, unit, results.manifest.settings))
    return lines


def _headline(a: str, b: str, profit: Difference, unit: str) -> str:
    seeds = counted(profit.seeds, unit)
    if profit.ties == profit.seeds:
        return f"No difference: {a} and {b} earned the same on {seeds}."
    typical = profit.typical
    leader, other = (a, b) if (typical.estimate or profit.mean) > 0 else (b, a)
    gain = f"typically by {amount(abs(typical.estimate))} per game"
    if typical.clear:
        sure = f"with {CONFIDENCE:.0%} confidence"
        return f"{leader} earned more than {other}, {gain}, over {seeds}, {sure}."
    if not profit.is_fair:
        return f"Too uneven seats to tell: {leader} is ahead of {other}, {gain}, over {seeds}."
    if typical.leaves_out_zero and profit.seeds >= FEWEST_SEEDS:
        return (
            f"{leader} is ahead of {other} on all {seeds}, {gain}, with "
            f"{_percent(typical.confidence)} confidence: the most that {seeds} can give."
        )
    hopeless = profit.seeds >= _SEEDS_FOR_EVERY_WORLD and profit.seeds_needed is None
    finding = "No clear difference" if hopeless else f"Too few {unit}s to tell"
    return f"{finding}: {leader} is ahead of {other}, {gain}, over {seeds}."


def _against_the_mean(results: Results, profit: Difference) -> str:
    leader = results.labels[0 if profit.mean > 0 else 1]
    row = int((profit.by_seed * profit.mean).argmax())
    seed = profit.by_seed.index[row]
    world = ", ".join(results.worlds.loc[[seed], ["place", "season"]].iloc[0].dropna())
    return (
        f"The mean favours {leader} instead, above all through {results.unit} {seed} ({world}), "
        f"where the difference was {amount(profit.by_seed.iloc[row], signed=True)}."
    )


def _advice(profit: Difference, unit: str, settings: Settings) -> str:
    if profit.typical.confidence < CONFIDENCE:
        advice = f"A verdict needs {CONFIDENCE:.0%}, and so at least 6 {unit}s."
        if settings.place or settings.weather or settings.boot_data or not settings.seeds:
            return advice
        return f"{advice} Any {_SEEDS_FOR_EVERY_WORLD} in a row meet each place in each season."
    finding = "The interval of the typical profit includes zero"
    if profit.seeds_needed is None:
        return f"{finding}, and the difference is tiny beside its spread."
    return f"{finding}. A difference this size needs about {profit.seeds_needed} {unit}s."


def _summary(difference: Difference, unit: str, decimals: int, percentage: str = "") -> str:
    def signed(value: float) -> str:
        return amount(value, decimals, signed=True)

    tally = f"won {difference.wins}, lost {difference.losses}"
    tally += f", tied {difference.ties}" if difference.ties else ""
    mean, typical = signed(difference.mean) + percentage, difference.typical
    if difference.seeds == 1:
        return f"{mean}; one {unit}, no interval; {tally}."
    return (
        f"typical {signed(typical.estimate)}, {_percent(typical.confidence)} interval "
        f"{signed(typical.low)} to {signed(typical.high)}; mean {mean}, {CONFIDENCE:.0%} interval "
        f"{signed(difference.low)} to {signed(difference.high)}; {tally}."
    )


def _percent(confidence: float) -> str:
    """Rounded down, so as never to claim more than there is."""
    return f"{math.floor(1000 * confidence) / 10:g}%"


def _percentage(results: Results, profit: Difference) -> str:
    base = results.by_seed.xs(results.labels[1], level="label")
    mean = base["profit"].mean()
    if base["profit"].min() <= 0 or mean < _THINNEST_MARGIN * base["tariff"].abs().mean():
        return ""
    return f" ({profit.mean / mean:+z.1%})"


def _tournament(results: Results) -> list[str]:
    table, planned = results.standings, len(results.manifest.settings.seeds)
    if table.empty:
        return ["Too few seeds to tell: none has had all of its games played yet."]
    seeds, first = results.paired["seed"].nunique(), table.iloc[0]
    winners = " and ".join(table.index[table["rank"] == 1])
    unit = results.unit
    score = f"a score of {amount(first['score'], 2, signed=True)}, over {counted(seeds, unit)}"
    shared = (table["rank"] == 1).sum() > 1
    lines = [f"{winners} {'share the first place' if shared else 'came first'}, with {score}."]
    if seeds > 1:
        lines.append(
            f"With the {unit}s resampled, {table.index[0]} comes first "
            f"{_percent(first['chance_1'])} of the time."
        )
    if seeds < _SEEDS_FOR_EVERY_WORLD:
        advice = f" Any {_SEEDS_FOR_EVERY_WORLD} in a row meet each place in each season."
        lines.append(
            f"Resampling so few {unit}s overstates how sure the ranks are.{advice * bool(planned)}"
            if seeds > 1
            else f"One {unit} cannot say how sure the ranks are."
        )
    if _seeds_to_come(results):
        lines.append(f"Unfinished: {seeds} of {planned} seeds have had all of their games played.")
    return lines


def _single_games(results: Results) -> list[str]:
    profits = results.means["profit"]
    games = len(results.games) - len(results.void)
    span = "in one game" if games == 1 else f"per game, over {games} games"
    if len(profits) == 1:
        return [f"{profits.index[0]} made a profit of {amount(profits.iloc[0])} {span}."]
    lines = [f"{profits.idxmax()} had the highest profit: {amount(profits.max())} {span}."]
    if results.manifest.settings.command == "play":
        lines.append("Seats are not equal, so one game proves nothing: use wavetac compare.")
    return lines
