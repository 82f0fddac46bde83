"""Several heads on the same inputs, which forecast together in two matrix products."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from forecaster.heads.fitting import METHODS, Budget, Method, correction, fit_head, mean_of_searches
from forecaster.heads.solving import Loss
from forecaster.swarm import Objective, SwarmSettings, WaveletNetwork
from forecaster.swarm.network import Floats, wavelet

_MOST_SAMPLES = 24_000  # for each head
_OUTLIERS = 1e-3  # inputs are held within the range that leaves out this share at either end
_ARRAYS = ("input_ranges", "input_means", "input_scales", "output_ranges", "parameters")


@dataclass(frozen=True, eq=False)
class HeadBank:
    """Inputs and forecasts are held within what training saw: a network cannot extrapolate."""

    losses: tuple[Loss, ...]
    input_ranges: Floats  # lowest, highest
    input_means: Floats
    input_scales: Floats
    output_ranges: Floats
    parameters: Floats  # by head: those of a WaveletNetwork

    @classmethod
    def fit(
        cls,
        inputs: Floats,
        targets: Floats,
        losses: Sequence[Loss],
        budget: Budget,
        device: str = "auto",
        threads: int | None = None,
        progress: Callable[[int], None] = lambda head: None,
    ) -> dict[Method, Self]:
        """`targets` has a column for each loss, with NaN where a sample has none."""
        ranges = np.quantile(inputs, (_OUTLIERS, 1 - _OUTLIERS), axis=0)
        held = inputs.clip(*ranges)
        output_ranges = np.array([np.nanmin(targets, axis=0), np.nanmax(targets, axis=0)])
        scaling = ranges, held.mean(axis=0), held.std(axis=0) + 1e-6
        blank = cls(tuple(losses), *scaling, output_ranges, np.empty(0))
        random, heads = np.random.default_rng(budget.swarm.seed), []
        for head, (column, loss) in enumerate(zip(targets.T, losses, strict=True)):
            progress(head)
            rows = random.permutation(np.flatnonzero(np.isfinite(column)))[:_MOST_SAMPLES]
            samples = blank._standardised(inputs[rows]), column[rows]
            heads.append(fit_head(*samples, loss, budget, device, threads))
        return {
            method: replace(blank, parameters=np.array([head[method].parameters for head in heads]))
            for method in METHODS
        }

    def predict(self, inputs: Floats) -> Floats:
        """By sample and head. A head with the log loss gives a chance."""
        outputs = self._outputs(self._standardised(inputs))
        chances = [loss.name == "log" for loss in self.losses]
        outputs[:, chances] = expit(outputs[:, chances])
        held: Floats = outputs.clip(*self.output_ranges)
        return held

    def refined(self, inputs: Floats, targets: Floats) -> Self:
        """With each head moved towards a few new samples, laid out as for `fit`."""
        values = self._standardised(inputs)
        added = []
        for loss, outputs, column in zip(
            self.losses, self._outputs(values).T, targets.T, strict=True
        ):
            known = np.isfinite(column)
            added.append(correction(values[known], column[known], outputs[known], loss).parameters)
        return replace(self, parameters=np.hstack([self.parameters, added]))

    def head(self, index: int) -> Self:
        """A bank of that head alone."""
        ranges, parameters = self.output_ranges[:, [index]], self.parameters[[index]]
        return replace(
            self, losses=(self.losses[index],), output_ranges=ranges, parameters=parameters
        )

    def retrained(
        self,
        inputs: Floats,
        targets: Floats,
        sample_weight: Floats,
        swarms: Sequence[SwarmSettings],
        weight_spread: float,
        device: str,
    ) -> Self:
        """For a bank of one head: the mean of what each swarm makes of it on these samples."""
        (loss,), (parameters,) = self.losses, self.parameters
        objective = Objective(self._standardised(inputs), targets, sample_weight, None, *loss)
        network = mean_of_searches(
            WaveletNetwork(parameters), objective, swarms, weight_spread, device
        )
        ranges = np.array([[targets.min()], [targets.max()]])
        return replace(self, output_ranges=ranges, parameters=network.parameters[None])

    def state(self) -> dict[str, Floats]:
        return {name: getattr(self, name) for name in _ARRAYS}

    @classmethod
    def from_state(cls, losses: Sequence[Loss], state: Mapping[str, Floats]) -> Self:
        return cls(tuple(losses), *(state[name].astype(np.float64) for name in _ARRAYS))

    def _standardised(self, inputs: Floats) -> Floats:
        values = (inputs.clip(*self.input_ranges) - self.input_means) / self.input_scales
        return np.column_stack([values, np.zeros(len(values))])

    def _outputs(self, values: Floats) -> Floats:
        linear = np.column_stack([values, np.ones(len(values))])
        to_distances, to_models = self._products
        distances = np.hstack([values**2, linear]) @ to_distances
        terms = wavelet(distances.clip(0)) * (linear @ to_models)
        outputs: Floats = terms.reshape(len(values), len(self.losses), -1).sum(axis=2)
        return outputs

    @cached_property
    def _products(self) -> tuple[Floats, Floats]:
        """Every wavelon's squared distance and linear model, as weights of x², x and 1."""
        wavelons = WaveletNetwork(self.parameters.reshape(-1, self.parameters.shape[-1]))
        curvatures, centres = wavelons.inverse_scales**2, wavelons.translations
        constants = (curvatures * centres**2).sum(axis=1)
        distances = np.column_stack([curvatures, -2 * curvatures * centres, constants])
        return distances.T, wavelons.weights.T
