"""A small feed-forward network, trained by backpropagation with Adam."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import expit

from forecaster.features.samples import Singles
from forecaster.history import Floats
from forecaster.models.contract import State

HUBER_WIDTH = 0.03
"""Errors past this count by their size, not their square: forecasts are judged by MAE."""
AVERAGING = 0.02
"""The weights in use are a running mean of those visited, which cancels the noise of batches."""


@dataclass
class Network:
    """Hidden layers of rectified or logistic units, then a linear output layer."""

    layers: list[Singles]
    """One matrix for each layer. Its last row is the bias."""
    logistic: bool = False

    @classmethod
    def random(
        cls, sizes: Sequence[int], rng: np.random.Generator, logistic: bool = False
    ) -> Network:
        layers = []
        for before, after in pairwise(sizes):
            layer = rng.standard_normal((before + 1, after), dtype=np.float32) * before**-0.5
            layer[-1] = 0
            layers.append(layer)
        layers[-1] *= 0.1
        return cls(layers, logistic)

    @classmethod
    def from_state(cls, state: State, logistic: bool = False) -> Network:
        return cls([state[key] for key in sorted(state) if key.startswith("layer")], logistic)

    def state(self) -> State:
        return {f"layer{depth}": layer for depth, layer in enumerate(self.layers)}

    def __call__(self, inputs: Singles) -> Singles:
        return self._activations(inputs)[-1]

    def train(
        self, batches: Iterable[tuple[Singles, Singles]], rate: float, decay: float = 0.0
    ) -> None:
        """One step for each batch of inputs and targets. `decay` shrinks weights, as in AdamW.

        A target that is NaN teaches nothing.
        """
        # All layers are views of one vector, so that a step is a handful of array operations.
        weights = np.concatenate([layer.ravel() for layer in self.layers])
        self.layers = self._views(weights)
        gradient, momentum, power = np.zeros((3, len(weights)), dtype=np.float32)
        slopes, mean = self._views(gradient), weights.copy()
        for step, (inputs, targets) in enumerate(batches, start=1):
            self._backpropagate(inputs, targets, slopes)
            momentum += 0.1 * (gradient - momentum)
            power += 0.01 * (gradient * gradient - power)
            # Dead units would decay into denormal numbers, which are a hundred times slower.
            momentum += 1e-20
            weights *= 1 - rate * decay
            weights -= rate * (1 - 0.99**step) ** 0.5 * momentum / (np.sqrt(power) + 1e-7)
            mean += AVERAGING * (weights - mean)
        mean[np.abs(mean) < 1e-12] = 0
        self.layers = self._views(mean)

    def _activations(self, inputs: Singles) -> list[Singles]:
        activations = [inputs]
        for depth, layer in enumerate(self.layers, start=1):
            sums = activations[-1] @ layer[:-1]
            sums += layer[-1]
            if depth < len(self.layers):
                sums = expit(sums) if self.logistic else np.maximum(sums, 0, out=sums)
            activations.append(sums)
        return activations

    def _backpropagate(self, inputs: Singles, targets: Singles, slopes: list[Singles]) -> None:
        *activations, outputs = self._activations(inputs)
        error = np.clip((outputs - targets) / HUBER_WIDTH, -1, 1) / len(inputs)
        error[np.isnan(targets)] = 0
        for depth in reversed(range(len(self.layers))):
            below = activations[depth]
            np.matmul(below.T, error, out=slopes[depth][:-1])
            error.sum(axis=0, out=slopes[depth][-1])
            if depth:
                error = error @ self.layers[depth][:-1].T
                error *= below * (1 - below) if self.logistic else below > 0

    def _views(self, vector: Singles) -> list[Singles]:
        ends = np.cumsum([layer.size for layer in self.layers])
        parts = np.split(vector, ends[:-1])
        return [part.reshape(layer.shape) for part, layer in zip(parts, self.layers, strict=True)]


@dataclass(frozen=True)
class Schedule:
    """How a network is trained: long the first time, then a little at each later fit."""

    first_steps: int
    later_steps: int
    batch: int
    rate: float = 3e-3
    decay: float = 0.0
    noise: float = 0.0
    """Standard deviation of the noise added to the inputs, against overfitting."""
    half_life_days: float = 1000.0
    """Older samples are drawn less often."""
    max_epochs: int = 60

    def train(
        self,
        network: Network,
        inputs: Singles,
        targets: Singles,
        age_days: Floats,
        is_trained: bool,
        rng: np.random.Generator,
    ) -> None:
        """Each origin, which has an age, owns an equal run of the rows."""
        steps = self.later_steps
        if not is_trained:
            steps = max(steps, min(self.first_steps, self.max_epochs * len(inputs) // self.batch))
        shape, run = (steps, self.batch), len(inputs) // len(age_days)
        odds = 0.5 ** (age_days / self.half_life_days)
        rows = run * rng.choice(len(odds), shape, p=odds / odds.sum())
        rows += rng.integers(run, size=shape)
        # Slices of one block of noise cost far less than fresh draws.
        noise = self.noise * rng.standard_normal((4 * self.batch, inputs.shape[1]), np.float32)
        starts = rng.integers(3 * self.batch, size=steps)
        batches = (
            (inputs[batch] + noise[start : start + self.batch], targets[batch])
            for batch, start in zip(rows, starts, strict=True)
        )
        network.train(batches, self.rate, self.decay)
