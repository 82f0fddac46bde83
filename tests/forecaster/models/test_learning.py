"""The numerical parts, each against an answer found another way."""

import numpy as np
import pytest
from scipy.special import expit

from forecaster.features.samples import Samples
from forecaster.features.scales import Scales
from forecaster.models import History
from forecaster.models.learners import chemotaxis
from forecaster.models.learners.backpropagation import Network, Schedule
from forecaster.models.learners.dbn import train_machine
from forecaster.models.learners.llwnn import kintsakis_inputs, pany_inputs
from forecaster.models.learners.lssvm import PeriodMachines, leave_one_out_errors


def test_leave_one_out_errors_are_those_of_refitting():
    rng = np.random.default_rng(0)
    points, goals = rng.normal(size=(2, 9))
    distances = (points[:, None] - points) ** 2
    kernel, zeta, expected = np.exp(-distances / (2 * 2.0**2)), 8, []
    for left_out in range(9):
        kept = np.arange(9) != left_out
        inner = kernel[kept][:, kept] + np.eye(8) / zeta
        system = np.block([[0, np.ones((1, 8))], [np.ones((8, 1)), inner]])
        bias, *multipliers = np.linalg.solve(system, np.r_[0, goals[kept]])
        expected.append(goals[left_out] - bias - kernel[left_out, kept] @ multipliers)
    errors = leave_one_out_errors(distances[None], goals[None], np.log2([zeta, 2.0]))
    assert errors[0] == pytest.approx(expected)


def test_perturbation_helps_the_colony_out_of_a_local_minimum(monkeypatch):
    def cost(point):
        return min(1 + np.sum((point + 3) ** 2), np.sum((point - 2) ** 2))

    def escapes():
        start, low, high = np.full((3, 2), [[-3.0], [-5.0], [5.0]])
        rngs = map(np.random.default_rng, range(60))
        costs = [cost(chemotaxis.minimise(cost, start, low, high, rng, steps=30)) for rng in rngs]
        assert max(costs) <= cost(start)
        return sum(found < 0.1 for found in costs)

    perturbed = escapes()
    monkeypatch.setattr(chemotaxis, "STALLED_STEPS", 99)
    assert perturbed > 30
    assert perturbed > escapes()


def test_there_is_a_machine_for_each_hour_and_it_keeps_the_input_that_matters(market):
    data = market(60)
    history = History(data["price"], known_ahead=data["wind forecast"])
    samples = Samples(history, np.arange(168, 59 * 24, 24), range(1, 25), Scales.of(history))
    state = PeriodMachines(tuned=False, inputs_kept=3).learn(samples, {}, np.random.default_rng(0))
    assert state["support"].shape == (24, 52, 3)
    assert state["chosen"][-1] in (17, 18)  # the wind at the target hour


def test_a_boltzmann_machine_learns_to_reconstruct_its_patterns():
    patterns = np.repeat(np.eye(3, dtype=np.float32), 4, axis=1)
    layer, visible_bias = train_machine(patterns, 8, np.random.default_rng(0))
    hidden = expit(patterns @ layer[:-1] + layer[-1])
    assert np.abs(expit(hidden @ layer[:-1].T + visible_bias) - patterns).max() < 0.2


@pytest.mark.parametrize("logistic", [False, True])
def test_backpropagation_learns_what_no_line_can(logistic):
    rng = np.random.default_rng(0)
    inputs = rng.uniform(-2, 2, size=(2000, 1)).astype(np.float32)
    network = Network.random([1, 12, 12, 1], rng, logistic)
    Schedule(1500, 0, 64, rate=0.02).train(network, inputs, inputs**2, np.zeros(2000), False, rng)
    assert np.abs(network(inputs) - inputs**2).mean() < 0.06


def test_the_papers_lags_are_the_hours_they_name():
    history, origin = History(np.arange(400)), 300
    samples = Samples(history, np.array([origin]), range(1, 9), Scales.of(history))

    def hours(inputs, lead):
        return list(samples.restore(inputs(samples)[:, lead - 1]).round()[0])

    week_back = origin + 7 - 168
    assert hours(kintsakis_inputs, 8) == [
        *range(299, 275, -1),
        *range(week_back, week_back - 24, -1),
    ]
    assert hours(pany_inputs, 1) == list(range(299, 292, -1))
    assert hours(pany_inputs, 8) == list(range(307 - 24, week_back - 1, -24))
