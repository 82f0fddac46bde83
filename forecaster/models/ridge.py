"""Ridge regression in three stages, each on what the one before left unexplained."""

from dataclasses import dataclass

import numpy as np

from forecaster.features import Samples, Singles
from forecaster.models.contract import State


@dataclass(frozen=True)
class Ridge:
    """One fit for all leads, then a correction for each lead, then one from whole days."""

    half_life_days: float = 700.0
    pooled_penalty: float = 1.0
    lead_penalty: float = 0.3
    whole_days_penalty: float = 15.0
    outlier_error: float = 0.15
    """Samples with a larger error are weighted down, as by Huber's loss."""

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        features, targets = _by_lead(samples), samples.targets.T[..., None]
        recency = (0.5 ** (samples.age_days / self.half_life_days)).astype(np.float32)[:, None]
        gram, moment = _normal_equations(features, targets, recency)
        pooled = _solve(gram.mean(axis=0), moment.mean(axis=0), self.pooled_penalty / len(gram))
        errors = targets - features @ pooled
        robust = recency / np.maximum(1, np.abs(errors) / self.outlier_error)
        by_lead = _solve(*_normal_equations(features, errors, robust), self.lead_penalty)
        state = {"by_lead": pooled + by_lead}
        if samples.is_daily:
            limit = 3 * self.outlier_error
            errors = np.clip((errors - features @ by_lead)[..., 0].T, -limit, limit)
            equations = _normal_equations(samples.whole_days, errors, recency)
            state["whole_days"] = _solve(*equations, self.whole_days_penalty)
        return state

    def predict(self, samples: Samples, state: State) -> Singles:
        squashed: Singles = (_by_lead(samples) @ state["by_lead"])[..., 0].T
        if "whole_days" in state:
            squashed += samples.whole_days @ state["whole_days"]
        return squashed


def _by_lead(samples: Samples) -> Singles:
    """Features as (lead, origin, feature), with a constant."""
    local = samples.local.transpose(1, 0, 2)
    features = np.ones((*local.shape[:2], local.shape[2] + 1), dtype=np.float32)
    features[..., :-1] = local
    return features


def _normal_equations(
    features: Singles, targets: Singles, weights: Singles
) -> tuple[Singles, Singles]:
    weighted = (features * weights).mT
    return weighted @ features, weighted @ targets


def _solve(gram: Singles, moment: Singles, penalty: float) -> Singles:
    return np.linalg.solve(gram + penalty * np.eye(gram.shape[-1]), moment).astype(np.float32)
