"""Ridge regression that corrects the rule of thumb, with outliers weighted down."""

from dataclasses import dataclass

import numpy as np

from forecaster.features.rule_of_thumb import changes, rule_of_thumb
from forecaster.features.samples import Samples, Singles
from forecaster.history import DAY, Floats
from forecaster.models.contract import State

HALF_LIFE_DAYS = 700.0
OUTLIER_ERROR = 0.12
POOLED_PENALTY, WHOLE_DAYS_PENALTY = 1.0, 15.0
HOURLY_PENALTY = 10.0
"""At a lead of a day or more. Shorter leads have smaller errors, and get less."""


@dataclass(frozen=True)
class Ridge:
    wider: bool = False
    """Whether it takes the wider features in place of the local ones."""
    lead_penalty: float = 0.3

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        return self.fit(samples)

    def fit(self, samples: Samples) -> State:
        targets = (samples.targets - rule_of_thumb(samples)).T[..., None]
        recency = (0.5 ** (samples.age_days / HALF_LIFE_DAYS)).astype(np.float32)[:, None]
        fit = self._fit_daily if samples.is_daily else _fit_hourly
        return fit(samples, targets, recency)

    def predict(self, samples: Samples, state: State) -> Singles:
        squashed = rule_of_thumb(samples)
        if "changes" in state:
            squashed += (changes(samples).transpose(1, 0, 2) @ state["changes"])[..., 0].T
        else:
            squashed += (self._by_lead(samples) @ state["local"])[..., 0].T
            squashed += samples.whole_days @ state["whole_days"]
        return squashed

    def _fit_daily(self, samples: Samples, targets: Singles, recency: Singles) -> State:
        """One fit for all leads, then a correction for each lead, then one from whole days."""
        features, read = self._by_lead(samples), samples.is_read.T[..., None]
        gram, moment = _normal_equations(features, targets, read * recency)
        pooled = _solve(gram.sum(axis=0), moment.sum(axis=0), POOLED_PENALTY)
        errors = targets - features @ pooled
        equations = _normal_equations(features, errors, read * recency * outlier_weights(errors))
        by_lead = _solve(*equations, self.lead_penalty)
        errors = np.clip(
            (read * (errors - features @ by_lead))[..., 0].T, -3 * OUTLIER_ERROR, 3 * OUTLIER_ERROR
        )
        equations = _normal_equations(samples.whole_days, errors, recency)
        return {"local": pooled + by_lead, "whole_days": _solve(*equations, WHOLE_DAYS_PENALTY)}

    def _by_lead(self, samples: Samples) -> Singles:
        """Features as (lead, origin, feature), with a constant."""
        local = (samples.wider if self.wider else samples.local).transpose(1, 0, 2)
        features = np.ones((*local.shape[:2], local.shape[2] + 1), dtype=np.float32)
        features[..., :-1] = local
        return features


def outlier_weights(errors: Singles) -> Singles:
    """Under these weights, least squares takes a step towards Huber's loss."""
    return np.asarray(1 / np.maximum(1, np.abs(errors) / OUTLIER_ERROR), dtype=np.float32)


def _fit_hourly(samples: Samples, targets: Singles, recency: Singles) -> State:
    features, errors = np.ascontiguousarray(changes(samples).transpose(1, 0, 2)), targets
    penalties = HOURLY_PENALTY * np.minimum(samples.leads / DAY, 1)[:, None, None]
    recency = samples.is_read.T[..., None] * recency
    for _ in range(3):
        equations = _normal_equations(features, targets, recency * outlier_weights(errors))
        weights = _solve(*equations, penalties)
        errors = targets - features @ weights
    return {"changes": weights}


def _normal_equations(
    features: Singles, targets: Singles, weights: Singles
) -> tuple[Singles, Singles]:
    weighted = (features * weights).mT
    return weighted @ features, weighted @ targets


def _solve(gram: Singles, moment: Singles, penalty: float | Floats) -> Singles:
    return np.linalg.solve(gram + penalty * np.eye(gram.shape[-1]), moment).astype(np.float32)
