"""The open day-ahead benchmark of Lago et al. (2021), beside its published forecasts.

The data folder holds epf/NP.csv and epf/Forecasts_NP_DNN_LEAR_ensembles.csv, and so on for each
market. One pass of the ensemble also scores each of its members, and its wavelet member with
the swarm off. Results are in docs/forecast-accuracy.md.
"""

import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer

import forecaster
from forecaster import metrics
from forecaster.features.samples import Samples, Singles
from forecaster.history import DAY, Floats, History
from forecaster.models import catalog
from forecaster.models.contract import State, Task
from forecaster.models.learned import Learned, Member
from forecaster.models.learners.llwnn import WaveletLearner
from scripts.tables import print_table

TEST_DAYS = 728
PUBLISHED = ("LEAR Ensemble", "DNN Ensemble")
MEMBERS = (
    *("ridge", "hour network 1", "hour network 2", "day network", "kernel regression", "llwnn"),
    *("ridge, a week's ranks", "ridge, ranks", "hour network, ranks", "day network, ranks"),
    *("kernel regression, ranks", "llwnn, ranks"),
)
WAVELETS, SWARM_OFF = MEMBERS[-1], "llwnn, ranks, swarm off"


class Watched(Learned):
    """It also keeps the forecasts that each member would have made alone."""

    def __init__(self, members: Sequence[Member]) -> None:
        super().__init__("ensemble", members)
        self.alone: dict[str, list[Floats]] = defaultdict(list)

    def _ask_member(self, index: int, samples: Samples) -> Singles:
        squashed = super()._ask_member(index, samples)
        self.alone[MEMBERS[index]].append(samples.restore(squashed).ravel())
        return squashed


class WatchedEnsemble(Watched):
    def __init__(self) -> None:
        super().__init__(catalog.ensemble("ensemble", 0, "auto").members)
        # In the same place among the members, the twin draws the same samples as the original.
        self._twin = Watched([_only_wavelets(member) for member in self.members])

    def _fit(self, history: History, task: Task, previous: State) -> State:
        self._twin.fit(history, task.leads, once_a_day=True)
        return super()._fit(history, task, previous)

    def _predict(self, history: History, task: Task) -> Floats:
        forecast = super()._predict(history, task)
        self._twin.predict(history)
        self.alone[SWARM_OFF] = self._twin.alone[WAVELETS]
        return forecast


def _only_wavelets(member: Member) -> Member:
    if isinstance(member.learner, WaveletLearner):
        return replace(member, learner=replace(member.learner, swarm_rounds=0))
    return replace(member, daily_weight=0, hourly_weight=0, ranked_weight=0)


def benchmark(folder: Path, market: str, model: str, days: int) -> dict[str, str]:
    """One market's column of the table."""
    data = pd.read_csv(folder / f"{market}.csv", index_col=0, parse_dates=True)
    ensemble = WatchedEnsemble()
    result = forecaster.backtest(
        data,
        data.index[-DAY * days],
        days,
        column=data.columns[0],
        model=ensemble if model == "ensemble" else model,
        note=lambda note: print(f"{market}: {note}", file=sys.stderr),
    )
    forecasts = {model: result.table["forecast"].to_numpy()}
    forecasts |= {name: np.ravel(every_day[-days:]) for name, every_day in ensemble.alone.items()}
    if (path := folder / f"Forecasts_{market}_DNN_LEAR_ensembles.csv").exists():
        published = pd.read_csv(path, index_col=0, parse_dates=True).loc[result.table.index]
        forecasts |= {name: published[name].to_numpy() for name in PUBLISHED}

    actual = result.table["actual"].to_numpy()
    daily = {name: np.abs(f - actual).reshape(-1, DAY).mean(1) for name, f in forecasts.items()}
    cells = {f"MAE, {name}": f"{errors.mean():.3f}" for name, errors in daily.items()}
    for ours, reference in [*((model, name) for name in PUBLISHED), (WAVELETS, SWARM_OFF)]:
        if reference in daily:
            _, p_value = metrics.diebold_mariano(daily[ours], daily[reference])
            cells[f"p, {ours} against {reference}"] = f"{p_value:.1g}"
    return cells | {
        f"Relative MAE, {model}": f"{result.scores.rmae:.3f}",
        f"90% interval covers, {model}": f"{result.scores.coverage:.1f}%",
    }


def main(
    data: Annotated[Path, typer.Argument(envvar="WAVETAC_DATA", exists=True, file_okay=False)],
    market: Annotated[list[str] | None, typer.Option(help="Default: NP, PJM and DE.")] = None,
    model: Annotated[str, typer.Option(help="A model's name, or module:Class.")] = "ensemble",
    days: Annotated[int, typer.Option(min=1, max=TEST_DAYS, help="The last N days.")] = TEST_DAYS,
) -> None:
    markets = market or ("NP", "PJM", "DE")
    table = pd.DataFrame({name: benchmark(data / "epf", name, model, days) for name in markets})
    print_table(["", *table.columns], table.fillna("-").itertuples())


if __name__ == "__main__":
    typer.run(main)
