"""One iteration of the swarm on the CPU, a block of `LANES` particles at a time.

A block is moved, scored and compared with its best while it is in the first-level cache. Each
particle has its own vector lane, so no sum depends on how blocks are shared among threads.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from forecaster.swarm import rules as shared
from forecaster.swarm.losses import LOG, SQUARED
from forecaster.swarm.network import Floats, Singles
from forecaster.swarm.rules import Rules
from forecaster.swarm.tiles import (
    LANES,
    TILE_SAMPLES,
    filled,
    hinge,
    multiply,
    multiply_add,
    per_particle,
    per_sample,
    soft_hinge,
    store,
    sum_rows,
    wavelet,
)
from wavetac_numba.compiling import helper, kernel_inlining

random_bits = helper(shared.random_bits)
next_velocity = helper(shared.next_velocity)
explores = helper(shared.explores)
trail_row = helper(shared.trail_row)
jump = helper(shared.jump)


class TiledSamples(NamedTuple):
    """The training set, padded with weightless samples to whole tiles."""

    powers: Singles  # (tiles, inputs, 2, TILE_SAMPLES): x² and x
    shifts: Singles  # as in KernelLoss, as are the tilts
    tilts: Singles
    shares: Singles
    loss: int
    batch_tiles: int  # how many tiles are summed in float32


class Particles(NamedTuple):
    """The swarm, padded to whole blocks."""

    positions: Singles  # (blocks, dimensions, LANES), as are the next two
    velocities: Singles
    own_bests: Singles
    own_best_fitness: Singles  # (blocks, LANES)
    swarm_best: Singles  # (dimensions,), as are the next two
    spreads: Singles
    penalties: Singles
    trail: Singles  # (TRAIL_LENGTH, dimensions)


class Scratch(NamedTuple):
    """One thread's working memory."""

    coefficients: Singles  # (wavelons, inputs + 1, 3, LANES): of x², x and x; constants last
    fitness: Singles  # (LANES,)
    earlier_batches: Floats  # (LANES,)
    keys: NDArray[np.uint32]  # (LANES,)


def _increment(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    counter = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.atomic_rmw(
        "add", counter.data, context.get_constant(types.int64, 1), "monotonic"
    )


# _take_next(counter) returns counter[0] and adds one to it, atomically.
_take_next = intrinsic(lambda _, counter: (types.int64(counter), _increment))


@helper
def _fly(swarm: Particles, block: int, keys: NDArray[np.uint32], rules: Rules) -> None:
    """Equations 3 and 4."""
    positions, velocities, own_bests = swarm.positions, swarm.velocities, swarm.own_bests
    for dimension in range(len(swarm.swarm_best)):
        best, spread = swarm.swarm_best[dimension], swarm.spreads[dimension]
        for lane in range(len(keys)):
            position = positions[block, dimension, lane]
            velocity = next_velocity(
                rules,
                random_bits(np.int64(keys[lane]), dimension),  # type: ignore[arg-type]
                velocities[block, dimension, lane],
                own_bests[block, dimension, lane] - position,
                best - position,
                spread,
            )
            velocities[block, dimension, lane] = velocity
            positions[block, dimension, lane] = position + velocity


@helper
def _restart(
    swarm: Particles,
    block: int,
    lane: int,
    key: int,
    rules: Rules,
    iteration: int,
    stalled_for: int,
) -> None:
    """Equations 5 to 7: along the best's recent path, and along a few single coordinates."""
    dimensions = len(swarm.swarm_best)
    row = trail_row(random_bits(key, dimensions + 1), iteration)
    speed, offset = jump(
        rules, random_bits(key, dimensions + 2), iteration, stalled_for, np.float64
    )
    for dimension in range(dimensions):
        best = swarm.swarm_best[dimension]
        unit = rules.stride_scale * (best - swarm.trail[row, dimension])
        swarm.velocities[block, dimension, lane] = np.float32(speed) * unit
        swarm.positions[block, dimension, lane] = best + np.float32(offset) * unit
    for draw in range(dimensions + 3, dimensions + 3 + 2 * rules.jump_coordinates, 2):
        dimension = random_bits(key, draw) * dimensions >> 32
        speed, offset = jump(rules, random_bits(key, draw + 1), iteration, stalled_for, np.float64)
        unit = rules.jump_scale * swarm.spreads[dimension]
        swarm.velocities[block, dimension, lane] += speed * unit
        swarm.positions[block, dimension, lane] += offset * unit


@helper
def _expand(positions: Singles, block: int, coefficients: Singles) -> None:
    """Write Σ (x - b)² / a² as [1/a², -2b/a²] · [x², x] + Σ b²/a², beside the linear model."""
    inputs = coefficients.shape[1] - 1
    read, write = block * positions.shape[1] * LANES, 0
    for _ in range(len(coefficients)):
        constant = filled(0)
        for _ in range(inputs):
            inverse_scale = per_particle(positions, read)
            translation = per_particle(positions, read + inputs * LANES)
            curvature = multiply(inverse_scale, inverse_scale)
            slope = multiply(curvature, translation)
            constant = multiply_add(slope, translation, constant)
            store(coefficients, write, curvature)
            store(coefficients, write + LANES, multiply(slope, filled(-2)))
            store(
                coefficients, write + 2 * LANES, per_particle(positions, read + 2 * inputs * LANES)
            )
            read += LANES
            write += 3 * LANES
        read += 2 * inputs * LANES
        store(coefficients, write, constant)
        store(coefficients, write + 2 * LANES, per_particle(positions, read))
        read += LANES
        write += 3 * LANES


@helper
def _batch_loss(samples: TiledSamples, coefficients: Singles, first_tile: int) -> Any:
    """Equation 1 as two matrix products, finished with the loss tile by tile in registers."""
    powers = samples.powers
    inputs = powers.shape[1]
    total = filled(0)
    for tile in range(first_tile, min(first_tile + samples.batch_tiles, len(powers))):
        output = per_sample(samples.shifts, tile * TILE_SAMPLES)
        for wavelon in range(len(coefficients)):
            at = wavelon * (inputs + 1) * 3 * LANES
            distance = per_particle(coefficients, at + inputs * 3 * LANES)
            linear = per_particle(coefficients, at + (inputs * 3 + 2) * LANES)
            for column in range(tile * inputs, (tile + 1) * inputs):
                square = per_sample(powers, 2 * column * TILE_SAMPLES)
                value = per_sample(powers, (2 * column + 1) * TILE_SAMPLES)
                distance = multiply_add(per_particle(coefficients, at), square, distance)
                distance = multiply_add(per_particle(coefficients, at + LANES), value, distance)
                linear = multiply_add(per_particle(coefficients, at + 2 * LANES), value, linear)
                at += 3 * LANES
            output = multiply_add(wavelet(distance), linear, output)
        share = per_sample(samples.shares, tile * TILE_SAMPLES)
        if samples.loss == SQUARED:
            total = multiply_add(multiply(share, output), output, total)
        else:
            tilt = per_sample(samples.tilts, tile * TILE_SAMPLES)
            loss = soft_hinge(output, tilt) if samples.loss == LOG else hinge(output, tilt)
            total = multiply_add(share, loss, total)
    return sum_rows(total)


@helper
def _score(swarm: Particles, block: int, samples: TiledSamples, scratch: Scratch) -> None:
    _expand(swarm.positions, block, scratch.coefficients)
    for lane in range(LANES):
        scratch.fitness[lane] = scratch.earlier_batches[lane] = 0
    for first_tile in range(0, len(samples.powers), samples.batch_tiles):
        for lane in range(LANES):
            scratch.earlier_batches[lane] += scratch.fitness[lane]
        store(scratch.fitness, 0, _batch_loss(samples, scratch.coefficients, first_tile))
    # The penalty joins the last batch, whose sum is small enough to take its small terms.
    fitness = per_particle(scratch.fitness, 0)
    dimensions = len(swarm.penalties)
    for dimension in range(dimensions):
        position = per_particle(swarm.positions, (block * dimensions + dimension) * LANES)
        weighted = multiply(filled(swarm.penalties[dimension]), position)
        fitness = multiply_add(weighted, position, fitness)
    store(scratch.fitness, 0, fitness)
    for lane in range(LANES):
        scratch.fitness[lane] += scratch.earlier_batches[lane]


@helper
def _keep_improvements(swarm: Particles, block: int, fitness: Singles) -> None:
    for lane in range(LANES):
        if fitness[lane] < swarm.own_best_fitness[block, lane]:
            swarm.own_best_fitness[block, lane] = fitness[lane]
            for dimension in range(len(swarm.swarm_best)):
                swarm.own_bests[block, dimension, lane] = swarm.positions[block, dimension, lane]


@kernel_inlining(*map(Path(__file__).with_name, ("losses.py", "rules.py", "tiles.py")))
def advance(
    swarm: Particles,
    samples: TiledSamples,
    rules: Rules,
    scratch: Scratch,
    blocks_taken: NDArray[np.int64],
    iteration: int,
    stalled_for: int,
) -> None:
    """Move and score blocks until none is left. Iteration 0 scores the starting positions.

    Threads take blocks one by one, so a slow or late core holds up nobody.
    """
    iteration_key, dimensions = random_bits(rules.key, iteration), len(swarm.swarm_best)
    for _ in range(len(swarm.positions)):
        block = _take_next(blocks_taken)
        if block >= len(swarm.positions):
            return
        if iteration > 0:
            for lane in range(LANES):
                scratch.keys[lane] = random_bits(iteration_key, block * LANES + lane)
            _fly(swarm, block, scratch.keys, rules)
            for lane in range(LANES):
                key = int(scratch.keys[lane])
                if explores(
                    rules, random_bits(key, dimensions), iteration, stalled_for, np.float64
                ):
                    _restart(swarm, block, lane, key, rules, iteration, stalled_for)
        _score(swarm, block, samples, scratch)
        _keep_improvements(swarm, block, scratch.fitness)
