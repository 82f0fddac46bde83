"""The experiments of Pany, of Xue et al., and of Dedinec and Dedinec."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from agent.workbench.reproduction.data import Data, Period, Sample
from agent.workbench.reproduction.tables import PAPER, Table
from forecaster import metrics
from forecaster.models.learned import Learned, Member
from forecaster.models.learners.lssvm import PeriodMachines
from strategies.units import DAY, WEEK, Floats

# Pany's two months begin a week before these days, which is the first week of training.
_PANY_WMAPE = {
    Period("isone-load-2006", "2006-06-08", 49, "one hour ahead is our reading", 21): 8.63,
    Period("isone-load-2008", "2008-07-08", 49, "the paper has no figure", 21): math.nan,
}
_XUE = [
    Period(series, first_day, 56, "not the paper's market")
    for series, first_day in {
        "maine-price-2010": "2010-09-12",
        "nyc-price-2012": "2012-09-09",
        "houston-price-2018": "2018-09-09",
        "seepex-price-2018": "2018-11-06",
    }.items()
]
# Whose holidays apply, and the paper's MAPE for the plain network and the belief network.
_DEDINEC = {"seepex": ("RS", 9.28, 9.07), "cropex": ("HR", 16.9, 16.7), "ibex": ("BG", 21.5, 21.4)}
_SEEDS = {"mlp": 3, "dbn": 3, "ridge": 1, "yesterday": 1}


def pany(data: Data) -> Table:
    rows: list[Sequence[object]] = []
    for period, published in _PANY_WMAPE.items():
        for sample in data.samples(period):
            if not math.isnan(published):
                rows.append((period.series, PAPER, 1, published, *[math.nan] * 3, ""))
            rows += _weekly_errors(sample)
    return Table.of(
        "Pany: load in New England",
        "MAPE in percent, of load scaled from 0 to 1. Each week is fitted on the one before.",
        ["series", "model", "hours_ahead", "wmape", "worst_week", "worst_day", "wmape_unscaled"],
        rows,
    )


def xue(data: Data) -> Table:
    rows: list[Sequence[object]] = []
    for sample in (sample for period in _XUE for sample in data.samples(period)):
        untuned = Learned("lssvm, untuned", [Member(PeriodMachines(tuned=False))])
        for model in ("lssvm", untuned, "ridge", "yesterday"):
            test, period = sample.tested(model=model, retrain_days=7), sample.period
            rows.append(
                (period.series, test.model, test.scores.mae, test.scores.mape, period.caveat)
            )
    return Table.of(
        "Xue et al.: a support vector machine, tuned by bacterial colony chemotaxis",
        "Day-ahead errors over eight weeks, refitted weekly. The paper has no figures to compare.",
        ["series", "model", "mae", "mape"],
        rows,
    )


def dedinec(data: Data) -> Table:
    rows: list[Sequence[object]] = []
    for market, (country, plain, belief) in _DEDINEC.items():
        own = Period(f"{market}-price-2016", "2016-10-02", 91, "the paper names no test days")
        for sample in data.samples(
            own, Period(f"{market}-price-2018", "2018-10-02", 91, "2018, not 2016")
        ):
            series, caveat = sample.period.series, sample.period.caveat
            rows.append((series, f"{PAPER}'s mlp", math.nan, plain, ""))
            rows.append((series, f"{PAPER}'s dbn", math.nan, belief, ""))
            for model, seeds in _SEEDS.items():
                scores = [
                    sample.tested(model=model, retrain_days=7, holidays=country, seed=seed).scores
                    for seed in range(seeds)
                ]
                rows.append((series, model, *np.mean([(s.mae, s.mape) for s in scores], 0), caveat))
    return Table.of(
        "Dedinec and Dedinec: a deep belief network, and the same without pre-training",
        "Day-ahead errors over a year's last quarter, refitted weekly. Networks have three seeds.",
        ["series", "model", "mae", "mape"],
        rows,
    )


def _weekly_errors(sample: Sample) -> Iterator[Sequence[object]]:
    period = sample.period
    first = period.start - pd.Timedelta(weeks=1)
    months = sample.values[first : first + pd.DateOffset(months=2, hours=-1)]
    for hours, model in product((1, 24), ("llwnn-pany", "llwnn", "ridge", "yesterday")):
        table = sample.tested(model=model, horizon=hours, train_days=7, retrain_days=7).table
        megawatts = table[["actual", "forecast"]].to_numpy().T
        scaled = (megawatts - months.min()) / (months.max() - months.min())
        weekly, daily = _mapes(scaled, WEEK), _mapes(scaled, DAY)
        errors = np.mean(weekly), max(weekly), max(daily), np.mean(_mapes(megawatts, WEEK))
        yield period.series, model, hours, *errors, period.caveat


def _mapes(actual_and_forecast: Floats, hours: int) -> list[float]:
    actual, forecast = actual_and_forecast.reshape(2, -1, hours)
    return [metrics.mape(*pair) for pair in zip(actual, forecast, strict=True)]
