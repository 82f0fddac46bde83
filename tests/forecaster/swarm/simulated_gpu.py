"""Run by test_gpu.py in a process of its own: the simulator is chosen when Numba is imported."""

import sys
from functools import partial

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numba.cuda.simulator.kernelapi import FakeCUDAShared

from forecaster.swarm import SwarmSettings, gpu, resolve_device, train
from forecaster.swarm.losses import LOSSES

# The simulator polls its threads in a busy loop, which holds the GIL for a whole interval.
sys.setswitchinterval(1e-5)


@pytest.fixture(autouse=True)
def _allocate_shared_memory_atomically(monkeypatch):
    """The simulator checks and then stores, so two threads can end up with an array each."""

    def array(shared, shape, dtype):
        line = sys._getframe(1).f_lineno
        return shared._allocations.setdefault(line, np.full(shape, 12345, str(dtype)))

    monkeypatch.setattr(FakeCUDAShared, "array", array)


@settings(max_examples=12)
@given(
    samples=st.integers(1, 9),
    inputs=st.integers(1, 5),
    wavelons=st.integers(1, 3),
    particles=st.integers(1, 6),
    block_threads=st.sampled_from([1, 2, 4]),
    loss=st.sampled_from(LOSSES),
)
@example(samples=3, inputs=131, wavelons=1, particles=2, block_threads=4, loss="squared")
@example(samples=9, inputs=2, wavelons=2, particles=3, block_threads=4, loss="log")
@example(samples=9, inputs=2, wavelons=2, particles=3, block_threads=4, loss="pinball")
def test_fitness_and_election_follow_the_float64_reference(
    random_problem,
    assert_follows_reference,
    samples,
    inputs,
    wavelons,
    particles,
    block_threads,
    loss,
):
    problem = random_problem(samples, inputs, wavelons, particles, loss)
    search = partial(gpu.search, block_threads=block_threads)
    assert_follows_reference(search, problem, SwarmSettings(iterations=2))


@pytest.mark.parametrize("variant", ["classic", "adaptive"])
def test_moves_follow_the_float64_reference(random_problem, assert_follows_reference, variant):
    eager = SwarmSettings(
        iterations=10, variant=variant, first_share=0.4, stall_iterations=1, stride_scale=0.3
    )
    assert_follows_reference(
        partial(gpu.search, block_threads=2), random_problem(3, 2, 1, 5), eager
    )


def test_a_training_set_larger_than_shared_memory(random_problem, assert_follows_reference):
    problem = random_problem(260, 48, 1, 1)
    assert problem[0].inputs.size * 4 > 48 * 1024
    assert_follows_reference(gpu.search, problem, SwarmSettings(iterations=1))


def test_auto_trains_on_the_gpu(random_problem):
    assert resolve_device("auto") == "cuda"
    objective = random_problem(3, 1, 1, 1)[0]
    result = train(objective, SwarmSettings(2, 1), wavelons=1)
    assert result.history[-1] == pytest.approx(objective.fitness(result.network), rel=1e-4)
    assert "forecaster.swarm.cpu" not in sys.modules
