"""The deep belief network of Dedinec and Dedinec, and the same network without pre-training."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit

from forecaster.features.samples import Samples, Singles
from forecaster.history import DAY
from forecaster.models.contract import State
from forecaster.models.learners.backpropagation import Network, Schedule

RBM_STEPS = 400
RBM_BATCH = 32
RBM_RATE = 0.1


@dataclass(frozen=True)
class BeliefNetwork:
    pretrained: bool = True
    hidden: tuple[int, ...] = (24, 24)
    schedule: ClassVar = Schedule(
        first_steps=2000, later_steps=150, batch=128, rate=0.01, decay=0.01, half_life_days=180
    )

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        inputs, targets = _paper_inputs(samples), samples.read_targets.reshape(-1, 1)
        if previous:
            network = Network.from_state(previous, logistic=True)
        else:
            network = Network.random([inputs.shape[1], *self.hidden, 1], rng, logistic=True)
            if self.pretrained:
                network.layers[:-1] = _stack_machines(inputs, self.hidden, rng.spawn(1)[0])
        self.schedule.train(network, inputs, targets, samples.age_days, bool(previous), rng)
        return network.state()

    def predict(self, samples: Samples, state: State) -> Singles:
        network = Network.from_state(state, logistic=True)
        return network(_paper_inputs(samples)).reshape(len(samples), -1)


def train_machine(
    visible: Singles, units: int, rng: np.random.Generator
) -> tuple[Singles, Singles]:
    """A restricted Boltzmann machine, by one-step contrastive divergence (equations 5 to 7).

    Returns its layer, whose last row is the hidden bias, and its visible bias.
    """
    layer = 0.1 * rng.standard_normal((visible.shape[1] + 1, units), dtype=np.float32)
    weights, hidden_bias = layer[:-1], layer[-1]
    visible_bias = np.zeros(visible.shape[1], dtype=np.float32)
    for rows in rng.integers(len(visible), size=(RBM_STEPS, RBM_BATCH)):
        data = visible[rows]
        hidden = expit(data @ weights + hidden_bias)
        fired = (rng.random(hidden.shape) < hidden).astype(np.float32)
        dream = expit(fired @ weights.T + visible_bias)
        dream_hidden = expit(dream @ weights + hidden_bias)
        weights += RBM_RATE / RBM_BATCH * (data.T @ hidden - dream.T @ dream_hidden)
        hidden_bias += RBM_RATE * (hidden - dream_hidden).mean(axis=0)
        visible_bias += RBM_RATE * (data - dream).mean(axis=0)
    return layer, visible_bias


def _stack_machines(
    visible: Singles, hidden: tuple[int, ...], rng: np.random.Generator
) -> list[Singles]:
    layers = []
    for units in hidden:
        layer, _ = train_machine(visible, units, rng)
        visible = expit(visible @ layer[:-1] + layer[-1])
        layers.append(layer)
    return layers


def _paper_inputs(samples: Samples) -> Singles:
    """The paper's seven inputs, each from 0 to 1. Other columns take the place of temperature."""
    day, hour = np.divmod(samples.hour_of_week, DAY)
    day_mean = samples.past[:, -DAY:].mean(axis=1, keepdims=True)
    values = samples.stack(day_mean, samples.days_back(1), samples.week_back)
    blocks = [
        np.eye(DAY, dtype=np.float32)[hour],
        np.eye(7, dtype=np.float32)[day],
        samples.stack(samples.is_holiday),
        expit(2 * values),
        expit(2 * samples.plain_inputs),
    ]
    return np.concatenate(blocks, axis=2).reshape(day.size, -1)
