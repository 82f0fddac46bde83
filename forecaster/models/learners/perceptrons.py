"""The ensemble's two networks: one for a target hour, one for all the leads at once."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from forecaster.features.rule_of_thumb import rule_of_thumb, trust
from forecaster.features.samples import Samples, Singles
from forecaster.history import DAY
from forecaster.models.contract import State
from forecaster.models.learners.backpropagation import Network, Schedule

GAIN = 2.0
"""Brings the features to about unit variance."""


@dataclass(frozen=True)
class HourNetwork:
    """Every pair of an origin and a lead is a sample, so it learns fast from little history."""

    hidden: tuple[int, ...] = (64, 32)
    wider: bool = False
    """Whether it takes the wider features in place of the local ones."""
    decay: float = 0.6

    @property
    def schedule(self) -> Schedule:
        return Schedule(
            first_steps=1500, later_steps=80, batch=256, rate=2e-3, decay=self.decay, noise=0.12
        )

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        inputs = self._inputs(samples)
        targets = (samples.read_targets - rule_of_thumb(samples)).reshape(-1, 1)
        sizes = [inputs.shape[1], *self.hidden, 1]
        network = Network.from_state(previous) if previous else Network.random(sizes, rng)
        self.schedule.train(network, inputs, targets, samples.age_days, bool(previous), rng)
        return network.state() | {"trust": trust(samples)}

    def predict(self, samples: Samples, state: State) -> Singles:
        outputs = Network.from_state(state)(self._inputs(samples)).reshape(len(samples), -1)
        return np.asarray(rule_of_thumb(samples) + state["trust"] * outputs)

    def _inputs(self, samples: Samples) -> Singles:
        hours = np.eye(DAY, dtype=np.float32)[samples.hour_of_week % DAY]
        nearness = samples.stack(samples.leads**-0.5)
        features = samples.wider if self.wider else samples.local
        inputs = np.concatenate([GAIN * features, GAIN * nearness, hours], axis=2)
        return inputs.reshape(-1, inputs.shape[2])


@dataclass(frozen=True)
class DayNetwork:
    """Whole days in, every lead out. It needs months of daily origins."""

    hidden: tuple[int, ...] = (128,)
    schedule: ClassVar = Schedule(
        first_steps=2500, later_steps=80, batch=32, rate=1e-3, decay=1.5, noise=0.1
    )

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        inputs, targets = GAIN * samples.whole_days, samples.read_targets - _anchor(samples)
        sizes = [inputs.shape[1], *self.hidden, targets.shape[1]]
        network = Network.from_state(previous) if previous else Network.random(sizes, rng)
        self.schedule.train(network, inputs, targets, samples.age_days, bool(previous), rng)
        return network.state()

    def predict(self, samples: Samples, state: State) -> Singles:
        return _anchor(samples) + Network.from_state(state)(GAIN * samples.whole_days)


def _anchor(samples: Samples) -> Singles:
    """What the day network forecasts when its weights have shrunk to nothing."""
    return samples.days_back(1) * np.float32(0.5)
