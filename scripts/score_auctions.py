"""Scores the shipped networks' forecasts of the next auction beside gradient boosting's.

The games are new ones, on seeds that no training saw. Gradient boosting learns from the games of
train_auctions.py, which are played first if they are not in the folder.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor

from agent.broker.parts.price.auctions.outcomes import TARGETS, Target
from agent.broker.parts.price.auctions.weights import load_banks
from forecaster.swarm.losses import sample_losses
from scripts.tables import print_table
from scripts.train_auctions import (
    FIRST_ROUND,
    HINTS,
    OURS,
    SAMPLE,
    SECOND_ROUND,
    game,
    joined,
    recorded,
)
from strategies.units import Floats

UNSEEN = [
    game(seed, OURS, rival)
    for seed, rival in zip(range(2001, 2013), cycle((SAMPLE, HINTS, HINTS, SAMPLE, OURS)))
]
COLUMNS = {
    "dump": "Dump: Brier",
    "demand": "Demand: Brier",
    "dump_volume": "Dump's volume",
    "demand_volume": "Demand's volume",
    "dump_limit": "Dump's price",
    "demand_limit": "Demand's price",
}
HEADS = {head: target for head, target in enumerate(TARGETS["next"]) if target.outcome in COLUMNS}


def boosted(inputs: Floats, outcomes: Floats, target: Target, new_inputs: Floats) -> Floats:
    known = np.isfinite(outcomes)
    settings = {"max_iter": 400, "early_stopping": True, "random_state": 0}
    if target.loss.name == "log":
        classifier = HistGradientBoostingClassifier(**settings).fit(inputs[known], outcomes[known])
        return np.asarray(classifier.predict_proba(new_inputs)[:, 1])
    regressor = HistGradientBoostingRegressor("quantile", quantile=target.loss.quantile, **settings)
    return np.asarray(regressor.fit(inputs[known], outcomes[known]).predict(new_inputs))


def constant(outcomes: Floats, target: Target) -> float:
    if target.loss.name == "log":
        return float(np.nanmean(outcomes))
    return float(np.nanquantile(outcomes, target.loss.quantile))


def scores(forecasts: Floats, outcomes: Floats) -> list[float]:
    """Brier scores of the chances, and pinball losses as means over each quantity's quantiles."""
    losses: dict[str, list[float]] = {name: [] for name in COLUMNS}
    for head, (name, loss) in HEADS.items():
        kind = "squared" if loss.name == "log" else loss.name
        by_sample = sample_losses(kind, forecasts[:, head], outcomes[:, head], loss.quantile)
        losses[name].append(float(np.nanmean(by_sample)))
    return [float(np.mean(values)) for values in losses.values()]


def main(
    out: Annotated[Path, typer.Option(help="For the games.")] = Path("results/training"),
    jobs: Annotated[int, typer.Option(min=1, help="Games at once.")] = os.cpu_count() or 1,
) -> None:
    with ThreadPoolExecutor(jobs) as threads:
        seen = list(threads.map(partial(recorded, out / "first"), FIRST_ROUND))
        seen += threads.map(partial(recorded, out / "second"), SECOND_ROUND)
        unseen = list(threads.map(partial(recorded, out / "unseen"), UNSEEN))
    inputs, outcomes = joined(seen, "next")
    new_inputs, new_outcomes = joined(unseen, "next")
    constants, boosting = np.full((2, *new_outcomes.shape), np.nan)
    for head, target in HEADS.items():
        constants[:, head] = constant(outcomes[:, head], target)
        boosting[:, head] = boosted(inputs, outcomes[:, head], target, new_inputs)
    forecasts = {
        "A constant": constants,
        "`linear-market`": load_banks("linear")["next"].predict(new_inputs),
        "`llwnn-no-swarm`": load_banks("placed")["next"].predict(new_inputs),
        "`llwnn-market`": load_banks("swarm")["next"].predict(new_inputs),
        "Gradient boosting": boosting,
    }
    print(f"{len(new_inputs):,} auctions of {len(unseen)} games\n")
    rows = (
        [name, *(f"{score:.4f}" for score in scores(forecast, new_outcomes))]
        for name, forecast in forecasts.items()
    )
    print_table(["", *COLUMNS.values()], rows)


if __name__ == "__main__":
    typer.run(main)
