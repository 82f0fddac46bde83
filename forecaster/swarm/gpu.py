"""Run a swarm on a GPU. It stays there from the first iteration to the last."""

import warnings

import numpy as np
from numba import cuda

from forecaster.swarm import gpu_kernels
from forecaster.swarm.gpu_kernels import MOST_THREADS, DeviceArray
from forecaster.swarm.network import Floats, Singles
from forecaster.swarm.problem import Objective
from forecaster.swarm.rules import TRAIL_LENGTH, Rules

_score = cuda.jit(gpu_kernels.score)
_elect = cuda.jit(gpu_kernels.elect)
_move = cuda.jit(gpu_kernels.move)


def _upload(values: Floats) -> DeviceArray:
    return cuda.to_device(np.ascontiguousarray(values, dtype=np.float32))


def search(
    objective: Objective,
    starts: Floats,
    spreads: Floats,
    rules: Rules,
    block_threads: int = MOST_THREADS,
) -> tuple[Singles, Singles]:
    """The best position found, and the best fitness after each iteration."""
    particles, dimensions = starts.shape
    positions, own_bests = _upload(starts), _upload(starts)
    trail = _upload(np.zeros((TRAIL_LENGTH, dimensions)))
    velocities, device_spreads = _upload(np.zeros_like(starts)), _upload(spreads)
    own_best_fitness = _upload(np.full(particles, np.inf))
    history = _upload(np.zeros(rules.iterations))
    stalled_for = cuda.to_device(np.zeros(1, dtype=np.int32))
    penalties = _upload(objective.penalties(dimensions))
    loss = objective.kernel_loss()
    columns = (objective.inputs.T, loss.shifts, loss.tilts, objective.sample_shares)
    samples = [_upload(column) for column in columns]

    with warnings.catch_warnings():
        # The reduction is one block by design, which numba-cuda reports as low occupancy.
        warnings.filterwarnings("ignore", message=".*Grid size")
        score, move = _score[particles, block_threads], _move[particles, block_threads]
        elect = _elect[1, block_threads]

    for iteration in range(rules.iterations):
        if iteration > 0:
            move(
                positions,
                velocities,
                own_bests,
                trail,
                device_spreads,
                stalled_for,
                rules,
                iteration,
            )
        score(positions, own_bests, own_best_fitness, penalties, *samples, loss.kind)
        elect(own_bests, own_best_fitness, trail, history, stalled_for, iteration)
    return trail.copy_to_host()[(rules.iterations - 1) % TRAIL_LENGTH], history.copy_to_host()
