"""Run a swarm on the CPU: lay it out for the kernel, and share its blocks among threads."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from numba import config

from forecaster.swarm.cpu_kernels import Particles, Scratch, TiledSamples, advance
from forecaster.swarm.losses import SQUARED
from forecaster.swarm.network import Floats, Singles
from forecaster.swarm.problem import Objective
from forecaster.swarm.rules import TRAIL_LENGTH, Rules
from forecaster.swarm.tiles import LANES, TILE_SAMPLES

# With fewer multiplications than this in an iteration (about 0.3 ms), waking a thread is a loss.
_WORK_WORTH_A_THREAD = 15_000_000
_CACHE_LINE_BYTES = 64
# A long float32 sum rounds away small improvements, so batches of samples are added in float64.
_BATCH_SAMPLES = 128
# Squared errors are one batch up to here: rounding them otherwise would change each seed's model.
_SQUARED_BATCH_SAMPLES = 20_000


def _aligned_zeros(*shape: int) -> Singles:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    memory = np.zeros(size + _CACHE_LINE_BYTES, dtype=np.float32)
    skip = -memory.ctypes.data % _CACHE_LINE_BYTES // memory.itemsize
    return memory[skip : skip + size].reshape(shape)


def _in_groups(rows: Floats, group_size: int) -> Singles:
    """(rows, columns) as (groups, columns, group_size), padded with zeros."""
    groups, columns = math.ceil(len(rows) / group_size), rows.shape[1]
    padded = np.zeros((groups * group_size, columns), dtype=np.float32)
    padded[: len(rows)] = rows
    grouped = _aligned_zeros(groups, columns, group_size)
    grouped[:] = padded.reshape(groups, group_size, columns).transpose(0, 2, 1)
    return grouped


def _lay_out_samples(objective: Objective) -> TiledSamples:
    values = _in_groups(objective.inputs, TILE_SAMPLES)
    loss = objective.kernel_loss()
    one_batch = loss.kind == SQUARED and len(objective.inputs) <= _SQUARED_BATCH_SAMPLES
    return TiledSamples(
        powers=np.stack([values**2, values], axis=2),
        shifts=_in_groups(loss.shifts[:, None], TILE_SAMPLES).ravel(),
        tilts=_in_groups(loss.tilts[:, None], TILE_SAMPLES).ravel(),
        shares=_in_groups(objective.sample_shares[:, None], TILE_SAMPLES).ravel(),
        loss=loss.kind,
        batch_tiles=len(values) if one_batch else _BATCH_SAMPLES // TILE_SAMPLES,
    )


def _lay_out_particles(objective: Objective, positions: Floats, spreads: Floats) -> Particles:
    blocks = _in_groups(positions, LANES)
    return Particles(
        positions=blocks,
        velocities=_aligned_zeros(*blocks.shape),
        own_bests=_in_groups(positions, LANES),
        own_best_fitness=np.full((len(blocks), LANES), np.inf, dtype=np.float32),
        swarm_best=positions[0].astype(np.float32),
        spreads=spreads.astype(np.float32),
        penalties=objective.penalties(len(spreads)).astype(np.float32),
        trail=_aligned_zeros(TRAIL_LENGTH, len(spreads)),
    )


def _scratch(inputs: int, dimensions: int) -> Scratch:
    return Scratch(
        coefficients=_aligned_zeros(dimensions // (3 * inputs + 1), inputs + 1, 3, LANES),
        fitness=_aligned_zeros(LANES),
        earlier_batches=np.zeros(LANES),
        keys=_aligned_zeros(LANES).view(np.uint32),
    )


def search(
    objective: Objective, positions: Floats, spreads: Floats, rules: Rules, threads: int | None
) -> tuple[Singles, Singles]:
    """The best position found, and the best fitness after each iteration."""
    particles, dimensions = positions.shape
    sample_count, inputs = objective.inputs.shape
    swarm = _lay_out_particles(objective, positions, spreads)
    samples = _lay_out_samples(objective)
    if threads is None:
        worthwhile = positions.size * sample_count // _WORK_WORTH_A_THREAD
        threads = max(1, min(config.NUMBA_NUM_THREADS, worthwhile))
    threads = min(threads, len(swarm.positions))
    blocks_taken = np.zeros(1, dtype=np.int64)
    own_work, *other_work = [
        partial(advance, swarm, samples, rules, _scratch(inputs, dimensions), blocks_taken)
        for _ in range(threads)
    ]

    fitness = swarm.own_best_fitness.ravel()[:particles]
    history = np.empty(rules.iterations, dtype=np.float32)
    best_fitness, stalled_for = np.inf, 0
    # The pool starts no thread until it is given work, and its threads sleep rather than spin.
    with ThreadPoolExecutor(threads, thread_name_prefix="swarm") as pool:
        for iteration in range(rules.iterations):
            blocks_taken[0] = 0
            others = [pool.submit(work, iteration, stalled_for) for work in other_work]
            own_work(iteration, stalled_for)
            for other in others:
                if not other.cancel():
                    other.result()
            leader = int(fitness.argmin())
            stalled_for += 1
            if fitness[leader] < best_fitness:
                best_fitness, stalled_for = fitness[leader], 0
                swarm.swarm_best[:] = swarm.own_bests[leader // LANES, :, leader % LANES]
            swarm.trail[iteration % TRAIL_LENGTH] = swarm.swarm_best
            history[iteration] = best_fitness
    return swarm.swarm_best, history
