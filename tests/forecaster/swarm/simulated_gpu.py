"""Run by test_gpu.py in a process of its own: the simulator is chosen when Numba is imported."""

import re
import sys
from functools import partial

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numba.cuda.simulator.kernelapi import FakeCUDAShared

from agent.cli.doctor import _training as doctors_line
from agent.training import gpu_check
from forecaster.swarm import Objective, SwarmSettings, devices, gpu, gpu_kernels, gpu_trial, train
from forecaster.swarm.losses import LOSSES, PINBALL, SQUARED
from forecaster.swarm.network import WaveletNetwork
from forecaster.swarm.rules import Rules
from forecaster.swarm.timing import training_seconds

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


@pytest.mark.parametrize("target", [0, 1])
@pytest.mark.parametrize("logit", [-1e12, -200, -3, 0, 17, 1e12])
def test_the_log_loss_is_accurate_at_any_output(logit, target):
    objective = Objective([[0]], [target], loss="log", offsets=[logit])
    rules = Rules.of(SwarmSettings(iterations=1))
    _, (loss,) = gpu.search(objective, np.zeros((1, 4)), np.zeros(4), rules, block_threads=1)
    assert loss == pytest.approx(objective.fitness(WaveletNetwork.zeros(1, 1)), rel=1e-5, abs=1e-30)


def out_of_memory(*arguments):
    raise MemoryError("out of\nmemory")


def squares_for_pinball(loss, x, tilt):
    return gpu_kernels._sample_loss(loss if loss != PINBALL else SQUARED, x, tilt)


@pytest.mark.parametrize(
    ("part", "fault", "reason"),
    [
        ("sample_loss", squares_for_pinball, "its pinball loss differs from the CPU's"),
        ("block_sum", lambda value: np.nan, "its squared loss differs"),
        ("block_sum", lambda value: value * 1.001, "its squared loss differs"),
        ("next_velocity", lambda *arguments: 0, "differs from the CPU's"),
        ("jump", lambda *arguments: (0, 0), "differs from the CPU's"),
        ("block_sum", out_of_memory, "MemoryError: "),
    ],
)
def test_the_trial_finds_a_faulty_kernel(monkeypatch, capsys, part, fault, reason):
    monkeypatch.setattr(gpu_kernels, part, fault)
    with pytest.raises(SystemExit, match="1"):
        gpu_trial.main()
    (line,) = capsys.readouterr().out.splitlines()
    assert reason in line


@pytest.fixture
def train_large_swarm(monkeypatch, random_problem):
    """Train a tiny swarm that counts as large, in a process that has yet to try its GPU."""
    monkeypatch.setattr(devices, "WORK_WORTH_A_GPU", 1)
    monkeypatch.setattr(devices, "_gpu", devices._GpuRecord())
    monkeypatch.setattr(gpu, "search", partial(gpu.search, block_threads=2))
    return partial(train, random_problem(3, 1, 1, 1, "log")[0], SwarmSettings(3, 3), wavelons=1)


def test_auto_trains_on_a_gpu_that_passes_its_trial(train_large_swarm, monkeypatch, caplog):
    expected = train_large_swarm(device="cpu")
    monkeypatch.delattr("forecaster.swarm.cpu.search")
    assert train_large_swarm().history == pytest.approx(expected.history, rel=1e-4)
    assert "on a GPU that trains as the CPU does; auto keeps the CPU for" in doctors_line()
    assert not caplog.messages


@pytest.mark.parametrize(
    ("fault", "reason"),
    [(out_of_memory, "out of memory"), (lambda value: value / 9, "it gave the fitness")],
)
def test_a_gpu_that_fails_after_its_trial_is_left(
    train_large_swarm, monkeypatch, caplog, fault, reason
):
    monkeypatch.setattr(devices, "_run_trial", lambda: None)
    monkeypatch.setattr(gpu_kernels, "block_sum", fault)
    with pytest.raises(ValueError, match=f"cannot train on cuda: .*{reason}"):
        train_large_swarm(device="cuda")
    expected = train_large_swarm(device="cpu").network.parameters
    for _ in range(2):
        np.testing.assert_array_equal(train_large_swarm().network.parameters, expected)
    (line,) = caplog.messages
    assert line.startswith("Training on the CPU, because the GPU failed in training")
    assert reason in line
    assert "on the CPU, because the GPU failed" in doctors_line()


@pytest.mark.usefixtures("train_large_swarm")
def test_the_check_of_the_kernels_gives_both_times_or_the_fault(monkeypatch):
    monkeypatch.setattr(devices, "_run_trial", lambda: None)
    monkeypatch.setattr(gpu_check, "training_seconds", partial(training_seconds, samples=3))
    said = gpu_check.swarm(SwarmSettings(2, 2))
    assert re.search(r"2 particles took [\d.e-]+ s on the GPU, and [\d.e-]+ s on the CPU", said)
    monkeypatch.setattr(gpu_kernels, "block_sum", lambda value: value / 9)
    with pytest.raises(ValueError, match="it gave the fitness"):
        gpu_check.swarm(SwarmSettings(2, 2))
