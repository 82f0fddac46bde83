"""Checks each CUDA kernel against the CPU, and times both. A check raises, or gives the times."""

import os
import time

import numpy as np

from agent.simulator import cpu
from agent.simulator.episodes import Temperatures, draw_episodes
from agent.simulator.market import line_up
from agent.simulator.rivals import SCRIPTED
from agent.simulator.settings import settings_of
from agent.training.devices import MATCHES_WORTH_A_GPU, checked_on_gpu
from bridge.weather.worlds import world_of
from forecaster.swarm import SwarmSettings
from forecaster.swarm.timing import training_seconds
from strategies.wholesale.learned.weights import SHIPPED, read_weights
from wavetac_numba.records import Records

_TIMED_SWARM = SwarmSettings(iterations=1000)


def swarm(settings: SwarmSettings = _TIMED_SWARM) -> str:
    """`train` lets a GPU pass a trial first, and checks its result in float64."""
    on_gpu, on_cpu = (training_seconds(settings, device) for device in ("cuda", "cpu"))
    job = f"{settings.iterations:,} iterations of {settings.particles:,} particles"
    return _times(job, on_gpu, on_cpu)


def simulator(count: int = MATCHES_WORTH_A_GPU) -> str:
    episodes, networks, matches = sample_matches(count)
    checked_on_gpu(episodes, networks, matches)  # which compiles for both

    from agent.simulator import gpu

    began = time.perf_counter()
    gpu.play_matches(episodes, networks, matches.copy())
    between = time.perf_counter()
    cpu.play_matches(episodes, networks, matches.copy(), os.cpu_count() or 1)
    return _times(f"{count:,} matches", between - began, time.perf_counter() - between)


def sample_matches(count: int) -> tuple[Records, Records, Records]:
    """Episodes, networks, and matches of the shipped bidder against each scripted one in turn."""
    temperatures, random = Temperatures.of([(1, world_of(1))], 3), np.random.default_rng(0)
    episodes = draw_episodes(temperatures, settings_of({}).repeat(count), np.full(count, 2), random)
    matches = line_up([0, 0], count)
    matches.seats[:, 1] = np.resize(list(SCRIPTED.values()), count)
    return episodes, read_weights(SHIPPED).network(), matches


def _times(job: str, on_gpu: float, on_cpu: float) -> str:
    return f"as on the CPU. {job} took {on_gpu:.3g} s on the GPU, and {on_cpu:.3g} s on the CPU"
