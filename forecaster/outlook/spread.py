"""Quantiles of an error, from its situation: a size, and then a wavelet network for each level."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from forecaster.heads import Method
from forecaster.heads.fitting import Problem
from forecaster.heads.solving import Loss, solve
from forecaster.history import Floats
from forecaster.swarm import SwarmSettings, WaveletNetwork
from forecaster.wavelet_regressor.placement import Placement

KNOTS = np.array([0.02, 0.1, 0.27, 0.5, 0.73, 0.9, 0.98])
"""The levels that are learnt. The others lie between or beyond them, by their normal scores."""
SCORES = ndtri(KNOTS)
WAVELONS = 2
PARTICLES, ITERATIONS = 32, 25
MOST_SAMPLES = 16_000
# Against the summed loss. A day's errors move together, so the samples say less than their number.
SIZE_PENALTY, LINEAR_PENALTY, WAVELON_PENALTY = 1500.0, 700.0, 50.0


@dataclass(frozen=True, eq=False)
class _Head:
    weights: Floats
    network: WaveletNetwork | None

    def predict(self, design: Floats) -> Floats:
        linear = design @ self.weights
        return linear + self.network.predict(design[:, :-1]) if self.network else linear


@dataclass(frozen=True, eq=False)
class Spread:
    means: Floats
    deviations: Floats
    size_weights: Floats
    heads: list[_Head]

    @classmethod
    def fit(
        cls, situations: Floats, errors: Floats, method: Method, seed: int, device: str
    ) -> Self:
        """`method` stops at linear quantile regression, or places wavelons, or then moves them."""
        means, deviations = situations.mean(axis=0), situations.std(axis=0) + 1e-3
        design = _design(situations, means, deviations)
        size_weights = _size_weights(design, np.abs(errors))
        rows = np.random.default_rng(seed).permutation(len(errors))[:MOST_SAMPLES]
        design, ratios = design[rows], (errors / np.exp(design @ size_weights))[rows]
        placement = Placement(design[:, :-1], np.ones(len(design)), 4000)
        heads = []
        for level in KNOTS:
            fitting = _Fitting(design, ratios, Loss("pinball", level))
            weights, network = fitting.linear(), None
            if method != "linear":
                network = fitting.placed(weights, placement)
                if method == "swarm":
                    network = fitting.searched(weights, network, seed, device)
            heads.append(_Head(weights, network))
        return cls(means, deviations, size_weights, heads)

    def predict(self, situations: Floats) -> Floats:
        """For each knot, its distance from the median. They rise strictly."""
        design = _design(situations.reshape(-1, len(self.means)), self.means, self.deviations)
        ratios = np.sort(np.column_stack([head.predict(design) for head in self.heads]), axis=1)
        ratios += 0.01 * SCORES - ratios[:, [len(KNOTS) // 2]]
        knots = ratios * np.exp(design @ self.size_weights)[:, None]
        return np.asarray(knots.reshape(*situations.shape[:-1], -1))


def _design(situations: Floats, means: Floats, deviations: Floats) -> Floats:
    standard = np.nan_to_num((situations - means) / deviations).clip(-4, 4)
    return np.column_stack([standard, np.ones(len(standard))])


def _size_weights(design: Floats, sizes: Floats) -> Floats:
    """A gamma regression: the features multiply the error's expected size."""
    penalties = np.append(np.full(design.shape[1] - 1, SIZE_PENALTY), 0)
    curvature = design.T @ design + np.diag(penalties)
    weights = np.append(np.zeros(design.shape[1] - 1), np.log(sizes.mean() + 1e-9))
    for _ in range(6):
        excess = np.minimum(sizes / np.exp(design @ weights), 6) - 1
        weights += np.linalg.solve(curvature, design.T @ excess - penalties * weights)
    return weights


class _Fitting:
    def __init__(self, design: Floats, targets: Floats, loss: Loss) -> None:
        self._design, self._targets, self._loss = design, targets, loss
        # The loss is flatter in the tails, and the penalties follow it.
        self._penalty_unit = float(np.exp(-0.5 * ndtri(loss.quantile) ** 2)) / len(targets)

    def linear(self) -> Floats:
        constant = float(np.quantile(self._targets, self._loss.quantile))
        weights = self._solved(self._design, LINEAR_PENALTY, constant, steps=6)
        weights[-1] += constant
        return weights

    def placed(self, linear: Floats, placement: Placement) -> WaveletNetwork:
        outputs, wavelons = self._design @ linear, []
        for _ in range(WAVELONS):
            wavelon = placement.best_wavelon(self._loss.descent(outputs, self._targets)[0])
            gated = wavelon.activations(self._design[:, :-1]) * self._design
            wavelon.weights[0] = self._solved(gated, WAVELON_PENALTY, outputs, steps=3)
            outputs = outputs + gated @ wavelon.weights[0]
            wavelons.append(wavelon.parameters)
        return WaveletNetwork(np.vstack(wavelons))

    def searched(
        self, linear: Floats, placed: WaveletNetwork, seed: int, device: str
    ) -> WaveletNetwork:
        """The swarm moves every parameter of the wavelons, on the pinball loss itself."""
        penalty, offsets = WAVELON_PENALTY * self._penalty_unit, self._design @ linear
        problem = Problem(self._design[:, :-1], self._targets, self._loss, penalty, offsets=offsets)
        settings = SwarmSettings(PARTICLES, ITERATIONS, seed=seed)
        return problem.searched(placed, settings, device, threads=1)

    def _solved(self, rows: Floats, penalty: float, offsets: Floats | float, steps: int) -> Floats:
        start, penalty = np.zeros(rows.shape[1]), penalty * self._penalty_unit
        return solve(rows, self._targets, self._loss, penalty, start, offsets, steps)
