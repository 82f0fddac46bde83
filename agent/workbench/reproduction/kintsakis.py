"""Tables I to IV of Kintsakis et al.: the swarm, its speed, and forecasts of real markets."""

import math
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from agent.workbench.reproduction.data import Data, Period, Sample
from agent.workbench.reproduction.tables import PAPER, Table
from forecaster.models.learned import Learned, Member
from forecaster.models.learners.llwnn import WaveletLearner, kintsakis_inputs
from forecaster.swarm import Objective, SwarmSettings, train
from forecaster.swarm.devices import why_not_cuda
from forecaster.swarm.timing import training_seconds

PAPERS_SWARM = SwarmSettings()
SMALLER_SWARM, RUNS = SwarmSettings(particles=64, iterations=8000), 50
_HORIZONS = 1, 8, 16, 24
_HOUR, _DAY, _WEEK = (pd.Timedelta(hours=hours) for hours in (1, 24, 168))
_GREECE = partial(Period, "greece-load-2010-2011", days=14, caveat="settled energy, not load")
_AUTUMN = _GREECE("2010-11-15")

# The periods to choose from, then the paper's SMAPE and RMSE at each horizon. We take its weeks for
# ISO weeks. In two rows it has a mean above the maximum, and we take them to be exchanged.
Published = tuple[Sequence[Period], Sequence[float], Sequence[float]]
_LOADS: list[Published] = [
    ([_GREECE("2010-03-08")], (1.23, 2.36, 3.33, 3.40), (181.62, 347.04, 474.16, 469.13)),
    ([_GREECE("2010-07-05")], (0.75, 2.03, 2.71, 2.91), (133.18, 353.63, 459.66, 503.01)),
    ([_AUTUMN], (0.73, 1.06, 1.08, 1.20), (102.35, 151.45, 152.68, 171.83)),
]
_PRICES: list[Published] = [
    (
        [Period("nyc-price-2012", "2012-07-16", 14, "the paper names no zone")],
        (4.21, 10.42, 12.59, 11.04),
        (9.93, 30.91, 35.08, 32.13),
    ),
    (
        [
            Period("dominion-price-2007", "2007-06-11", 14),
            Period("dominion-price-2025", "2025-06-09", 14, "2025, not 2007"),
        ],
        (3.06, 7.22, 8.82, 10.23),
        (4.71, 12.20, 15.95, 18.04),
    ),
    (
        [Period("maine-price-2010", "2010-05-17", 14)],
        (3.04, 5.06, 4.89, 5.55),
        (4.56, 7.01, 6.69, 7.45),
    ),
    (
        [
            Period("houston-price-2012", "2012-10-08", 14),
            Period("houston-price-2018", "2018-10-08", 14, "2018, not 2012"),
        ],
        (3.78, 4.87, 4.82, 4.94),
        (2.77, 3.91, 3.89, 4.24),
    ),
]


def table_1(data: Data) -> Table:
    """All 290 parameters of two wavelons are searched, with no penalty."""
    rows: list[Sequence[object]] = []
    for sample in data.samples(_AUTUMN):
        rows += [
            (PAPER, "classic", "not said", 458.60, 291.30, 180.04, ""),
            (PAPER, "adaptive", "not said", 136.23, 125.44, 120.28, ""),
            *_swarms_compared(sample),
        ]
    return Table.of(
        "Kintsakis et al., table I: the classic and the adaptive swarm",
        f"RMSE of Greek load 24 hours ahead, in MWh, over {RUNS} runs.",
        ["source", "swarm", "weeks", "max", "mean", "min"],
        rows,
    )


def table_2(_: Data) -> Table:
    rows: list[Sequence[object]] = [
        (PAPER, "GTX 970", 78.0, ""),
        (PAPER, "i7-4770K, 8 threads", 1003.0, ""),
        (PAPER, "i7-4770K, 1 thread", 3321.0, ""),
    ]
    devices = {"cpu": f"this CPU, {os.cpu_count()} cores"}
    for device, name in (devices if why_not_cuda() else devices | {"cuda": "this GPU"}).items():
        seconds = training_seconds(PAPERS_SWARM, device)
        rows.append(("wavetac", name, seconds, "made-up data; we assume two wavelons"))
    return Table.of(
        "Kintsakis et al., table II: the time of one training",
        f"{PAPERS_SWARM.particles:,} particles, {PAPERS_SWARM.iterations:,} iterations, "
        "48 inputs and 504 samples.",
        ["source", "device", "seconds"],
        rows,
    )


def table_3(data: Data) -> Table:
    return _forecasts("Kintsakis et al., table III: load forecasts", _LOADS, data)


def table_4(data: Data) -> Table:
    return _forecasts("Kintsakis et al., table IV: price forecasts", _PRICES, data)


def _forecasts(title: str, published: Sequence[Published], data: Data) -> Table:
    lags = Learned("llwnn on 48 lags", [Member(WaveletLearner(kintsakis_inputs))])
    rows: list[Sequence[object]] = []
    for choices, smapes, rmses in published:
        for sample in data.samples(*choices):
            where = sample.period.series, sample.period.first_day
            rows.append((*where, PAPER, *smapes, *rmses, ""))
            for model in ("llwnn", lags, "ridge", "yesterday"):
                once = partial(sample.tested, model=model, train_days=21, retrain_days=14)
                tests = [once(horizon=hours) for hours in _HORIZONS]
                errors = [t.scores.smape_half for t in tests] + [t.scores.rmse for t in tests]
                rows.append((*where, tests[0].model, *errors, sample.period.caveat))
    errors_by_hours = (f"{name}_{hours}h" for name in ("smape", "rmse") for hours in _HORIZONS)
    return Table.of(
        title,
        "Each model is fitted once, on three weeks, and tested on the next two.",
        ["series", "from", "model", *errors_by_hours],
        rows,
    )


def _swarms_compared(sample: Sample) -> Iterator[Sequence[object]]:
    load, start = sample.values, sample.period.start
    training, test = _lagged(load, start - 3 * _WEEK, 3), _lagged(load, start, 2)
    mean, deviation = training.targets.mean(), training.targets.std()
    scaled = [
        Objective((part.inputs - mean) / deviation, (part.targets - mean) / deviation)
        for part in (training, test)
    ]

    def rmses(variant: str, seed: int) -> list[float]:
        settings = replace(SMALLER_SWARM, variant=variant, seed=seed)
        network = train(scaled[0], settings, device="cpu", threads=1).network
        return [deviation * math.sqrt(part.fitness(network)) for part in scaled]

    caveat = f"{sample.period.caveat}; {SMALLER_SWARM.particles} particles, "
    caveat += f"{SMALLER_SWARM.iterations:,} iterations"
    for variant in ("classic", "adaptive"):
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            errors = np.array(list(pool.map(partial(rmses, variant), range(RUNS))))
        for weeks, each in zip(("training", "test"), errors.T, strict=True):
            yield "wavetac", variant, weeks, each.max(), each.mean(), each.min(), caveat


def _lagged(load: "pd.Series[float]", start: pd.Timestamp, weeks: int) -> Objective:
    """The paper's 48 inputs: the last 24 known hours, and the target's day a week earlier."""
    hours = pd.date_range(start, start + weeks * _WEEK, freq="h", inclusive="left")
    recent = [hours - _DAY - lag * _HOUR for lag in range(24)]
    last_week = [hours.normalize() - _WEEK + hour * _HOUR for hour in range(24)]
    inputs = np.column_stack([load.reindex(times) for times in recent + last_week])
    return Objective(inputs, load.reindex(hours).to_numpy())
