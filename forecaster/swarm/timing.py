"""Times a training of the paper's size, on made-up data."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from forecaster.swarm.problem import Objective, SwarmSettings
from forecaster.swarm.training import train

SAMPLES, INPUTS, WAVELONS = 504, 48, 2


def made_up_data(samples: int = SAMPLES, inputs: int = INPUTS) -> Objective:
    random = np.random.default_rng(0)
    table = random.normal(size=(samples, inputs))
    return Objective(table, np.abs(table[:, 0]) * table[:, 1] + 0.3 * random.normal(size=samples))


def training_seconds(
    settings: SwarmSettings, device: str = "cpu", samples: int = SAMPLES, threads: int | None = None
) -> float:
    """Without the time to compile."""
    job = partial(train, made_up_data(samples), wavelons=WAVELONS, device=device, threads=threads)
    job(replace(settings, particles=min(settings.particles, 16), iterations=2))
    began = time.perf_counter()
    job(settings)
    return time.perf_counter() - began
