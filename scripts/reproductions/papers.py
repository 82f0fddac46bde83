"""Each paper's experiment on the series at hand, beside its figures, yesterday's value and ridge.

The data folder holds series/maine-price-2010.csv and the others named below, each with the columns
timestamp and price or load. docs/forecast-accuracy.md sums up its tables.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import typer

import forecaster
from forecaster import Backtest, metrics
from forecaster.models import Model
from forecaster.models.learned import Learned, Member
from forecaster.models.learners.llwnn import WaveletLearner, kintsakis_inputs
from forecaster.models.learners.lssvm import PeriodMachines
from scripts.tables import print_table

HORIZONS = (1, 8, 16, 24)
# Tables III and IV: the test's first day, then half SMAPE and RMSE at each horizon. Tests start on
# the Monday of the first ISO week named. For Dominion and Houston only another year is at hand.
KINTSAKIS = {
    "maine-price-2010": ("2010-05-17", (3.04, 5.06, 4.89, 5.55), (4.56, 7.01, 6.69, 7.45)),
    "nyc-price-2012": ("2012-07-16", (4.21, 10.42, 12.59, 11.04), (9.93, 30.91, 35.08, 32.13)),
    "greece-load-2010-2011": ("2010-11-15", (0.73, 1.06, 1.08, 1.2), (102.4, 151.5, 152.7, 171.8)),
    "dominion-price-2025": ("2025-06-09", (3.06, 7.22, 8.82, 10.23), (4.71, 12.2, 15.95, 18.04)),
    "houston-price-2018": ("2018-10-08", (3.78, 4.87, 4.82, 4.94), (2.77, 3.91, 3.89, 4.24)),
}
FITTED_ONCE = {"train_days": 21, "retrain_days": 14}
PANY_WMAPE = 8.63
# MAPE in 2016 of the plain network and of the belief network.
DEDINEC = {"seepex": (9.28, 9.07), "cropex": (16.9, 16.7), "ibex": (21.5, 21.4)}
SEEDS = (0, 1, 2)

Row = Sequence[str]


class Paper(StrEnum):
    kintsakis = "kintsakis"
    pany = "pany"
    xue = "xue"
    dedinec = "dedinec"


def read(folder: Path, name: str) -> pd.Series[float]:
    return pd.read_csv(folder / f"{name}.csv", index_col=0, parse_dates=True).iloc[:, 0]


def trial(series: pd.Series[float], start: str, days: int, **settings: Any) -> Backtest:
    return forecaster.backtest(series, start, days, level=None, **settings)


def kintsakis(folder: Path) -> Iterator[Row]:
    """Half SMAPE % / RMSE over two weeks."""
    lags = Learned("llwnn on 48 lags", [Member(WaveletLearner(kintsakis_inputs))])
    runs: list[tuple[str | Model, str, dict[str, int]]] = [
        ("llwnn", "daily, all history", {}),
        ("llwnn", "daily, 3 weeks", {"train_days": 21}),
        ("llwnn", "once, 3 weeks", FITTED_ONCE),
        (lags, "once, 3 weeks", FITTED_ONCE),
        ("ridge", "daily, all history", {}),
        ("ridge", "once, 3 weeks", FITTED_ONCE),
        ("yesterday", "", {}),
    ]
    yield "Series", "Model", "Fitted", *(f"{hours} h" for hours in HORIZONS)
    for name, (start, *figures) in KINTSAKIS.items():
        series = read(folder, name)
        published = (f"{smape:.2f} / {rmse:g}" for smape, rmse in zip(*figures, strict=True))
        yield f"{name}, from {start}", "paper", "once, 3 weeks", *published
        for model, fitted, settings in runs:
            tests = [trial(series, start, 14, model=model, horizon=h, **settings) for h in HORIZONS]
            cells = (f"{test.scores.smape_half:.2f} / {test.scores.rmse:.4g}" for test in tests)
            yield "", tests[0].model, fitted, *cells


def pany(folder: Path) -> Iterator[Row]:
    """MAPE % of load scaled from 0 to 1 over two months. Each week is fitted on the one before."""
    yield "Period", "Model", "Ahead", "WMAPE", "Worst week", "Worst day", "WMAPE in MW"
    yield "2006-06-01 to 2006-07-31", "paper", "1 h", f"{PANY_WMAPE}", "", "", ""
    for first, last in (("2006-06-01", "2006-07-31"), ("2008-07-01", "2008-08-31")):
        series = read(folder, f"isone-load-{first[:4]}")
        period = series[(series.index >= first) & (series.index <= f"{last} 23:00")]
        start, weeks = str(period.index[168]), len(period) // 168 - 1
        for horizon in (1, 24):
            for model in ("llwnn-pany", "llwnn", "ridge", "yesterday"):
                settings = {"horizon": horizon, "train_days": 7, "retrain_days": 7}
                table = trial(series, start, 7 * weeks, model=model, **settings).table
                megawatts = table[["actual", "forecast"]].to_numpy().T
                scaled = (megawatts - period.min()) / (period.max() - period.min())
                weekly, daily = (mapes(scaled, hours) for hours in (168, 24))
                figures = np.mean(weekly), max(weekly), max(daily), np.mean(mapes(megawatts, 168))
                yield f"{first} to {last}", model, f"{horizon} h", *(f"{x:.2f}" for x in figures)


def mapes(actual_and_forecast: Any, hours: int) -> list[float]:
    actual, forecast = actual_and_forecast.reshape(2, -1, hours)
    return [metrics.mape(*pair) for pair in zip(actual, forecast, strict=True)]


def xue(folder: Path) -> Iterator[Row]:
    """Day-ahead MAE / MAPE % over the last eight weeks, refitted weekly."""
    yield "Series", "lssvm, tuned", "lssvm, untuned", "ridge", "yesterday"
    for name in ("maine-price-2010", "nyc-price-2012", "houston-price-2018", "seepex-price-2018"):
        series = read(folder, name)
        untuned = Learned("lssvm, untuned", [Member(PeriodMachines(tuned=False))])
        scores = [
            trial(series, str(series.index[-56 * 24]), 56, model=model, retrain_days=7).scores
            for model in ("lssvm", untuned, "ridge", "yesterday")
        ]
        yield name, *(f"{s.mae:.3f} / {s.mape:.2f}" for s in scores)


def dedinec(folder: Path) -> Iterator[Row]:
    """Day-ahead MAE / MAPE % over the last quarter of 2018, refitted weekly, for three seeds."""
    yield "Market", "Paper's MAPE, mlp and dbn", "mlp", "dbn", "ridge", "yesterday"
    for market, (plain, belief) in DEDINEC.items():
        series, cells = read(folder, f"{market}-price-2018"), []
        place = {"seepex": "RS", "cropex": "HR", "ibex": "BG"}[market]
        for model in ("mlp", "dbn", "ridge", "yesterday"):
            settings = {"model": model, "retrain_days": 7, "holidays": place}
            seeds = SEEDS if model in ("mlp", "dbn") else SEEDS[:1]
            runs = [trial(series, "2018-10-02", 91, seed=seed, **settings).scores for seed in seeds]
            maes, mape = [run.mae for run in runs], np.mean([run.mape for run in runs])
            spread = f" ({min(maes):.2f} to {max(maes):.2f})" if len(runs) > 1 else ""
            cells.append(f"{np.mean(maes):.2f}{spread} / {mape:.1f}")
        yield market.upper(), f"{plain}, {belief}", *cells


def main(
    data: Annotated[Path, typer.Argument(envvar="WAVETAC_DATA", exists=True, file_okay=False)],
    paper: Annotated[list[Paper] | None, typer.Option(help="Default: all four.")] = None,
) -> None:
    experiments = {"kintsakis": kintsakis, "pany": pany, "xue": xue, "dedinec": dedinec}
    for name in paper or list(Paper):
        rows = experiments[name](data / "series")
        header = next(rows)
        print(f"## {name.title()}\n\n{experiments[name].__doc__}\n")
        print_table(header, rows)


if __name__ == "__main__":
    typer.run(main)
