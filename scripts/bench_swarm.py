"""Time the paper's training job against the bare matrix products that it reduces to.

Run it on an otherwise idle machine. docs/swarm.md explains each figure.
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

import numpy as np
import psutil
from numba import config
from threadpoolctl import threadpool_limits

from forecaster.swarm import Objective, SwarmSettings, resolve_device, train
from forecaster.swarm.network import Singles
from forecaster.swarm.training import default_spread
from forecaster.wavelet_regressor import WaveletRegressor

SAMPLES, INPUTS, WAVELONS = 504, 48, 2
PAPER = SwarmSettings()
THREADS = config.NUMBA_NUM_THREADS
FIRST_FORECAST = """
import numpy as np
from forecaster.wavelet_regressor import WaveletRegressor
inputs = np.random.default_rng(0).normal(size=(504, 48))
WaveletRegressor().fit(inputs, np.abs(inputs[:, 0])).predict(inputs[:24])
"""

Figures = dict[str, float | None]


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def made_up_data(samples: int = SAMPLES, inputs: int = INPUTS) -> Objective:
    random = np.random.default_rng(0)
    table = random.normal(size=(samples, inputs))
    return Objective(table, np.abs(table[:, 0]) * table[:, 1] + 0.3 * random.normal(size=samples))


def swarm_s(
    settings: SwarmSettings, samples: int = SAMPLES, threads: int = THREADS, device: str = "cpu"
) -> float:
    job = partial(train, made_up_data(samples), wavelons=WAVELONS, device=device, threads=threads)
    job(replace(settings, particles=16, iterations=2))  # compile
    return seconds(lambda: job(settings))


def floor_s(iterations: int) -> float:
    """The two float32 products of each iteration, by BLAS, into arrays allocated beforehand."""
    random = np.random.default_rng(0)
    rows = PAPER.particles * WAVELONS
    products = [
        [
            random.random(shape, np.float32)
            for shape in ((rows, depth), (depth, SAMPLES), (rows, SAMPLES))
        ]
        for depth in (2 * INPUTS, INPUTS + 1)
    ]

    def multiply(times: int) -> None:
        for left, right, result in products * times:
            np.matmul(left, right, out=result)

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
    """The job, between two halves of the floor, so that drift in clock speed touches both."""
    settings, half = replace(PAPER, iterations=iterations), iterations // 2
    floor = floor_s(half)
    job = swarm_s(settings)
    floor += floor_s(iterations - half)
    memory = peak_mb()
    few = min(iterations, 100)  # pyswarms keeps every position, 5 MB an iteration
    rival = pyswarms_s(few) * iterations / few if find_spec("pyswarms") else None
    return {
        "iterations": iterations,
        "threads": THREADS,
        "job_s": job,
        "floor_s": floor,
        "job_over_floor": job / floor,
        "peak_mb": memory,
        "pyswarms_scaled_s": rival,
        "pyswarms_scaled_from_iterations": few,
        "gpu_s": swarm_s(settings, device="cuda") if resolve_device("auto") == "cuda" else None,
    }


def scaling(iterations: int) -> Figures:
    """Medians of three short, interleaved runs."""
    short = replace(PAPER, iterations=min(iterations, 200))
    jobs = [
        partial(swarm_s, short, threads=1),
        partial(swarm_s, short, threads=2),
        partial(swarm_s, short, samples=10 * SAMPLES, threads=2),
        partial(swarm_s, replace(short, particles=10 * PAPER.particles), threads=2),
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
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    arguments = parser.parse_args()
    if arguments.iterations < 1:
        parser.error("--iterations must be at least 1")

    print("Timing the job, its floor and pyswarms", file=sys.stderr)
    figures = headline(arguments.iterations)
    print("Timing threads, larger jobs and the regressor", file=sys.stderr)
    figures |= scaling(arguments.iterations) | regressor()
    if arguments.json:
        print(json.dumps(figures))
        return
    for name, value in figures.items():
        print(f"{name:34}{'not available' if value is None else f'{value:.5g}':>14}")


if __name__ == "__main__":
    main()
