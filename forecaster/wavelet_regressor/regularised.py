"""Train wavelons on top of a ridge regression, and keep as much of them as validation supports."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from forecaster.swarm.network import Floats, WaveletNetwork
from forecaster.swarm.problem import Objective
from forecaster.wavelet_regressor.linear_fit import FOLDS, FoldedRidge, run_numbers
from forecaster.wavelet_regressor.placement import Placement

# (objective, start, spread) -> the best network that a swarm finds
Search = Callable[[Objective, WaveletNetwork, WaveletNetwork], WaveletNetwork]

_HELD_OUT_FOLD = FOLDS - 1  # it holds the latest samples
_HELD_OUT_RUNS = 6
_FEWEST_SAMPLES_FOR_WAVELONS = 48  # counted as Kish's effective sample size
# A penalty is 10 ** (level / 3), against a mean squared error of standardised targets.
_LEVELS = range(-24, 10)
_FIRST_LEVEL = -6
_FIRST_LOCAL_LEVEL = -9
# A wavelon's bias and its weight on the linear forecast speak for all inputs at once.
_SUMMARY_DISCOUNT = 0.1
_SCALE_PENALTY = 30.0  # in squared errors of one sample, for an inverse scale of 1
_SCALE_SPREAD, _TRANSLATION_SPREAD = 0.15, 0.5
_FADE_DEVIATIONS = 1.0


@dataclass(frozen=True)
class Solution:
    """A ridge regression, and a wavelet network that corrects it; in standardised units.

    The network has one more input: `summary`, a linear forecast, which lets a wavelon look along
    the direction that matters most. Outside the training range its correction fades away.
    """

    linear: Floats  # (2, inputs + 1): the ridge's weights, then the correction's; bias last
    summary: Floats  # (inputs,)
    bounds: Floats  # (2, inputs)
    network: WaveletNetwork

    def predict(self, inputs: Floats) -> Floats:
        familiar = np.clip(inputs, *self.bounds)
        correction = self.network.predict(np.column_stack([familiar, familiar @ self.summary]))
        correction += _with_bias(familiar) @ self.linear[1]
        fade = np.exp(-np.sum(((inputs - familiar) / _FADE_DEVIATIONS) ** 2, axis=1))
        outputs: Floats = _with_bias(inputs) @ self.linear[0] + fade * correction
        return outputs


def _descend(error_at: Callable[[int], float], level: int, strides: tuple[int, ...]) -> int:
    """The level of a local minimum, reached downhill from `level` in ever shorter strides."""
    error_at = cache(error_at)
    for stride in strides:
        for step in (stride, -stride):
            while level + step in _LEVELS and error_at(level + step) < error_at(level):
                level += step
    return level


def _with_bias(inputs: Floats) -> Floats:
    return np.column_stack([inputs, np.ones(len(inputs))])


@dataclass(frozen=True)
class _Trial:
    """Wavelets with weights that were solved without the held-out fold."""

    network: WaveletNetwork
    linear: Floats
    ridge: FoldedRidge
    local_level: int
    error: float


class RegularisedFit:
    """One fit to standardised data. docs/swarm.md gives the steps and their reasons."""

    def __init__(self, data: Objective) -> None:
        self._targets, self._shares = data.targets, data.sample_shares
        self._input_count = data.inputs.shape[1]
        self._design = _with_bias(data.inputs)
        self._searched = run_numbers(self._shares, FOLDS) != _HELD_OUT_FOLD

        ridge = FoldedRidge(self._design, self._targets, self._shares)
        self._level = _descend(
            lambda level: ridge.cross_validated_error(self._penalties(level)), _FIRST_LEVEL, (3, 1)
        )
        self._linear = ridge.solve(self._penalties(self._level))
        self._searched_linear = ridge.solve(self._penalties(self._level), _HELD_OUT_FOLD)

        # Fitted without the held-out fold, or it would carry that fold's targets into the network.
        forecast = data.inputs @ self._searched_linear[:-1]
        deviation = max(float(np.sqrt(self._shares @ forecast**2)), 1e-6)
        self._summary = self._searched_linear[:-1] / deviation
        self._inputs = np.column_stack([data.inputs, forecast / deviation])
        self._bounds = np.stack([data.inputs.min(axis=0), data.inputs.max(axis=0)])

    def solve(
        self, wavelons: int, search: Search, rounds: int, previous: WaveletNetwork | None
    ) -> Solution:
        """Fit the model, trying the `previous` wavelets beside fresh ones."""
        network = WaveletNetwork.zeros(wavelons, self._input_count + 1)
        if 1 / (self._shares @ self._shares) < _FEWEST_SAMPLES_FOR_WAVELONS:
            return self._blend(self._linear, network, trust=0)

        trial = self._place(wavelons)
        if previous is not None:
            trial = min(self._try(previous, trial.local_level), trial, key=lambda t: t.error)
        for _ in range(rounds):
            refined = self._try(self._refine(trial, search), trial.local_level)
            if refined.error >= trial.error:
                break
            trial = refined

        trust = self._trust(trial)
        linear, network = self._fit_to_everything(trial) if trust else (trial.linear, trial.network)
        return self._blend(linear, network, trust)

    def _blend(self, linear: Floats, network: WaveletNetwork, trust: float) -> Solution:
        network.weights[:] *= trust
        both = np.stack([self._linear, trust * (linear - self._linear)])
        return Solution(both, self._summary, self._bounds, network)

    def _penalties(self, level: int, local_level: int = 0, wavelons: int = 0) -> Floats:
        linear = np.append(np.full(self._input_count, 10 ** (level / 3)), 0)
        local = np.append(np.ones(self._input_count), [_SUMMARY_DISCOUNT] * 2)
        return np.concatenate([linear, np.tile(local * 10 ** (local_level / 3), wavelons)])

    def _unpack(self, wavelets: WaveletNetwork, weights: Floats) -> tuple[Floats, WaveletNetwork]:
        linear, local = np.split(weights, [self._input_count + 1])
        network = WaveletNetwork(wavelets.parameters.copy())
        network.weights[:] = local.reshape(network.weights.shape)
        return linear, network

    def _try(self, wavelets: WaveletNetwork, local_level: int) -> _Trial:
        """Solve the weights for these wavelets: the network is linear in them."""
        local_design = _with_bias(self._inputs)
        gated = [gate[:, None] * local_design for gate in wavelets.activations(self._inputs).T]
        ridge = FoldedRidge(np.hstack([self._design, *gated]), self._targets, self._shares)

        @cache
        def error_at(level: int) -> float:
            penalties = self._penalties(self._level, level, wavelets.wavelons)
            return ridge.held_out_error(penalties, _HELD_OUT_FOLD)

        local_level = _descend(error_at, local_level, (2,))
        penalties = self._penalties(self._level, local_level, wavelets.wavelons)
        linear, network = self._unpack(wavelets, ridge.solve(penalties, _HELD_OUT_FOLD))
        return _Trial(network, linear, ridge, local_level, error_at(local_level))

    def _residuals(self, trial: _Trial) -> Floats:
        return self._targets - self._design @ trial.linear - trial.network.predict(self._inputs)

    def _place(self, wavelons: int) -> _Trial:
        """Add wavelons one by one, each where the others leave most unexplained."""
        placement = Placement(self._inputs[self._searched], self._shares[self._searched])
        residuals = self._targets - self._design @ self._searched_linear
        trial = self._try(placement.best_wavelon(residuals[self._searched]), _FIRST_LOCAL_LEVEL)
        while trial.network.wavelons < wavelons:
            wavelon = placement.best_wavelon(self._residuals(trial)[self._searched])
            grown = WaveletNetwork(np.vstack([trial.network.parameters, wavelon.parameters]))
            trial = self._try(grown, trial.local_level)
        return trial

    def _refine(self, trial: _Trial, search: Search) -> WaveletNetwork:
        """Let the swarm move and stretch the wavelets under their present weights."""
        rows, size = self._searched, (trial.network.wavelons, self._input_count + 1)
        noise = np.average(self._residuals(trial) ** 2, weights=self._shares) / rows.sum()
        penalty = WaveletNetwork.filled(
            *size, scale=_SCALE_PENALTY * noise, translation=0, weight=0
        )
        targets = self._targets - self._design @ trial.linear
        objective = Objective(self._inputs[rows], targets[rows], self._shares[rows], penalty)
        spread = WaveletNetwork.filled(
            *size, scale=_SCALE_SPREAD, translation=_TRANSLATION_SPREAD, weight=0
        )
        return search(objective, trial.network, spread)

    def _trust(self, trial: _Trial) -> float:
        """How far to go from the linear model towards the trial, from 0 to 1.

        The best step on the held-out fold, shrunk by its standard error. That is also taken over
        runs of samples, since neighbouring errors are correlated.
        """
        rows = ~self._searched
        linear_residuals = (self._targets - self._design @ self._searched_linear)[rows]
        change = linear_residuals - self._residuals(trial)[rows]
        shares = self._shares[rows]
        size = shares @ change**2
        if size < 1e-18:
            return 0.0
        step = shares @ (change * linear_residuals) / size
        influence = shares * change * (linear_residuals - step * change) / size
        by_run = np.bincount(run_numbers(shares, _HELD_OUT_RUNS), influence)
        error = np.sqrt(max(influence @ influence, by_run @ by_run))
        if step <= error:
            return 0.0
        return float(min(step, 1) * (1 - (error / step) ** 2))

    def _fit_to_everything(self, trial: _Trial) -> tuple[Floats, WaveletNetwork]:
        wavelons = trial.network.wavelons

        def error_at(level: int) -> float:
            penalties = self._penalties(level, trial.local_level, wavelons)
            return trial.ridge.cross_validated_error(penalties)

        # What the wavelons explain was noise to the linear model, which may now need less penalty.
        level = _descend(error_at, self._level, (2,))
        weights = trial.ridge.solve(self._penalties(level, trial.local_level, wavelons))
        return self._unpack(trial.network, weights)
