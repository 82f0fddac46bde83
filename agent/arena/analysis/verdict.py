"""The results in words, for the terminal and the report alike."""

import math
from dataclasses import dataclass

from agent.arena.analysis.figures import amount
from agent.arena.analysis.results import Results
from agent.arena.analysis.statistics import CONFIDENCE, FEWEST_SEEDS, Difference
from agent.arena.game.world import OWN_FORECASTS
from agent.arena.storage.manifest import seed_ranges
from agent.arena.storage.outcome import counted
from agent.arena.storage.settings import Settings

# A profit below this share of tariff income is too near zero to take a percentage of.
_THINNEST_MARGIN = 0.05
_SEEDS_FOR_EVERY_WORLD = 12


@dataclass(frozen=True)
class Verdict:
    headline: str
    details: tuple[str, ...]
    warning: str | None  # about the games that were not clean
    worlds: str | None = None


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
        words = {"compare": _comparison, "tournament": _tournament}
        headline, *details = words.get(results.manifest.settings.command, _single_games)(results)
    details += [*left_out, *_may_not_repeat(results)]
    return Verdict(headline, tuple(details), warning, _worlds_in_words(results))


def _void_in_words(results: Results) -> list[str]:
    if not (void := results.void):
        return []
    what = counted(len(void), "void game")
    if results.manifest.settings.rotates_seats:
        seeds = tuple({game.seed or 0 for game in void})
        what += f", and with {'them' if void[1:] else 'it'} all of seed"
        what += f"{'s' if seeds[1:] else ''} {seed_ranges(seeds)}"
    return [f"The figures leave out {what}: in {void[0].name}, {' and '.join(void[0].why_void)}."]


def _may_not_repeat(results: Results) -> list[str]:
    players = zip(results.manifest.settings.entrants, results.manifest.labels, strict=True)
    if not (outside := [label for player, label in players if player.is_outside]):
        return []
    return [
        f"Games with {' or '.join(outside)} may not repeat: "
        "the seed does not fix an outside broker's own random numbers."
    ]


def _seeds_to_come(results: Results) -> bool:
    settled = {game.seed for game in results.void}.union(results.paired["seed"])
    return len(settled) < len(results.manifest.settings.seeds)


def _worlds_in_words(results: Results) -> str | None:
    """None on someone else's server."""
    if results.worlds.empty:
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
    if profit.mean * profit.typical.estimate < 0:
        lines.append(_against_the_mean(results, profit))
    if _seeds_to_come(results):
        lines.append(f"Unfinished: {profit.seeds} of {planned} seeds have both seatings played.")
    if not profit.typical.clear and profit.ties < profit.seeds:
        lines.append(_advice(profit, results.manifest.settings))
    return lines


def _headline(a: str, b: str, profit: Difference) -> str:
    seeds = counted(profit.seeds, "seed")
    if profit.ties == profit.seeds:
        return f"No difference: {a} and {b} earned the same on {seeds}."
    typical = profit.typical
    leader, other = (a, b) if (typical.estimate or profit.mean) > 0 else (b, a)
    gain = f"typically by {amount(abs(typical.estimate))} per game"
    if typical.clear:
        sure = f"with {CONFIDENCE:.0%} confidence"
        return f"{leader} earned more than {other}, {gain}, over {seeds}, {sure}."
    if typical.leaves_out_zero and profit.seeds >= FEWEST_SEEDS:
        return (
            f"{leader} is ahead of {other} on all {seeds}, {gain}, with "
            f"{_percent(typical.confidence)} confidence: the most that {seeds} can give."
        )
    hopeless = profit.seeds >= _SEEDS_FOR_EVERY_WORLD and profit.seeds_needed is None
    finding = "No clear difference" if hopeless else "Too few seeds to tell"
    return f"{finding}: {leader} is ahead of {other}, {gain}, over {seeds}."


def _against_the_mean(results: Results, profit: Difference) -> str:
    leader = results.labels[0 if profit.mean > 0 else 1]
    row = int((profit.by_seed * profit.mean).argmax())
    seed = profit.by_seed.index[row]
    world = ", ".join(results.worlds.loc[[seed], ["place", "season"]].iloc[0].dropna())
    return (
        f"The mean favours {leader} instead, above all through seed {seed} ({world}), "
        f"where the difference was {amount(profit.by_seed.iloc[row], signed=True)}."
    )


def _advice(profit: Difference, settings: Settings) -> str:
    if profit.typical.confidence < CONFIDENCE:
        advice = f"A verdict needs {CONFIDENCE:.0%}, and so at least 6 seeds."
        if settings.place or settings.weather or settings.boot_data:
            return advice
        return f"{advice} Any {_SEEDS_FOR_EVERY_WORLD} in a row meet each place in each season."
    finding = "The interval of the typical profit includes zero"
    if profit.seeds_needed is None:
        return f"{finding}, and the difference is tiny beside its spread."
    return f"{finding}. A difference this size needs about {profit.seeds_needed} seeds."


def _summary(difference: Difference, decimals: int, percentage: str = "") -> str:
    def signed(value: float) -> str:
        return amount(value, decimals, signed=True)

    tally = f"won {difference.wins}, lost {difference.losses}"
    tally += f", tied {difference.ties}" if difference.ties else ""
    mean, typical = signed(difference.mean) + percentage, difference.typical
    if difference.seeds == 1:
        return f"{mean}; one seed, no interval; {tally}."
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
    score = f"a score of {amount(first['score'], 2, signed=True)}, over {counted(seeds, 'seed')}"
    shared = (table["rank"] == 1).sum() > 1
    lines = [f"{winners} {'share the first place' if shared else 'came first'}, with {score}."]
    if seeds > 1:
        lines.append(
            f"With the seeds resampled, {table.index[0]} comes first "
            f"{_percent(first['chance_1'])} of the time."
        )
    if seeds < _SEEDS_FOR_EVERY_WORLD:
        lines.append(
            "Resampling so few seeds overstates how sure the ranks are. "
            f"Any {_SEEDS_FOR_EVERY_WORLD} in a row meet each place in each season."
            if seeds > 1
            else "One seed cannot say how sure the ranks are."
        )
    if _seeds_to_come(results):
        lines.append(f"Unfinished: {seeds} of {planned} seeds have had all of their games played.")
    return lines


def _single_games(results: Results) -> list[str]:
    profits = results.means["profit"]
    games = len(results.games)
    span = "in one game" if games == 1 else f"per game, over {games} games"
    if len(profits) == 1:
        return [f"{profits.index[0]} made a profit of {amount(profits.iloc[0])} {span}."]
    lines = [f"{profits.idxmax()} had the highest profit: {amount(profits.max())} {span}."]
    if results.manifest.settings.command == "play":
        lines.append("Seats are not equal, so one game proves nothing: use wavetac compare.")
    return lines
