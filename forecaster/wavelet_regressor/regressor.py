"""The wavelet network as a regressor for raw data: scaled, regularised and validated."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from forecaster.swarm import Objective, SwarmSettings, WaveletNetwork, resolve_device, train
from forecaster.swarm.network import Floats
from forecaster.swarm.problem import checked_inputs
from forecaster.swarm.training import check_threads
from forecaster.wavelet_regressor.linear_fit import one_blas_thread
from forecaster.wavelet_regressor.regularised import RegularisedFit, Solution

ROUNDS = 3
_STATE_FORMAT = 1
_FARTHEST_DEVIATIONS = 1e6
_NEGLIGIBLE_SHARE = 1e-12


@dataclass(frozen=True)
class _Scaling:
    """Standardises columns. A constant one gets the scale 0, and is ignored from then on."""

    means: Floats
    scales: Floats

    @classmethod
    def of(cls, values: Floats, shares: Floats) -> Self:
        magnitudes = np.maximum(np.abs(values).max(axis=0), np.finfo(np.float64).tiny)
        relative = values / magnitudes  # whose squares cannot overflow
        means = shares @ relative
        scales = np.sqrt(shares @ (relative - means) ** 2)
        return cls(means * magnitudes, np.where(scales > 1e-12, scales * magnitudes, 0))

    def standardise(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            deviations = (values - self.means) / np.where(self.scales > 0, self.scales, np.inf)
        return np.clip(deviations, -_FARTHEST_DEVIATIONS, _FARTHEST_DEVIATIONS)


@dataclass(frozen=True)
class _Fitted:
    input_scaling: _Scaling
    target_scaling: _Scaling
    solution: Solution


class WaveletRegressor:
    """A PSO-trained local linear wavelet network on top of a ridge regression.

    Give samples in time order: validation holds out runs of consecutive rows. `particles` and
    `iterations` are the budget of each of at most `rounds` searches by the swarm. With no rounds,
    the wavelets stay where they were first placed. A seed gives the same model whatever `threads`
    is; `None` uses as many as pay, which is one for small jobs.
    """

    def __init__(
        self,
        wavelons: int = 2,
        particles: int = 32,
        iterations: int = 30,
        variant: str = "adaptive",
        seed: int = 0,
        device: str = "auto",
        threads: int | None = None,
        rounds: int = ROUNDS,
    ) -> None:
        if wavelons < 1:
            raise ValueError(f"wavelons must be at least 1, not {wavelons}")
        if rounds < 0:
            raise ValueError(f"rounds must be 0 or more, not {rounds}")
        check_threads(threads)
        self._wavelons, self._rounds = wavelons, rounds
        # A short search over a narrow range takes bolder steps than the paper's long one.
        self._settings = SwarmSettings(
            particles, iterations, variant, seed, speed_limit=0.5, stride_scale=0.03, jump_scale=0.3
        )
        self._device = resolve_device(device)
        self._threads = threads
        self._fitted: _Fitted | None = None

    def fit(
        self, inputs: ArrayLike, targets: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Fit to (samples, n) inputs. A later fit with the same n starts from these wavelets."""
        raw = Objective(inputs, targets, sample_weight)
        rows = raw.sample_shares > _NEGLIGIBLE_SHARE
        raw = Objective(raw.inputs[rows], raw.targets[rows], raw.sample_shares[rows])
        rounds = count()

        def search(
            goal: Objective, start: WaveletNetwork, spread: WaveletNetwork
        ) -> WaveletNetwork:
            seed = np.random.SeedSequence([self._settings.seed, next(rounds)]).generate_state(1)
            settings = replace(self._settings, seed=int(seed[0]))
            return train(
                goal,
                settings,
                start=start,
                spread=spread,
                device=self._device,
                threads=self._threads,
            ).network

        with one_blas_thread():
            input_scaling = _Scaling.of(raw.inputs, raw.sample_shares)
            target_scaling = _Scaling.of(raw.targets, raw.sample_shares)
            data = Objective(
                input_scaling.standardise(raw.inputs),
                target_scaling.standardise(raw.targets),
                raw.sample_shares,
            )
            previous = self._previous_wavelets(data.inputs.shape[1])
            solution = RegularisedFit(data).solve(self._wavelons, search, self._rounds, previous)
        self._fitted = _Fitted(input_scaling, target_scaling, solution)
        return self

    def predict(self, inputs: ArrayLike) -> Floats:
        fitted, table = self._require_fit(), checked_inputs(inputs)
        expected = len(fitted.input_scaling.means)
        if table.shape[1] != expected:
            raise ValueError(f"the model was fitted to {expected} inputs, not {table.shape[1]}")
        with one_blas_thread():
            outputs = fitted.solution.predict(fitted.input_scaling.standardise(table))
        return fitted.target_scaling.means + fitted.target_scaling.scales * outputs

    def state(self) -> dict[str, NDArray[Any]]:
        """The settings and the fitted model as plain arrays, fit for `numpy.savez`."""
        fitted = self._require_fit()
        values = {
            "format": _STATE_FORMAT,
            "particles": self._settings.particles,
            "iterations": self._settings.iterations,
            "rounds": self._rounds,
            "variant": self._settings.variant,
            "seed": self._settings.seed,
            "input_scaling": [fitted.input_scaling.means, fitted.input_scaling.scales],
            "target_scaling": [fitted.target_scaling.means, fitted.target_scaling.scales],
            "linear": fitted.solution.linear,
            "summary": fitted.solution.summary,
            "bounds": fitted.solution.bounds,
            "network": fitted.solution.network.parameters,
        }
        return {name: np.array(value) for name, value in values.items()}

    @classmethod
    def from_state(
        cls, state: Mapping[str, NDArray[Any]], device: str = "auto", threads: int | None = None
    ) -> Self:
        """The model that `state()` described. It predicts and refits as the original would."""
        try:
            if int(state["format"]) != _STATE_FORMAT:
                raise ValueError(
                    f"the saved model has format {state['format']}, and this version reads "
                    f"{_STATE_FORMAT}: fit it again"
                )
            arrays = _checked_arrays(state)
            budget = int(state["particles"]), int(state["iterations"])
            variant, seed = str(state["variant"]), int(state["seed"])
            rounds = int(state.get("rounds", ROUNDS))  # the first release did not store them
        except (KeyError, TypeError) as error:
            raise ValueError(f"the saved model is incomplete ({error}): fit it again") from error
        network = WaveletNetwork(arrays["network"])
        model = cls(network.wavelons, *budget, variant, seed, device, threads, rounds)
        model._fitted = _Fitted(
            _Scaling(*arrays["input_scaling"]),
            _Scaling(*arrays["target_scaling"]),
            Solution(arrays["linear"], arrays["summary"], arrays["bounds"], network),
        )
        return model

    def _require_fit(self) -> _Fitted:
        if self._fitted is None:
            raise ValueError("the model is not fitted yet: call fit() first")
        return self._fitted

    def _previous_wavelets(self, input_count: int) -> WaveletNetwork | None:
        if self._fitted is None or len(self._fitted.input_scaling.means) != input_count:
            return None
        return self._fitted.solution.network


def _checked_arrays(state: Mapping[str, NDArray[Any]]) -> dict[str, Floats]:
    inputs = np.size(state["summary"])
    shapes = {
        "input_scaling": (2, inputs),
        "target_scaling": (2,),
        "linear": (2, inputs + 1),
        "summary": (inputs,),
        "bounds": (2, inputs),
        "network": (len(state["network"]), 3 * (inputs + 1) + 1),
    }
    arrays = {name: np.array(state[name], dtype=np.float64) for name in shapes}
    for name, array in arrays.items():
        if array.shape != shapes[name] or not np.isfinite(array).all():
            raise ValueError(f"the saved model's {name} is damaged: fit it again")
    return arrays
