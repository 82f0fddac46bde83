"""The results as tables of text, for the terminal and the report alike."""

from itertools import combinations

from agent.arena.analysis.amounts import UNKNOWN, amount, figure
from agent.arena.analysis.results import Results
from agent.arena.storage.profits import COMPONENTS
from bridge.weather.worlds import SEASONS

Rows = list[tuple[str, list[str]]]


def accounts_table(results: Results) -> Rows:
    """Rows of a title and a figure for each broker of `results.means`."""
    rows = {name: (name, 0) for name in ("profit", *COMPONENTS)}
    rows["energy_mwh"] = "energy, MWh", 0
    rows["supply_cost_per_mwh"] = "supply cost per MWh", 2
    return [
        (title, [amount(value, decimals) for value in results.means[name]])
        for name, (title, decimals) in rows.items()
    ]


def forecasts_table(results: Results) -> Rows:
    """A heading, and then a row for each broker that forecast prices."""
    errors = results.forecast_errors
    rows = [(str(label), [figure(value, 2) for value in row]) for label, row in errors.iterrows()]
    heading = "price, 24 timeslots ahead", ["SMAPE %", "largest", "RMSE"]
    return [heading, *rows] if rows else []


def worlds_table(results: Results) -> Rows:
    """For a comparison, rows of a title, the seeds, each broker's mean profit, and A minus B.

    A long table ends with a row for each place and one for each season.
    """
    if not results.is_comparison or results.paired.empty:
        return []
    worlds = results.worlds.fillna(UNKNOWN).loc[results.by_seed.index.unique("seed")]
    groupings = [["season"] if results.is_joined else ["place", "season"]]
    if len(results.by_world()) > len(SEASONS):
        groupings += [["place"], ["season"]]
    rows = []
    for columns in groupings:
        means, seeds = results.by_world(*columns), worlds.groupby(columns).size()
        table = means.assign(_difference=means.iloc[:, 0] - means.iloc[:, 1]).to_numpy()
        named = zip(means.index.to_frame().to_numpy().tolist(), seeds, table, strict=True)
        for names, count, (*profits, gain) in sorted(named, key=lambda row: _in_order(row[0])):
            title = ", ".join(names) if len(names) > 1 else f"all of {names[0]}"
            rows.append((title, [str(count), *map(amount, profits), amount(gain, signed=True)]))
    return rows


def _in_order(names: list[str]) -> list[tuple[int, str]]:
    return [(SEASONS.index(name) if name in SEASONS else 0, name) for name in names]


def standings_table(results: Results) -> Rows:
    """For a tournament, a heading and then a row for each broker."""
    if not results.is_tournament or results.standings.empty:
        return []
    table = results.standings
    sizes = [name.removeprefix("score_") for name in table.filter(like="score_").columns]
    ranks = range(1, len(table) + 1)
    heading = ["rank", "score", "95% interval", *(f"games of {size}" for size in sizes)]
    rows = [("standings", [*heading, "mean profit", *(f"rank {rank}" for rank in ranks)])]
    for label, row in table.iterrows():
        score, low, high, *by_size = (
            figure(row[name], 2, signed=True)
            for name in ("score", "low", "high", *(f"score_{size}" for size in sizes))
        )
        interval = UNKNOWN if low == UNKNOWN else f"{low} to {high}"
        chances = [UNKNOWN if low == UNKNOWN else f"{row[f'chance_{n}']:.0%}" for n in ranks]
        cells = [figure(row["rank"]), score, interval, *by_size, amount(row["mean_profit"])]
        rows.append((str(label), cells + chances))
    return rows


def head_to_heads(results: Results) -> Rows:
    """For a tournament, a heading and then each broker's typical gain over each of the others.

    With it go the seeds won and lost, and a star if the pair meets the rule of the verdict.
    """
    if not results.is_tournament or results.standings.empty:
        return []
    labels = list(results.standings.index)
    cells = {(label, label): "" for label in labels}
    for a, b in combinations(labels, 2):
        gain = results.difference("profit", a, b)
        typical, star = gain.typical.estimate, "*" * gain.typical.clear
        cells[a, b] = f"{amount(typical, signed=True)} ({gain.wins}-{gain.losses}){star}"
        cells[b, a] = f"{amount(-typical, signed=True)} ({gain.losses}-{gain.wins}){star}"
    return [("head to head", labels), *((a, [cells[a, b] for b in labels]) for a in labels)]
