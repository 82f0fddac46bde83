"""What a swarm minimises, and how it searches."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from forecaster.swarm.losses import LOSSES, KernelLoss, kernel_loss, sample_losses
from forecaster.swarm.network import Floats, WaveletNetwork

VARIANTS = ("adaptive", "classic")


def checked_inputs(inputs: ArrayLike) -> Floats:
    table = np.asarray(inputs, dtype=np.float64)
    if table.ndim != 2 or table.shape[1] == 0:
        raise ValueError(f"inputs must have the shape (samples, inputs), not {table.shape}")
    if not np.isfinite(table).all():
        raise ValueError("inputs hold NaN or infinity: drop or fill those samples")
    return table


def _one_for_each_sample(name: str, values: ArrayLike, samples: int) -> Floats:
    column = np.asarray(values, dtype=np.float64)
    if column.shape != (samples,):
        raise ValueError(f"{name} must have the shape ({samples},), not {column.shape}")
    if not np.isfinite(column).all():
        raise ValueError(f"NaN or infinity in {name}: drop or fill those samples")
    return column


class Objective:
    """A weighted mean loss, plus `penalty` times the square of each parameter.

    `loss` is "squared", "log" (the output is a logit, and targets lie from 0 to 1) or "pinball"
    (at `quantile`). `offsets`, one for each sample, are added to the output before the loss.
    The swarm works in float32, so inputs and targets should be standardised.
    """

    def __init__(
        self,
        inputs: ArrayLike,
        targets: ArrayLike,
        sample_weight: ArrayLike | None = None,
        penalty: WaveletNetwork | None = None,
        loss: str = "squared",
        quantile: float = 0.5,
        offsets: ArrayLike | None = None,
    ) -> None:
        self.inputs = checked_inputs(inputs)
        samples = len(self.inputs)
        if samples == 0:
            raise ValueError("there are no samples to train on")
        self.targets = _one_for_each_sample("targets", targets, samples)
        weights = np.ones(samples) if sample_weight is None else sample_weight
        weights = _one_for_each_sample("sample_weight", weights, samples)
        if weights.min() < 0 or weights.max() == 0:
            raise ValueError("sample_weight must be zero or more, and not all zero")
        self.sample_shares: Floats = weights / weights.sum()
        self.penalty = penalty
        if loss not in LOSSES:
            raise ValueError(f"unknown loss {loss!r}: use squared, log or pinball")
        if loss == "log" and (self.targets.min() < 0 or self.targets.max() > 1):
            raise ValueError("the log loss needs targets from 0 to 1")
        if not 0 < quantile < 1:
            raise ValueError(f"quantile must be above 0 and below 1, not {quantile}")
        self.loss, self.quantile = loss, float(quantile)
        offsets = np.zeros(samples) if offsets is None else offsets
        self.offsets = _one_for_each_sample("offsets", offsets, samples)

    def kernel_loss(self) -> KernelLoss:
        return kernel_loss(self.loss, self.offsets, self.targets, self.quantile)

    def penalties(self, dimensions: int) -> Floats:
        """The penalty on each coordinate of a particle."""
        return np.zeros(dimensions) if self.penalty is None else self.penalty.parameters.ravel()

    def fitness(self, network: WaveletNetwork) -> float:
        """The float64 reference for the kernels."""
        position = network.parameters.ravel()
        outputs = network.predict(self.inputs) + self.offsets
        losses = sample_losses(self.loss, outputs, self.targets, self.quantile)
        return float(self.sample_shares @ losses + self.penalties(position.size) @ position**2)


@dataclass(frozen=True)
class SwarmSettings:
    """The paper's budget, and our choices for what it leaves open (see docs/swarm.md)."""

    particles: int = 1024
    iterations: int = 20_000
    variant: str = "adaptive"
    seed: int = 0
    inertia: float = 0.7298  # w of equation 3
    attraction: float = 1.4962  # c1 and c2
    speed_limit: float = 0.1  # in units of a coordinate's initial spread
    first_share: float = 0.1  # of particles that are re-initialised, at the first iteration
    last_share: float = 0.3  # and at the last; twice as many while stalled
    stall_iterations: int = 10
    stride_scale: float = 0.005  # the unit of equations 5 and 7, in recent moves of the best
    jump_scale: float = 0.02  # and along single coordinates, in initial spreads
    jump_coordinates: int = 3

    def __post_init__(self) -> None:
        if self.variant not in VARIANTS:
            raise ValueError(f"unknown variant {self.variant!r}: use {' or '.join(VARIANTS)}")
        for name in ("particles", "iterations", "stall_iterations", "jump_coordinates"):
            if getattr(self, name) < 1:
                raise ValueError(f"{name} must be at least 1, not {getattr(self, name)}")
        if self.seed < 0:
            raise ValueError(f"seed must be zero or more, not {self.seed}")
        if not (0 <= self.first_share <= 1 and 0 <= self.last_share <= 1):
            raise ValueError("first_share and last_share must lie between 0 and 1")
