"""How a particle moves: scalar functions that both the CPU and the CUDA kernels compile.

None calls another, so that each device can wrap them in its own compiler. Where a function takes
`real`, it computes in that type: float32 on a GPU, since most are many times slower in float64.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from forecaster.swarm.problem import SwarmSettings

# Velocities decay geometrically, and denormal numbers are slow on many processors.
STANDSTILL = np.float32(1e-18)
PER_16_BITS = np.float32(2.0**-16)
# The swarm's best after iteration k is kept in row k % TRAIL_LENGTH of its trail.
TRAIL_LENGTH = 256


class Rules(NamedTuple):
    """`SwarmSettings` in the fixed types that kernels are compiled for."""

    key: int
    iterations: int
    stall_iterations: int
    jump_coordinates: int
    inertia: np.float32
    attraction: np.float32
    speed_limit: np.float32
    first_share: np.float32
    last_share: np.float32
    stride_scale: np.float32
    jump_scale: np.float32

    @classmethod
    def of(cls, settings: SwarmSettings) -> Self:
        adaptive = settings.variant == "adaptive"
        return cls(
            key=int(np.random.SeedSequence(settings.seed).generate_state(1)[0]),
            iterations=int(settings.iterations),
            stall_iterations=int(settings.stall_iterations),
            jump_coordinates=int(settings.jump_coordinates),
            inertia=np.float32(settings.inertia),
            attraction=np.float32(settings.attraction),
            speed_limit=np.float32(settings.speed_limit),
            first_share=np.float32(settings.first_share if adaptive else 0),
            last_share=np.float32(settings.last_share if adaptive else 0),
            stride_scale=np.float32(settings.stride_scale),
            jump_scale=np.float32(settings.jump_scale),
        )


def random_bits(key: int, counter: int) -> int:
    """32 random bits that depend on the arguments alone, so any thread may draw them.

    A Weyl sequence through an xorshift-multiply hash. The result can be the key of a sub-stream.
    """
    bits = (key ^ (counter * 0x61C88647)) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 16)) * 0x21F0AAAD) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 15)) * 0x735A2D97) & 0xFFFFFFFF
    return bits ^ (bits >> 15)


def next_velocity(
    rules: Rules,
    bits: int,
    velocity: np.float32,
    to_own_best: np.float32,
    to_swarm_best: np.float32,
    spread: np.float32,
) -> np.float32:
    """Equation 3, within the speed limit. Each half of `bits` is one uniform number."""
    own_pull = np.float32(np.int32(bits & 0xFFFF)) * to_own_best
    swarm_pull = np.float32(np.int32(bits >> 16)) * to_swarm_best
    free = rules.inertia * velocity + rules.attraction * PER_16_BITS * (own_pull + swarm_pull)
    limit = rules.speed_limit * spread
    limited = limit if free > limit else -limit if free < -limit else free
    return limited if abs(limited) > STANDSTILL else np.float32(0)


def explores(rules: Rules, bits: int, iteration: int, stalled_for: int, real: Any) -> Any:
    """Whether a particle restarts beside the best: likelier late in the run, and while stalled."""
    progress = real(iteration) / real(rules.iterations)
    share = rules.first_share * (real(1) - progress) + rules.last_share * progress
    boost = real(2 if stalled_for >= rules.stall_iterations else 1)
    return real(bits) < real(2**32) * share * boost


def trail_row(bits: int, iteration: int) -> int:
    """Where the trail has the best of 4, 8, ... or 256 iterations ago."""
    earlier = iteration - (TRAIL_LENGTH >> bits % 7)
    return earlier % TRAIL_LENGTH if earlier > 0 else 0


def jump(rules: Rules, bits: int, iteration: int, stalled_for: int, real: Any) -> tuple[Any, Any]:
    """An explorer's velocity and its offset from the best along one direction, without a unit."""
    half, one, two = real(0.5), real(1), real(2)
    progress = real(iteration) / real(rules.iterations)
    not_found = half if stalled_for >= rules.stall_iterations else one
    beta = not_found * (real(1.2) - progress) / two  # equation 6
    draw = (real(bits & 0xFFFF) + half) * PER_16_BITS
    laplace = math.log(two * draw) if draw <= half else -math.log(two * (one - draw))
    velocity = laplace / beta  # equation 5, with q = 1/2
    uniform = two * (real(bits >> 16) + half) * PER_16_BITS - one
    offset = uniform * progress + velocity  # equation 7
    return velocity, offset
