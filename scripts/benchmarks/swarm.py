"""Time the swarm against its reference: the bare matrix products that its work reduces to.

Run it on an otherwise idle machine. docs/swarm.md has the main figures.
"""

import argparse
import contextlib
import json
import logging
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from statistics import median
from typing import NamedTuple

import numpy as np
import psutil
from numba import config
from threadpoolctl import threadpool_limits

from forecaster.swarm import Objective, SwarmSettings, train
from forecaster.swarm.devices import why_not_cuda
from forecaster.swarm.losses import LOSSES
from forecaster.swarm.network import Singles
from forecaster.swarm.timing import INPUTS, SAMPLES, WAVELONS, made_up_data, training_seconds
from forecaster.swarm.training import default_spread
from forecaster.wavelet_regressor import WaveletRegressor
from scripts.tables import print_table

PAPER = SwarmSettings()
THREADS = config.NUMBA_NUM_THREADS
FIRST_FORECAST = """
import numpy as np
from forecaster.wavelet_regressor import WaveletRegressor
inputs = np.random.default_rng(0).normal(size=(504, 48))
WaveletRegressor().fit(inputs, np.abs(inputs[:, 0])).predict(inputs[:24])
"""

Figures = dict[str, float | None]


class Size(NamedTuple):
    particles: int
    samples: int
    inputs: int
    wavelons: int


# A narrow network does fewer multiplications for each loss and wavelet that it works out.
SIZES = {
    "paper": Size(PAPER.particles, SAMPLES, INPUTS, WAVELONS),
    "narrow": Size(128, 4000, 24, 4),
}


def seconds(action: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    action()
    return clock() - start


def bare_products(size: Size) -> Callable[[int], None]:
    """The two float32 products of each iteration, by BLAS, into arrays allocated beforehand."""
    random = np.random.default_rng(0)
    rows = size.particles * size.wavelons
    products = [
        [
            random.random(shape, np.float32)
            for shape in ((rows, depth), (depth, size.samples), (rows, size.samples))
        ]
        for depth in (2 * size.inputs, size.inputs + 1)
    ]

    def multiply(times: int) -> None:
        for left, right, result in products * times:
            np.matmul(left, right, out=result)

    return multiply


def reference_s(iterations: int) -> float:
    multiply = bare_products(SIZES["paper"])
    with threadpool_limits(THREADS):
        multiply(10)
        return seconds(lambda: multiply(iterations))


def pyswarms_s(iterations: int) -> float:
    """Classic PSO by pyswarms, with a float32 NumPy fitness on the same two products."""
    data = made_up_data()
    inputs, targets = data.inputs.T.astype(np.float32), data.targets.astype(np.float32)
    powers = np.vstack([inputs**2, inputs])
    with_bias = np.vstack([inputs, np.ones((1, SAMPLES), dtype=np.float32)])

    def fitness(positions: Singles) -> Singles:
        rows = positions.astype(np.float32).reshape(-1, 3 * INPUTS + 1)
        curvatures, translations = rows[:, :INPUTS] ** 2, rows[:, INPUTS : 2 * INPUTS]
        slopes = curvatures * translations
        negated = np.hstack([-curvatures, 2 * slopes]) @ powers
        negated -= np.sum(slopes * translations, axis=1, keepdims=True)
        outputs = rows[:, 2 * INPUTS :] @ with_bias
        outputs *= negated
        outputs *= np.exp(negated, out=negated)
        errors = 0.5 * outputs.reshape(-1, WAVELONS, SAMPLES).sum(axis=1) - targets
        return np.asarray(np.einsum("ps,ps->p", errors, errors) / SAMPLES)

    spread = default_spread(WAVELONS, INPUTS).parameters.ravel()
    # pyswarms writes a report.log wherever it is imported.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        from pyswarms.single import GlobalBestPSO

        optimiser = GlobalBestPSO(
            PAPER.particles,
            len(spread),
            {"w": PAPER.inertia, "c1": PAPER.attraction, "c2": PAPER.attraction},
            velocity_clamp=(-PAPER.speed_limit * spread, PAPER.speed_limit * spread),
            init_pos=np.random.default_rng(0).uniform(
                -spread, spread, (PAPER.particles, len(spread))
            ),
        )
        logging.shutdown()
    with threadpool_limits(THREADS):
        return seconds(lambda: optimiser.optimize(fitness, iterations, verbose=False))


def peak_mb() -> float:
    if sys.platform == "win32":
        return float(psutil.Process().memory_info().peak_wset) / 1e6
    import resource

    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6


def headline(iterations: int) -> Figures:
    """The job, between two halves of the reference, so that drift in speed touches both."""
    settings, half = replace(PAPER, iterations=iterations), iterations // 2
    reference = reference_s(half)
    job = training_seconds(settings, threads=THREADS)
    reference += reference_s(iterations - half)
    memory = peak_mb()
    few = min(iterations, 100)  # pyswarms keeps every position, 5 MB an iteration
    theirs = pyswarms_s(few) * iterations / few if find_spec("pyswarms") else None
    return {
        "iterations": iterations,
        "threads": THREADS,
        "job_s": job,
        "reference_s": reference,
        "job_over_reference": job / reference,
        "peak_mb": memory,
        "pyswarms_scaled_s": theirs,
        "pyswarms_scaled_from_iterations": few,
        "gpu_s": None if why_not_cuda() else training_seconds(settings, device="cuda"),
    }


def losses(name: str, size: Size, iterations: int) -> Figures:
    """One thread's CPU time for an iteration: medians of five short, interleaved runs."""
    settings = SwarmSettings(size.particles, min(iterations, 50))
    data = made_up_data(size.samples, size.inputs)
    jobs: dict[str, Callable[[], object]] = {
        "reference": partial(bare_products(size), settings.iterations)
    }
    for loss in LOSSES:
        targets = data.targets > 0 if loss == "log" else data.targets
        objective = Objective(data.inputs, targets, loss=loss, quantile=0.9)
        jobs[loss] = partial(
            train, objective, settings, wavelons=size.wavelons, device="cpu", threads=1
        )
    with threadpool_limits(1):
        _compiling, *runs = (
            [seconds(job, time.thread_time) for job in jobs.values()] for _ in range(6)
        )
    reference, *others = 1000 * np.median(runs, axis=0) / settings.iterations
    figures: Figures = {f"{name}_reference_ms": reference}
    for loss, taken in zip(LOSSES, others, strict=True):
        figures |= {f"{name}_{loss}_ms": taken, f"{name}_{loss}_over_reference": taken / reference}
    return figures


def scaling(iterations: int) -> Figures:
    """Medians of three short, interleaved runs."""
    short = replace(PAPER, iterations=min(iterations, 200))
    jobs = [
        partial(training_seconds, short, threads=1),
        partial(training_seconds, short, threads=2),
        partial(training_seconds, short, samples=10 * SAMPLES, threads=2),
        partial(training_seconds, replace(short, particles=10 * PAPER.particles), threads=2),
    ]
    one, two, samples, particles = np.median([[job() for job in jobs] for _ in range(3)], axis=0)
    return {
        "one_thread_scaled_s": one * iterations / short.iterations,
        "two_threads_scaled_s": two * iterations / short.iterations,
        "threads_scaled_from_iterations": short.iterations,
        "ten_times_samples_ratio": samples / two,
        "ten_times_particles_ratio": particles / two,
    }


def regressor() -> Figures:
    figures: Figures = {}
    for samples, inputs in ((1000, 50), (8000, 20), (1000, 250)):
        data, model = made_up_data(samples, inputs), WaveletRegressor(device="cpu", threads=1)
        fit = partial(model.fit, data.inputs, data.targets)
        fit()
        figures[f"refit_{samples}x{inputs}_ms"] = 1000 * median(seconds(fit) for _ in range(5))
    start = partial(subprocess.run, [sys.executable, "-c", FIRST_FORECAST], check=True)
    figures["first_forecast_s"] = median(seconds(start) for _ in range(3))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=PAPER.iterations, help="of the job")
    parser.add_argument("--losses", action="store_true", help="time only the losses (quick)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    arguments = parser.parse_args()
    if arguments.iterations < 1:
        parser.error("--iterations must be at least 1")

    figures: Figures = {}
    if not arguments.losses:
        print("Timing the job, its reference and pyswarms", file=sys.stderr)
        figures |= headline(arguments.iterations)
        print("Timing threads, larger jobs and the regressor", file=sys.stderr)
        figures |= scaling(arguments.iterations) | regressor()
    print("Timing each loss", file=sys.stderr)
    for name, size in SIZES.items():
        figures |= losses(name, size, arguments.iterations)
    if arguments.json:
        print(json.dumps(figures))
        return
    shown = {name: "not available" if x is None else f"{x:.5g}" for name, x in figures.items()}
    print_table(["Figure", "Value"], shown.items())


if __name__ == "__main__":
    main()
