"""Fits one head: a linear model, then wavelons placed one by one, then the swarm on everything.

Inputs are standardised, and end with a column of zeros. A wavelon that looks at that column alone
is equally active everywhere, so the linear model is the network's first wavelon.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from forecaster.heads.solving import Loss, solve
from forecaster.swarm import Objective, SwarmSettings, WaveletNetwork, train
from forecaster.swarm.network import Floats
from forecaster.wavelet_regressor.placement import Placement

# Each is the one before it and a further step.
Method = Literal["linear", "placed", "swarm"]
METHODS: tuple[Method, ...] = get_args(Method)

_PENALTY = 1e-6  # on each squared weight, as a share of the loss of the best constant
_SCALE_SPREAD = 0.1
_TRANSLATION_SPREAD = 0.3
_WEIGHT_SPREAD = 0.05  # in units of the targets' deviation
_LEVEL_SPREAD = 2.0  # of the linear wavelon's bias, as a new market may lie at another level
_FEWEST_NEW_SAMPLES = 50
_CORRECTION_PRIOR = {"log": 30.0, "pinball": 300.0, "squared": 1000.0}  # against the summed loss


@dataclass(frozen=True)
class Budget:
    wavelons: int = 6
    rounds: int = 4
    swarm: SwarmSettings = field(default_factory=lambda: SwarmSettings(64, 150))


def fit_head(
    inputs: Floats, targets: Floats, loss: Loss, budget: Budget, device: str, threads: int | None
) -> dict[Method, WaveletNetwork]:
    """The network after each step, so that what a step adds can be measured."""
    unit = 1.0 if loss.name == "log" else float(targets.std()) + 1e-9
    penalty = _PENALTY / unit if loss.name == "pinball" else _PENALTY
    problem = Problem(inputs, targets, loss, penalty, unit)
    linear = network = problem.with_solved_weights(_everywhere(inputs.shape[1]))

    placement = Placement(inputs, np.ones(len(inputs)), len(inputs))
    while network.wavelons < budget.wavelons:
        slopes, _ = loss.descent(network.predict(inputs), targets)
        parameters = np.vstack([network.parameters, placement.best_wavelon(slopes).parameters])
        network = problem.with_solved_weights(WaveletNetwork(parameters))
    placed = network

    for turn in range(budget.rounds):
        if turn:
            network = problem.with_solved_weights(network)
        settings = replace(budget.swarm, seed=budget.swarm.seed + turn)
        network = problem.searched(network, settings, device, threads)
    return {"linear": linear, "placed": placed, "swarm": network}


def correction(inputs: Floats, targets: Floats, outputs: Floats, loss: Loss) -> WaveletNetwork:
    """One more wavelon, equally active everywhere, that moves a head's outputs towards new targets.

    It is held close to nothing: on a few days' samples a free search forgets more than it learns.
    """
    network = _everywhere(inputs.shape[1])
    if len(targets) >= _FEWEST_NEW_SAMPLES:
        unit = float(targets.std()) + 1e-3 if loss.name == "pinball" else 1.0
        penalty = _CORRECTION_PRIOR[loss.name] / unit / len(targets)
        design = np.column_stack([inputs, np.ones(len(inputs))])
        weights = solve(design, targets, loss, penalty, network.weights[0], outputs, most_steps=3)
        network.weights[0] = weights / network.activations(inputs[:1])[0]
    return network


def mean_of_searches(
    start: WaveletNetwork,
    objective: Objective,
    swarms: Sequence[SwarmSettings],
    weight_spread: float,
    device: str,
) -> WaveletNetwork:
    """Each swarm searches around a head. All their wavelons together make one network."""
    spread = WaveletNetwork.filled(
        start.wavelons,
        start.input_count,
        scale=_SCALE_SPREAD,
        translation=_TRANSLATION_SPREAD,
        weight=weight_spread,
    )
    # Samples say nothing of an input that does not vary in them. The linear wavelon stays linear.
    spread.parameters[:, :-1] *= np.tile(np.ptp(objective.inputs, axis=0) > 0, 3)
    spread.inverse_scales[0] = spread.translations[0] = 0
    spread.weights[0, -1] = _LEVEL_SPREAD
    results = (
        train(objective, swarm, start=start, spread=spread, device=device, threads=1)
        for swarm in swarms
    )
    mean = WaveletNetwork(np.vstack([result.network.parameters for result in results]))
    mean.weights[:] /= len(swarms)
    return mean


def _everywhere(input_count: int) -> WaveletNetwork:
    network = WaveletNetwork.zeros(1, input_count)
    network.inverse_scales[0, -1] = network.translations[0, -1] = 1
    return network


@dataclass(frozen=True, eq=False)
class Problem:
    inputs: Floats
    targets: Floats
    loss: Loss
    penalty: float  # on each squared weight, against the mean loss
    unit: float = 1.0  # the size of the targets
    offsets: Floats | None = None  # what the network's outputs are added to

    def with_solved_weights(self, network: WaveletNetwork) -> WaveletNetwork:
        """Given its wavelets, a network is linear in its weights."""
        inputs = np.column_stack([self.inputs, np.ones(len(self.inputs))])
        design = network.activations(self.inputs)[:, :, None] * inputs[:, None, :]
        weights = solve(
            design.reshape(len(inputs), -1),
            self.targets,
            self.loss,
            self.penalty,
            network.weights.ravel(),
            0.0 if self.offsets is None else self.offsets,
        )
        solved = WaveletNetwork(network.parameters.copy())
        solved.weights[:] = weights.reshape(network.wavelons, -1)
        return solved

    def searched(
        self, network: WaveletNetwork, settings: SwarmSettings, device: str, threads: int | None
    ) -> WaveletNetwork:
        """The swarm moves every parameter."""
        shape = network.wavelons, network.input_count
        spread = WaveletNetwork.filled(
            *shape,
            scale=_SCALE_SPREAD,
            translation=_TRANSLATION_SPREAD,
            weight=_WEIGHT_SPREAD * self.unit,
        )
        penalty = WaveletNetwork.filled(*shape, scale=0, translation=0, weight=self.penalty)
        objective = Objective(
            self.inputs, self.targets, None, penalty, *self.loss, offsets=self.offsets
        )
        return train(
            objective, settings, start=network, spread=spread, device=device, threads=threads
        ).network
