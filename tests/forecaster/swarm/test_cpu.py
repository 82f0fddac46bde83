import threading
from functools import partial

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from forecaster.swarm import Objective, SwarmSettings, WaveletNetwork, cpu, train
from forecaster.swarm.losses import LOSSES

on_cpu = partial(train, device="cpu")


@given(
    samples=st.integers(1, 70),
    inputs=st.integers(1, 20),
    wavelons=st.integers(1, 4),
    particles=st.integers(1, 40),
    variant=st.sampled_from(["classic", "adaptive"]),
    loss=st.sampled_from(LOSSES),
)
@example(samples=504, inputs=48, wavelons=2, particles=33, variant="adaptive", loss="squared")
@example(samples=301, inputs=9, wavelons=4, particles=17, variant="adaptive", loss="log")
def test_search_follows_the_float64_reference(
    random_problem, assert_follows_reference, samples, inputs, wavelons, particles, variant, loss
):
    settings = SwarmSettings(iterations=8, variant=variant, stall_iterations=1, jump_scale=0.1)
    problem = random_problem(samples, inputs, wavelons, particles, loss)
    assert_follows_reference(partial(cpu.search, threads=2), problem, settings)


@pytest.mark.parametrize("distance", [0, 1e-3, 0.5, 1, 2, 4, 6])
def test_the_vectorised_wavelet_is_accurate(distance):
    network = WaveletNetwork(np.array([[1.0, 0, 0, 1e10]]))
    objective = Objective([[distance]], [0])
    result = on_cpu(objective, SwarmSettings(1, 1), start=network)
    assert result.history[0] == pytest.approx(objective.fitness(network), rel=1e-5)


@pytest.mark.parametrize("target", [0, 0.3, 1])
@pytest.mark.parametrize("logit", [-1e12, -200, -30, -5, -1e-3, 0, 0.4, 2, 17, 200, 1e12])
def test_the_log_loss_is_accurate_at_any_output(logit, target):
    objective = Objective([[0]], [target], loss="log", offsets=[logit])
    result = on_cpu(objective, SwarmSettings(1, 1))
    expected = objective.fitness(result.network)
    assert result.history[0] == pytest.approx(expected, rel=2e-6, abs=1e-17)


@pytest.mark.parametrize("loss", LOSSES)
def test_many_samples_do_not_drown_a_small_improvement(random_problem, loss):
    objective, (position,), _ = random_problem(60_000, 2, 2, 1, loss)
    found, expected = [], []
    for step in range(8):
        network = WaveletNetwork(position.reshape(2, -1) * (1 + 1e-4 * step))
        found.append(on_cpu(objective, SwarmSettings(1, 1), start=network).history[0])
        expected.append(objective.fitness(network))
    np.testing.assert_allclose(np.diff(found), np.diff(expected), atol=2e-7 * expected[0])


def test_the_pinball_loss_finds_its_quantile():
    targets = np.random.default_rng(0).exponential(0.3, size=400)
    objective = Objective(np.ones((400, 1)), targets, loss="pinball", quantile=0.9)
    network = on_cpu(objective, SwarmSettings(32, 100)).network
    assert np.mean(targets < network.predict(objective.inputs)) == pytest.approx(0.9, abs=0.005)


def test_the_log_loss_finds_the_odds_that_the_offsets_leave():
    targets = np.arange(100) < 80
    objective = Objective(np.ones((100, 1)), targets, loss="log", offsets=np.ones(100))
    network = on_cpu(objective, SwarmSettings(32, 100)).network
    assert network.predict(np.ones((1, 1))) == pytest.approx(np.log(4) - 1, abs=0.005)


def test_a_seed_gives_the_same_model_whatever_the_thread_count(random_problem):
    objective = random_problem(50, 5, 2, 1)[0]
    first, *others = [on_cpu(objective, SwarmSettings(70, 300), threads=n) for n in (1, 2, 3, 9)]
    for other in others:
        np.testing.assert_array_equal(other.network.parameters, first.network.parameters)
    assert on_cpu(objective, SwarmSettings(70, 300, seed=1)).history[-1] != first.history[-1]
    assert first.history[-1] == pytest.approx(objective.fitness(first.network), rel=1e-4)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("swarm")]


def test_adaptive_fits_correlated_inputs_better_than_classic():
    walk = np.sin(np.arange(140) / 4) + np.random.default_rng(0).normal(size=140).cumsum() / 10
    windows = np.lib.stride_tricks.sliding_window_view(walk, 13)
    objective = Objective(windows[:, :-1], windows[:, -1])
    adaptive, classic = (
        np.mean(
            [on_cpu(objective, SwarmSettings(32, 1500, variant, s)).history[-1] for s in range(5)]
        )
        for variant in ("adaptive", "classic")
    )
    assert adaptive < classic < 0.1 * objective.targets.var()


def test_parameters_without_spread_stay_fixed(random_problem):
    objective = random_problem(30, 3, 2, 1)[0]
    start = WaveletNetwork.filled(2, 3, scale=0.5, translation=0, weight=0.25)
    spread = WaveletNetwork.filled(2, 3, scale=0.5, translation=1, weight=0)
    result = on_cpu(objective, SwarmSettings(20, 50), start=start, spread=spread)
    assert (result.network.weights == 0.25).all()
    assert result.history[-1] < objective.fitness(start)


def test_a_start_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match=r"start must have the shape \(1, 4\)"):
        on_cpu(Objective([[1]], [1]), SwarmSettings(), start=WaveletNetwork.zeros(1, 2))


@pytest.mark.parametrize(("value", "target"), [(1, 1e30), (1e30, 1), (1e300, 1)])
def test_data_too_large_for_float32_is_refused(value, target):
    with pytest.raises(ValueError, match="standardise"):
        on_cpu(Objective([[value]], [target]), SwarmSettings())
