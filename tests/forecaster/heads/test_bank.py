import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from forecaster.heads import Budget, HeadBank, Loss
from forecaster.heads.solving import solve
from forecaster.swarm import SwarmSettings, WaveletNetwork

LOSSES = (Loss("log"), Loss("pinball", 0.9), Loss("squared"))
BUDGET = Budget(wavelons=3, rounds=2, swarm=SwarmSettings(particles=32, iterations=120))


def truth(inputs):
    """A chance, a spread and a mean that follow a ridge along no single input."""
    ridge = np.exp(-((inputs[:, 0] - 0.5) ** 2) - (inputs[:, 1] + 0.5) ** 2)
    return expit(6 * ridge - 2), 0.2 + ridge, 3 * ridge + inputs[:, 2]


def samples(count, seed):
    random = np.random.default_rng(seed)
    inputs = random.standard_normal((count, 3))
    chance, spread, mean = truth(inputs)
    noise = random.standard_normal(count)
    return inputs, np.column_stack(
        [random.random(count) < chance, spread * noise, mean + noise / 4]
    )


@pytest.fixture(scope="module")
def banks():
    inputs, targets = samples(4000, seed=0)
    targets[::3, 1] = np.nan  # a head trains on the samples that have its target
    return HeadBank.fit(inputs, targets, LOSSES, BUDGET, "cpu", threads=1)


@pytest.mark.parametrize("loss", LOSSES)
def test_solved_weights_are_those_that_a_general_optimiser_finds(loss):
    inputs, targets = samples(600, seed=1)
    design, column = np.column_stack([inputs, np.ones(600)]), targets[:, LOSSES.index(loss)]
    best = minimize(lambda w: loss.mean(design @ w, column), np.zeros(4), method="Powell").fun
    weights = solve(design, column, loss, 0.0, np.zeros(4))
    assert loss.mean(design @ weights, column) <= 1.002 * best


def test_wavelons_beat_the_line_and_the_swarm_beats_their_placement_on_new_samples(banks):
    inputs = samples(4000, seed=2)[0]
    chance, spread, mean = truth(inputs)
    right = np.column_stack([chance, 1.2816 * spread, mean])
    linear, placed, swarm = (np.abs(b.predict(inputs) - right).mean(axis=0) for b in banks.values())
    assert (placed < linear).all()
    assert (swarm < 0.9 * placed).all()


def test_a_quantile_head_covers_its_share(banks):
    inputs, targets = samples(8000, seed=3)
    covered = targets[:, 1] < banks["swarm"].predict(inputs)[:, 1]
    assert covered.mean() == pytest.approx(0.9, abs=0.02)


def test_the_banks_products_are_each_networks_own_forecast(banks):
    bank, inputs = banks["swarm"], samples(50, seed=4)[0].clip(-2, 2)
    standard = np.column_stack([(inputs - bank.input_means) / bank.input_scales, np.zeros(50)])
    alone = WaveletNetwork(bank.parameters[2]).predict(standard)
    assert bank.predict(inputs)[:, 2] == pytest.approx(alone)
    assert HeadBank.from_state(LOSSES, bank.state()).predict(inputs)[:, 2] == pytest.approx(alone)


def test_inputs_beyond_the_training_range_count_as_its_edge(banks):
    bank = banks["swarm"]
    assert np.array_equal(bank.predict(np.full((1, 3), 1e9)), bank.predict(bank.input_ranges[1:]))


def test_refining_follows_many_new_samples_and_hardly_a_few(banks):
    bank, (inputs, targets) = banks["swarm"], samples(9000, seed=5)
    targets += (np.nan, 0.5, 0.5)  # the first head has no news

    def moved(count):
        refined = bank.refined(inputs[:count], targets[:count])
        return (refined.predict(inputs) - bank.predict(inputs)).mean(axis=0)

    assert moved(9000) == pytest.approx([0, 0.45, 0.45], abs=0.1)
    assert moved(60) == pytest.approx([0, 0, 0], abs=0.06)
