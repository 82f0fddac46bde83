"""One iteration of the swarm on the CPU, a block of `LANES` particles at a time.

A block is moved, scored and compared with its best while it is in the first-level cache. Each
particle has its own vector lane, so no sum depends on how blocks are shared among threads.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forecaster.swarm import rules as shared
from forecaster.swarm.compiling import helper, kernel
from forecaster.swarm.rules import Rules
from forecaster.swarm.tiles import (
    LANES,
    TILE_SAMPLES,
    add_rows,
    multiply_add,
    per_particle,
    per_sample,
    wavelet,
    zeros,
)

Singles = NDArray[np.float32]

random_bits = helper(shared.random_bits)
next_velocity = helper(shared.next_velocity)
jump = helper(shared.jump)


class Samples(NamedTuple):
    """The training set, padded with weightless samples to whole tiles."""

    powers: Singles  # (tiles, inputs, 2, TILE_SAMPLES): x² and x
    negated_targets: Singles
    shares: Singles


class Particles(NamedTuple):
    """The swarm, padded to whole blocks."""

    positions: Singles  # (blocks, dimensions, LANES), as are the next two
    velocities: Singles
    own_bests: Singles
    own_best_fitness: Singles  # (blocks, LANES)
    swarm_best: Singles  # (dimensions,), as are the next two
    spreads: Singles
    penalties: Singles


class Scratch(NamedTuple):
    """One thread's working memory."""

    coefficients: Singles  # (wavelons, inputs + 1, 3, LANES): of x², x and x; constants last
    fitness: Singles  # (LANES,)
    keys: NDArray[np.uint32]  # (LANES,)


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
def _explore(
    swarm: Particles,
    block: int,
    lanes: int,
    keys: NDArray[np.uint32],
    rules: Rules,
    iteration: int,
    stalled_for: int,
) -> None:
    """Equations 5 to 7: put a block's first particles at the best, but for a few coordinates."""
    dimensions = len(swarm.swarm_best)
    for dimension in range(dimensions):
        best = swarm.swarm_best[dimension]
        for lane in range(lanes):
            swarm.positions[block, dimension, lane] = best
            swarm.velocities[block, dimension, lane] = 0
    for lane in range(lanes):
        key = int(keys[lane])
        for draw in range(dimensions, dimensions + 2 * rules.jump_coordinates, 2):
            dimension = random_bits(key, draw) * dimensions >> 32
            velocity, offset = jump(rules, random_bits(key, draw + 1), iteration, stalled_for)
            swarm.velocities[block, dimension, lane] = velocity * swarm.spreads[dimension]
            swarm.positions[block, dimension, lane] += offset * swarm.spreads[dimension]


@helper
def _expand(positions: Singles, block: int, coefficients: Singles) -> None:
    """Write Σ (x - b)² / a² as [1/a², -2b/a²] · [x², x] + Σ b²/a², beside the linear model."""
    inputs, lanes = coefficients.shape[1] - 1, coefficients.shape[3]
    for wavelon in range(len(coefficients)):
        first = wavelon * (3 * inputs + 1)
        for lane in range(lanes):
            coefficients[wavelon, inputs, 0, lane] = 0
            coefficients[wavelon, inputs, 2, lane] = positions[block, first + 3 * inputs, lane]
        for column in range(inputs):
            for lane in range(lanes):
                inverse_scale = positions[block, first + column, lane]
                translation = positions[block, first + inputs + column, lane]
                weight = positions[block, first + 2 * inputs + column, lane]
                curvature = inverse_scale * inverse_scale
                slope = curvature * translation
                coefficients[wavelon, column, 0, lane] = curvature
                coefficients[wavelon, column, 1, lane] = -(slope + slope)
                coefficients[wavelon, column, 2, lane] = weight
                coefficients[wavelon, inputs, 0, lane] += slope * translation


@helper
def _add_squared_errors(samples: Samples, coefficients: Singles, fitness: Singles) -> None:
    """Equation 1 as two matrix products, finished tile by tile in registers."""
    powers = samples.powers
    inputs = powers.shape[1]
    total = zeros()
    for tile in range(len(powers)):
        error = per_sample(samples.negated_targets, tile * TILE_SAMPLES)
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
            error = multiply_add(wavelet(distance), linear, error)
        weighted = multiply_add(per_sample(samples.shares, tile * TILE_SAMPLES), error, zeros())
        total = multiply_add(weighted, error, total)
    add_rows(fitness, 0, total)


@helper
def _score(swarm: Particles, block: int, samples: Samples, scratch: Scratch) -> None:
    fitness = scratch.fitness
    for lane in range(LANES):
        fitness[lane] = 0
    for dimension in range(len(swarm.penalties)):
        penalty = swarm.penalties[dimension]
        if penalty:
            for lane in range(len(fitness)):
                position = swarm.positions[block, dimension, lane]
                fitness[lane] += penalty * position * position
    _expand(swarm.positions, block, scratch.coefficients)
    _add_squared_errors(samples, scratch.coefficients, fitness)


@helper
def _keep_improvements(swarm: Particles, block: int, fitness: Singles) -> None:
    for lane in range(LANES):
        if fitness[lane] < swarm.own_best_fitness[block, lane]:
            swarm.own_best_fitness[block, lane] = fitness[lane]
            for dimension in range(len(swarm.swarm_best)):
                swarm.own_bests[block, dimension, lane] = swarm.positions[block, dimension, lane]


@kernel
def advance(
    swarm: Particles,
    samples: Samples,
    rules: Rules,
    scratch: Scratch,
    first_block: int,
    end_block: int,
    iteration: int,
    stalled_for: int,
    explorers: int,
) -> None:
    """Move and score some blocks. Iteration 0 scores the starting positions."""
    iteration_key = random_bits(rules.key, iteration)
    for block in range(first_block, end_block):
        if iteration > 0:
            for lane in range(LANES):
                scratch.keys[lane] = random_bits(iteration_key, block * LANES + lane)
            exploring = explorers - block * LANES
            if exploring < LANES:
                _fly(swarm, block, scratch.keys, rules)
            if exploring > 0:
                lanes = exploring if exploring < LANES else LANES
                _explore(swarm, block, lanes, scratch.keys, rules, iteration, stalled_for)
        _score(swarm, block, samples, scratch)
        _keep_improvements(swarm, block, scratch.fitness)
