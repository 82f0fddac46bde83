"""Repeat table I of Kintsakis et al. (2015): classic against adaptive PSO on Greek load.

All 290 parameters of two wavelons are searched, with no penalty. The task is load 24 hours
ahead: three weeks of training, then the paper's autumn test weeks.
"""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from forecaster.swarm import Objective, SwarmSettings, train
from forecaster.swarm.network import Floats
from scripts.tables import print_table

SERIES = Path("series") / "greece-load-2010-2011.csv"
TEST_START = pd.Timestamp("2010-11-15")
HOUR, DAY, WEEK = pd.Timedelta(hours=1), pd.Timedelta(days=1), pd.Timedelta(weeks=1)


def samples(load: "pd.Series[float]", start: pd.Timestamp, weeks: int) -> Objective:
    """The paper's 48 inputs: the last 24 known hours, and the target's day a week earlier."""
    hours = pd.date_range(start, start + weeks * WEEK, freq="h", inclusive="left")
    recent = [hours - DAY - lag * HOUR for lag in range(24)]
    last_week = [hours.normalize() - WEEK + hour * HOUR for hour in range(24)]
    inputs = np.column_stack([load.reindex(times) for times in recent + last_week])
    return Objective(inputs, load.reindex(hours).to_numpy())


def rmse_of_run(
    training: Objective, test: Objective, device: str, settings: SwarmSettings
) -> Floats:
    """Training and test RMSE, in the units of the series."""
    mean, deviation = training.targets.mean(), training.targets.std()
    scaled = [
        Objective((part.inputs - mean) / deviation, (part.targets - mean) / deviation)
        for part in (training, test)
    ]
    network = train(scaled[0], settings, device=device, threads=1).network
    return np.array([deviation * np.sqrt(part.fitness(network)) for part in scaled])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", nargs="?", default=os.environ.get("WAVETAC_DATA"), help=f"the folder with {SERIES}"
    )
    parser.add_argument("--runs", type=int, default=50, help="for each variant (paper: 50)")
    parser.add_argument("--particles", type=int, default=64, help="(paper: 1024)")
    parser.add_argument("--iterations", type=int, default=8000, help="(paper: 20000)")
    parser.add_argument("--device", choices=["auto", "cpu", "cuda"], default="auto")
    arguments = parser.parse_args()
    if arguments.data is None:
        parser.error("name the data folder, or set WAVETAC_DATA")
    if arguments.runs < 2:
        parser.error("--runs must be at least 2")

    table = pd.read_csv(Path(arguments.data) / SERIES, index_col="timestamp", parse_dates=True)
    load = table["load"].groupby(level=0).mean()
    training, test = samples(load, TEST_START - 3 * WEEK, 3), samples(load, TEST_START, 2)
    run = partial(rmse_of_run, training, test, arguments.device)
    summaries = {}
    for variant in ("classic", "adaptive"):
        print(f"Training {arguments.runs} {variant} swarms", file=sys.stderr)
        budget = partial(SwarmSettings, arguments.particles, arguments.iterations, variant)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            errors = list(pool.map(run, map(budget, range(arguments.runs))))
        frame = pd.DataFrame(errors, columns=["training", "test"])
        summaries[variant] = frame.agg(["min", "mean", "max", "std"])
    print(
        f"RMSE in MWh over {arguments.runs} runs of {arguments.particles} particles "
        f"and {arguments.iterations} iterations"
    )
    table = pd.concat(summaries, axis=1).map("{:.1f}".format)
    print_table(
        ["", *(f"{variant}, {part}" for variant in summaries for part in frame)], table.itertuples()
    )


if __name__ == "__main__":
    try:
        main()
    except (ValueError, OSError) as error:
        sys.exit(str(error))
