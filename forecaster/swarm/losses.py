"""The losses: as they are defined, and in the one form that the kernels compute."""

from typing import NamedTuple

import numpy as np

from forecaster.swarm.network import Floats

LOSSES = ("squared", "log", "pinball")
# Kernels know a loss by its place in LOSSES.
SQUARED, LOG, PINBALL = range(len(LOSSES))


def sample_losses(loss: str, outputs: Floats, targets: Floats, quantile: float) -> Floats:
    """Each sample's loss, in float64."""
    if loss == "log":
        return targets * np.logaddexp(0, -outputs) + (1 - targets) * np.logaddexp(0, outputs)
    shortfalls = targets - outputs
    if loss == "pinball":
        return np.maximum(quantile * shortfalls, (quantile - 1) * shortfalls)
    return shortfalls**2


class KernelLoss(NamedTuple):
    """A loss as a function of x, the network's output plus the sample's shift.

    Squared is x², pinball is max(x, 0) - tilt * x, and log is log(1 + exp(x)) - tilt * x.
    """

    kind: int
    shifts: Floats
    tilts: Floats


def kernel_loss(loss: str, offsets: Floats, targets: Floats, quantile: float) -> KernelLoss:
    if loss == "log":
        return KernelLoss(LOG, offsets, targets)
    return KernelLoss(LOSSES.index(loss), offsets - targets, np.full(len(targets), quantile))
