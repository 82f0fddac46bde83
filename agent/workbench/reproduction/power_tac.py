"""Tables V and VI of Kintsakis et al.: their broker with and without its forecast."""

import math

from agent.arena.analysis.results import Results
from agent.workbench.reproduction.tables import PAPER, Table

BROKERS = "paper", "baseline"
RULES = "2014"
_PROFITS = 3_433_582, 1_970_528
_ERRORS = 4.74, 33.41, 3.34


def gain_percent(with_forecast: float, without: float) -> float:
    """A loss is no base for a percentage."""
    return 100 * (with_forecast / without - 1) if without > 0 else math.nan


def profits(results: Results) -> tuple[float, float]:
    with_forecast, without = results.means["profit"].reindex(BROKERS)
    return with_forecast, without


def table_5(results: Results) -> Table:
    ours = profits(results)
    games = f"the mean of games of {results.manifest.settings.timeslots} timeslots"
    return Table.of(
        "Kintsakis et al., table V: profit",
        "The gain depends on the tariffs, and Mertacor's are unknown.",
        ["source", "enhanced", "plain", "gain_percent"],
        [
            (PAPER, *map(float, _PROFITS), gain_percent(*_PROFITS), ""),
            ("wavetac", *ours, gain_percent(*ours), f"{games}, with the sample broker's tariffs"),
        ],
    )


def table_6(results: Results) -> Table:
    ours, naive = results.forecast_errors.reindex(BROKERS).to_numpy().tolist()
    caveat = f"over {results.counted['game'].nunique()} games, with today's customers"
    return Table.of(
        "Kintsakis et al., table VI: the price forecast, 24 timeslots ahead",
        "SMAPE is |F - A| / (F + A), in percent.",
        ["source", *results.forecast_errors.columns],
        [(PAPER, *_ERRORS, ""), ("wavetac", *ours, caveat), ("yesterday's price", *naive, caveat)],
    )
