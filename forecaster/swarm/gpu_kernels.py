"""The paper's three CUDA kernels: fitness, the swarm's best, and the move.

Each works for any block size that is a power of two up to `MOST_THREADS`.
"""

import math
from typing import Any

from numba import cuda, float32, int32

from forecaster.swarm import rules as shared
from forecaster.swarm.losses import LOG, SQUARED
from forecaster.swarm.rules import TRAIL_LENGTH, Rules

DeviceArray = Any

MOST_THREADS = 128

random_bits = cuda.jit(device=True)(shared.random_bits)
next_velocity = cuda.jit(device=True)(shared.next_velocity)
explores = cuda.jit(device=True)(shared.explores)
trail_row = cuda.jit(device=True)(shared.trail_row)
jump = cuda.jit(device=True)(shared.jump)


def _block_sum(value: float) -> Any:
    """The sum of `value` over the block, given to every thread."""
    sums = cuda.shared.array(MOST_THREADS, float32)
    thread = cuda.threadIdx.x
    sums[thread] = value
    cuda.syncthreads()
    half = cuda.blockDim.x // 2
    while half > 0:
        if thread < half:
            sums[thread] += sums[thread + half]
        cuda.syncthreads()
        half //= 2
    return sums[0]


def _network_output(position: DeviceArray, inputs: DeviceArray, sample: int) -> Any:
    """Equation 1 at one sample for each thread of the block.

    The particle passes through shared memory a block's width of inputs at a time, so that any
    size fits.
    """
    staged = cuda.shared.array((3, MOST_THREADS), float32)
    thread, threads, input_count = cuda.threadIdx.x, cuda.blockDim.x, len(inputs)
    output = float32(0)
    for wavelon in range(0, len(position), 3 * input_count + 1):
        distance, linear = float32(0), position[wavelon + 3 * input_count]
        for first in range(0, input_count, threads):
            width = min(threads, input_count - first)
            if thread < width:
                for part in range(3):
                    staged[part, thread] = position[wavelon + part * input_count + first + thread]
            cuda.syncthreads()
            for column in range(width):
                value = inputs[first + column, sample]
                offset = (value - staged[1, column]) * staged[0, column]
                distance += offset * offset
                linear += staged[2, column] * value
            cuda.syncthreads()
        output -= float32(0.5) * distance * math.exp(-distance) * linear
    return output


def _sample_loss(loss: int, x: Any, tilt: Any) -> Any:
    """As `KernelLoss` has it, and safe for any x."""
    if loss == SQUARED:
        return x * x
    hinge = x * (float32(1) - tilt if x > float32(0) else -tilt)
    return hinge + math.log1p(math.exp(-abs(x))) if loss == LOG else hinge


sample_loss = cuda.jit(device=True)(_sample_loss)
block_sum = cuda.jit(device=True)(_block_sum)
network_output = cuda.jit(device=True)(_network_output)


def score(
    positions: DeviceArray,
    own_bests: DeviceArray,
    own_best_fitness: DeviceArray,
    penalties: DeviceArray,
    inputs: DeviceArray,
    shifts: DeviceArray,
    tilts: DeviceArray,
    shares: DeviceArray,
    loss: int,
) -> None:
    """A block for each particle: find its fitness, and keep its position if that is its best.

    `inputs` is (inputs, samples), so that neighbouring threads read neighbouring addresses.
    """
    particle, thread, threads = cuda.blockIdx.x, cuda.threadIdx.x, cuda.blockDim.x
    position = positions[particle]
    # Read before the barriers, after which thread 0 may overwrite it.
    to_beat = own_best_fitness[particle]
    part = float32(0)
    for first in range(0, len(shares), threads):
        # Threads past the end repeat the last sample: all must reach the barriers.
        sample = min(first + thread, len(shares) - 1)
        output = network_output(position, inputs, sample) + shifts[sample]
        if first + thread < len(shares):
            part += shares[sample] * sample_loss(loss, output, tilts[sample])
    for dimension in range(thread, len(position), threads):
        part += penalties[dimension] * position[dimension] * position[dimension]
    fitness = block_sum(part)
    if fitness < to_beat:
        for dimension in range(thread, len(position), threads):
            own_bests[particle, dimension] = position[dimension]
        if thread == 0:
            own_best_fitness[particle] = fitness


def elect(
    own_bests: DeviceArray,
    own_best_fitness: DeviceArray,
    trail: DeviceArray,
    history: DeviceArray,
    stalled_for: DeviceArray,
    iteration: int,
) -> None:
    """One block: reduce to the best particle (the first, among equals) and count the stall."""
    leaders = cuda.shared.array(MOST_THREADS, int32)
    thread, threads = cuda.threadIdx.x, cuda.blockDim.x
    leader = 0
    for particle in range(thread, len(own_best_fitness), threads):
        if own_best_fitness[particle] < own_best_fitness[leader]:
            leader = particle
    leaders[thread] = leader
    cuda.syncthreads()
    half = threads // 2
    while half > 0:
        if thread < half:
            mine, other = leaders[thread], leaders[thread + half]
            ours, theirs = own_best_fitness[mine], own_best_fitness[other]
            if theirs < ours or (theirs == ours and other < mine):
                leaders[thread] = other
        cuda.syncthreads()
        half //= 2

    leader = leaders[0]
    improved = iteration == 0 or own_best_fitness[leader] < history[iteration - 1]
    source = own_bests[leader] if improved else trail[(iteration - 1) % TRAIL_LENGTH]
    for dimension in range(thread, len(source), threads):
        trail[iteration % TRAIL_LENGTH, dimension] = source[dimension]
    if thread == 0:
        history[iteration] = own_best_fitness[leader]
        stalled_for[0] = 0 if improved else stalled_for[0] + 1


def move(
    positions: DeviceArray,
    velocities: DeviceArray,
    own_bests: DeviceArray,
    trail: DeviceArray,
    spreads: DeviceArray,
    stalled_for: DeviceArray,
    rules: Rules,
    iteration: int,
) -> None:
    """A block for each particle: equations 3 and 4, or for an explorer equations 5 to 7."""
    particle, thread, threads = cuda.blockIdx.x, cuda.threadIdx.x, cuda.blockDim.x
    swarm_best, dimensions = trail[(iteration - 1) % TRAIL_LENGTH], len(spreads)
    key = random_bits(random_bits(rules.key, iteration), particle)
    if not explores(rules, random_bits(key, dimensions), iteration, stalled_for[0], float32):
        for dimension in range(thread, dimensions, threads):
            position = positions[particle, dimension]
            velocity = next_velocity(
                rules,
                random_bits(key, dimension),
                velocities[particle, dimension],
                own_bests[particle, dimension] - position,
                swarm_best[dimension] - position,
                spreads[dimension],
            )
            velocities[particle, dimension] = velocity
            positions[particle, dimension] = position + velocity
        return

    row = trail_row(random_bits(key, dimensions + 1), iteration)
    speed, offset = jump(
        rules, random_bits(key, dimensions + 2), iteration, stalled_for[0], float32
    )
    for dimension in range(thread, dimensions, threads):
        unit = rules.stride_scale * (swarm_best[dimension] - trail[row, dimension])
        velocities[particle, dimension] = speed * unit
        positions[particle, dimension] = swarm_best[dimension] + offset * unit
    cuda.syncthreads()
    if thread == 0:
        for draw in range(dimensions + 3, dimensions + 3 + 2 * rules.jump_coordinates, 2):
            dimension = random_bits(key, draw) * dimensions >> 32
            speed, offset = jump(
                rules, random_bits(key, draw + 1), iteration, stalled_for[0], float32
            )
            unit = rules.jump_scale * spreads[dimension]
            velocities[particle, dimension] += speed * unit
            positions[particle, dimension] += offset * unit
