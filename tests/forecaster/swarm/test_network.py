import math

import numpy as np
import pytest

from forecaster.swarm import Objective, SwarmSettings, WaveletNetwork

# Inverse scales (1/2, 1), translations (1, 0), weights (3, 4) and bias 5.
WAVELON = [0.5, 1, 1, 0, 3, 4, 5]
# At (3, 1) the squared distance is 1 + 1, and the local model is 9 + 4 + 5.
OUTPUT = 18 * -1 * math.exp(-2)


def test_output_is_equation_1():
    network = WaveletNetwork(np.array([WAVELON, WAVELON]))
    assert network.predict(np.array([[3.0, 1.0], [1.0, 0.0]])) == pytest.approx([2 * OUTPUT, 0])


def test_the_papers_network_has_290_parameters():
    assert WaveletNetwork.zeros(2, 48).parameters.size == 290


def test_fitness_is_weighted_error_plus_penalty():
    penalty = WaveletNetwork.filled(1, 2, scale=4, translation=0, weight=0.1)
    objective = Objective([[3, 1], [1, 0]], [0, 2], [3, 1], penalty)
    expected = 0.75 * OUTPUT**2 + 0.25 * 4 + 4 * 1.25 + 0.1 * 50
    assert objective.fitness(WaveletNetwork(np.array([WAVELON]))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("loss", "expected"),
    [("squared", 4 + 1), ("pinball", 0.1 * 2 + 0.9 * 1), ("log", math.log((1 + math.e**2) * 2))],
)
def test_each_loss_is_taken_after_the_offsets(loss, expected):
    objective = Objective([[1], [1]], [0, 1], loss=loss, quantile=0.9, offsets=[2, 0])
    assert objective.fitness(WaveletNetwork.zeros(1, 1)) == pytest.approx(expected / 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1, 2]), "shape"),
        ((np.empty((0, 2)), []), "no samples"),
        (([[1], [2]], [1]), r"targets must have the shape \(2,\)"),
        (([[1], [np.nan]], [1, 2]), "NaN"),
        (([[1], [2]], [1, np.inf]), "infinity in targets"),
        (([[1], [2]], [1, 2], [1, -1]), "zero or more"),
        (([[1], [2]], [1, 2], [0, 0]), "not all zero"),
        (([[1]], [1], None, None, "hinge"), "squared, log or pinball"),
        (([[1]], [1.5], None, None, "log"), "from 0 to 1"),
        (([[1]], [1], None, None, "pinball", 90), "quantile"),
        (([[1]], [1], None, None, "log", 0.5, [np.inf]), "infinity in offsets"),
    ],
)
def test_bad_data_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Objective(*arguments)


@pytest.mark.parametrize(
    "setting",
    [{"variant": "fast"}, {"particles": 0}, {"iterations": 0}, {"seed": -1}, {"last_share": 2}],
)
def test_bad_settings_are_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        SwarmSettings(**setting)
