import math

import numpy as np
import pytest

from forecaster.swarm import SwarmSettings
from forecaster.swarm.rules import Rules, explores, jump, next_velocity, random_bits, trail_row

RULES = Rules.of(
    SwarmSettings(
        iterations=100,
        inertia=0.5,
        attraction=2,
        speed_limit=1,
        first_share=0.1,
        last_share=0.3,
        stall_iterations=10,
    )
)
in_both_precisions = pytest.mark.parametrize("real", [np.float32, np.float64])


def bits(low, high):
    return int(low * 65536) | int(high * 65536) << 16


def test_random_numbers_are_uniform_and_unrelated_to_their_neighbours():
    keys = random_bits(random_bits(RULES.key, 1), np.arange(400))
    drawn = random_bits(keys[:, None], np.arange(300))
    low, high = (drawn & 0xFFFF) / 65536, (drawn >> 16) / 65536
    for half in (low, high):
        assert np.histogram(half, 10, (0, 1))[0] == pytest.approx(12_000, rel=0.04)
    for left, right in [(low, high), (low[1:], low[:-1]), (high[:, 1:], high[:, :-1])]:
        assert abs(np.corrcoef(left.ravel(), right.ravel())[0, 1]) < 0.01


@pytest.mark.parametrize(
    ("spread", "expected"), [(100, 0.5 * 4 + 2 * (0.25 * 2 - 0.75 * 8)), (3, -3), (0, 0)]
)
def test_velocity_is_equation_3_within_the_limit(spread, expected):
    assert next_velocity(RULES, bits(0.25, 0.75), 4, 2, -8, spread) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("iteration", "stalled_for", "beta"), [(0, 0, 0.6), (50, 9, 0.35), (100, 10, 0.05)]
)
@pytest.mark.parametrize(("draw", "sign"), [(0.25, -1), (0.75, 1)])
@in_both_precisions
def test_jump_is_equations_5_to_7(iteration, stalled_for, beta, draw, sign, real):
    velocity, offset = jump(RULES, bits(draw, 0.75), iteration, stalled_for, real)
    assert velocity == pytest.approx(sign * math.log(2) / beta, rel=1e-3)
    assert offset - velocity == pytest.approx(0.5 * iteration / 100, rel=1e-3)


@pytest.mark.parametrize(
    ("iteration", "stalled_for", "share"), [(0, 0, 0.1), (100, 0, 0.3), (50, 10, 0.4)]
)
@in_both_precisions
def test_more_particles_explore_late_and_when_stalled(iteration, stalled_for, share, real):
    evenly = np.linspace(0, 2**32, 1000)
    assert explores(RULES, evenly, iteration, stalled_for, real).mean() == pytest.approx(
        share, abs=0.002
    )


def test_classic_particles_never_explore():
    assert not explores(Rules.of(SwarmSettings(variant="classic")), 0, 19_999, 1000, np.float64)


def test_the_trail_is_read_only_where_it_has_been_written():
    assert {trail_row(draw, 10) for draw in range(7)} == {0, 2, 6}
    assert {trail_row(draw, 512) for draw in range(7)} == {0, 128, 192, 224, 240, 248, 252}
