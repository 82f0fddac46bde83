"""The ensemble's kernel regression: tomorrow is like what followed the days most like today."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from forecaster.features.samples import Samples, Singles
from forecaster.history import Floats
from forecaster.models.contract import State

FALL_OFF = 0.3
PENALTY = 0.02


@dataclass(frozen=True)
class SimilarDays:
    """A linear plus a Laplace kernel over whole days. One factorisation serves every lead."""

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        days = samples.whole_days.astype(np.float64)
        mean = days.mean(axis=0)
        size = np.sqrt(np.square(days - mean).sum(axis=1).mean()) + 1e-6
        support = (days - mean) / size
        gram = _kernel(support, support) + PENALTY * np.eye(len(support))
        factor = cho_factor(gram, overwrite_a=True)
        weights = cho_solve(factor, samples.targets)
        for lead in np.flatnonzero(~samples.is_read.all(axis=0)):
            # This gives what a fit without the lead's filled targets would.
            filled = np.flatnonzero(~samples.is_read[:, lead])
            inverse = cho_solve(factor, np.equal.outer(range(len(support)), filled) * 1.0)
            weights[:, lead] -= inverse @ np.linalg.solve(inverse[filled], weights[filled, lead])
        return {"mean": mean, "size": np.asarray(size), "support": support, "weights": weights}

    def predict(self, samples: Samples, state: State) -> Singles:
        days = (samples.whole_days - state["mean"]) / state["size"]
        return np.asarray(_kernel(days, state["support"]) @ state["weights"], dtype=np.float32)


def squared_distances(left: Floats, right: Floats) -> Floats:
    norms = (left**2).sum(axis=-1)[..., :, None] + (right**2).sum(axis=-1)[..., None, :]
    return np.asarray(np.maximum(norms - 2 * left @ right.mT, 0))


def _kernel(left: Floats, right: Floats) -> Floats:
    return np.asarray(left @ right.T + np.exp(-FALL_OFF * np.sqrt(squared_distances(left, right))))
