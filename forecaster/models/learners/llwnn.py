"""The local linear wavelet networks of Kintsakis et al. and of Pany, as forecasting models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forecaster.features.rule_of_thumb import changes, rule_of_thumb, trust
from forecaster.features.samples import Integers, Samples, Singles
from forecaster.history import DAY, WEEK
from forecaster.models.contract import State, nest, part
from forecaster.models.learners.ridge import Ridge, outlier_weights
from forecaster.wavelet_regressor import WaveletRegressor
from forecaster.wavelet_regressor.regressor import ROUNDS

BAND_STARTS = (2, 4, 9, 25, 49)
"""Leads at which a new network takes over: the last hour matters less with each band."""


def compact_inputs(samples: Samples) -> Singles:
    return np.concatenate([changes(samples), samples.clock[..., :2]], axis=2)


def kintsakis_inputs(samples: Samples) -> Singles:
    """48 lags: the last 24 hours, and the 24 up to the target's hour a week earlier."""
    week_back = samples.past.shape[1] + samples.leads - 1 - WEEK
    return samples.stack(
        *(samples.past[:, [-1 - lag]] for lag in range(DAY)),
        *(samples.past[:, week_back - lag] for lag in range(DAY)),
    )


def pany_inputs(samples: Samples) -> Singles:
    """7 lags: the last seven hours for the next hour, else the same hour of the last seven days."""
    next_hour = samples.leads == 1
    return samples.stack(
        *(np.where(next_hour, samples.past[:, [-k]], samples.days_back(k)) for k in range(1, 8))
    )


@dataclass(frozen=True)
class WaveletLearner:
    """One regularised, swarm-trained network for each band of leads."""

    inputs: Callable[[Samples], Singles] = compact_inputs
    device: str = "auto"
    wavelons: int = 2
    particles: int = 16
    iterations: int = 15
    max_rows: int = 3000
    half_life_days: float = 365.0
    swarm_rounds: int = ROUNDS

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        inputs, state = self.inputs(samples), State()
        targets = samples.targets - rule_of_thumb(samples)
        linear = Ridge().predict(samples, Ridge().fit(samples))
        weights = outlier_weights(samples.targets - linear)
        for band, leads in enumerate(_bands(samples.leads)):
            if learnt := part(str(band), previous):
                regressor = WaveletRegressor.from_state(learnt, self.device, threads=1)
            else:
                budget = self.wavelons, self.particles, self.iterations
                seed = int(rng.integers(2**31))
                regressor = WaveletRegressor(
                    *budget, seed=seed, device=self.device, threads=1, rounds=self.swarm_rounds
                )
            origin, column = self._draw_rows(samples, leads, rng)
            rows = origin, leads[column]
            regressor.fit(inputs[rows], targets[rows], weights[rows])
            state |= nest(str(band), regressor.state())
        return state | {"trust": trust(samples)}

    def predict(self, samples: Samples, state: State) -> Singles:
        inputs = self.inputs(samples)
        squashed = np.empty(inputs.shape[:2], dtype=np.float32)
        for band, leads in enumerate(_bands(samples.leads)):
            regressor = WaveletRegressor.from_state(part(str(band), state), "cpu")
            outputs = regressor.predict(inputs[:, leads].reshape(-1, inputs.shape[2]))
            squashed[:, leads] = outputs.reshape(len(samples), -1)
        return np.asarray(rule_of_thumb(samples) + state["trust"] * squashed)

    def _draw_rows(
        self, samples: Samples, leads: Integers, rng: np.random.Generator
    ) -> tuple[Integers, Integers]:
        """At most `max_rows` pairs of an origin and a lead, in time order; recent ones first."""
        odds = np.repeat(0.5 ** (samples.age_days / self.half_life_days), len(leads))
        drawn = np.argsort(rng.exponential(size=len(odds)) / odds)
        read = drawn[samples.is_read[:, leads].ravel()[drawn]]
        return np.divmod(np.sort(read[: self.max_rows]), len(leads))


def _bands(leads: Integers) -> list[Integers]:
    """The positions in `leads` of each band."""
    band = np.digitize(leads, BAND_STARTS)
    return [np.flatnonzero(band == number) for number in np.unique(band)]
