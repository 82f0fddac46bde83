"""The open day-ahead benchmark of Lago et al. (2021), beside its published forecasts.

The data folder holds epf/NP.csv and epf/Forecasts_NP_DNN_LEAR_ensembles.csv, and so on for each
market. Results are in docs/forecast-accuracy.md.
"""

import sys
import time
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

import forecaster
from forecaster import metrics

TEST_DAYS = 728
PUBLISHED = ("LEAR Ensemble", "DNN Ensemble")
HEADER = ["Market", "MAE", *PUBLISHED, "rMAE", "90% covers", "CPU s", "Wall s"]


def benchmark(folder: Path, market: str, model: str, days: int) -> list[str]:
    data = pd.read_csv(folder / f"{market}.csv", index_col=0, parse_dates=True)
    cpu, wall = time.process_time(), time.perf_counter()
    result = forecaster.backtest(
        data,
        data.index[-24 * days],
        days,
        column=data.columns[0],
        model=model,
        note=lambda note: print(f"{market}: {note}", file=sys.stderr),
    )
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    scores = result.scores
    return [
        market,
        f"{scores.mae:.3f}",
        *rivals(folder / f"Forecasts_{market}_DNN_LEAR_ensembles.csv", result.table),
        f"{scores.rmae:.3f}",
        f"{scores.coverage:.1f}%",
        f"{cpu:.0f}",
        f"{wall:.0f}",
    ]


def rivals(path: Path, table: pd.DataFrame) -> list[str]:
    """Each published model's MAE, and the p-value of our being no better."""
    if not path.exists():
        return ["-"] * len(PUBLISHED)
    published = pd.read_csv(path, index_col=0, parse_dates=True).loc[table.index]
    ours = table["error"].abs().resample("D").mean().to_numpy()
    cells = []
    for name in PUBLISHED:
        theirs = (published[name] - table["actual"]).abs().resample("D").mean().to_numpy()
        _, p_value = metrics.diebold_mariano(ours, theirs)
        cells.append(f"{theirs.mean():.3f} (p = {p_value:.1g})")
    return cells


def main(
    data: Annotated[Path, typer.Argument(envvar="WAVETAC_DATA", exists=True, file_okay=False)],
    market: Annotated[list[str] | None, typer.Option(help="Default: NP, PJM and DE.")] = None,
    model: str = "ensemble",
    days: Annotated[int, typer.Option(min=1, max=TEST_DAYS, help="The last N days.")] = TEST_DAYS,
) -> None:
    print("|", " | ".join(HEADER), "|\n" + "|---" * len(HEADER) + "|")
    for name in market or ("NP", "PJM", "DE"):
        print("|", " | ".join(benchmark(data / "epf", name, model, days)), "|", flush=True)


if __name__ == "__main__":
    typer.run(main)
