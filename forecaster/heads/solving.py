"""The best weights of a linear model under each loss, by reweighted least squares."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from forecaster.swarm.losses import sample_losses
from forecaster.swarm.network import Floats

_SETTLED = 1e-4  # a step that gains less than this share is the last
_STEP_SHARES = (0, 0.1, 0.3, 1, 2, 4)  # a pinball loss lies below its parabolas: go further
_PINBALL_ROUNDING = 0.02  # its corner is rounded over this share of the mean error


class Loss(NamedTuple):
    name: str  # squared, log or pinball
    quantile: float = 0.5

    def mean(self, outputs: Floats, targets: Floats) -> float:
        return float(sample_losses(self.name, outputs, targets, self.quantile).mean())

    def descent(self, outputs: Floats, targets: Floats) -> tuple[Floats, Floats]:
        """By sample: the loss's downhill slope, and the curvature of a parabola that follows it."""
        if self.name == "log":
            chances = expit(outputs)
            return targets - chances, (chances * (1 - chances)).clip(1e-4)
        errors = targets - outputs
        if self.name == "squared":
            return 2 * errors, np.full(len(errors), 2.0)
        sizes = np.abs(errors)
        curvatures = 0.5 / (sizes + _PINBALL_ROUNDING * sizes.mean() + 1e-9)
        return errors * curvatures + self.quantile - 0.5, curvatures


def solve(
    design: Floats,
    targets: Floats,
    loss: Loss,
    penalty: float,
    start: Floats,
    offsets: Floats | float = 0.0,
    most_steps: int = 30,
) -> Floats:
    """Minimise the mean loss plus `penalty` times the squared weights. Outputs add to `offsets`."""
    design = np.asarray(design, dtype=np.float32)
    weights, outputs = start, offsets + design @ start

    def fitness(share: float) -> float:
        moved = weights + share * step
        return loss.mean(outputs + share * change, targets) + penalty * float(moved @ moved)

    for _ in range(1 if loss.name == "squared" else most_steps):
        slopes, curvatures = loss.descent(outputs, targets)
        rows = design * np.sqrt(curvatures / len(targets)).astype(np.float32)[:, None]
        system = (rows.T @ rows).astype(np.float64)
        # The second term covers the rounding of a product in float32.
        system += np.diag(2 * penalty + 1e-6 * np.diag(system))
        downhill = slopes.astype(np.float32) @ design / len(targets) - 2 * penalty * weights
        step = np.linalg.solve(system, downhill)
        change = design @ step.astype(np.float32)
        tried = [fitness(share) for share in _STEP_SHARES]
        share = _STEP_SHARES[int(np.argmin(tried))]
        weights, outputs = weights + share * step, outputs + share * change
        if min(tried) > (1 - _SETTLED) * tried[0]:
            break
    return weights
