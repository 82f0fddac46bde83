"""The network in plain float64 NumPy: what forecasts, and what the kernels must agree with."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]


def wavelet(squared_distance: Floats) -> Floats:
    """The paper's mother wavelet, of the radial distance to a wavelon's centre."""
    return -0.5 * squared_distance * np.exp(-squared_distance)


@dataclass(frozen=True)
class WaveletNetwork:
    """A local linear wavelet network: a sum of linear models, each gated by a wavelet.

    `parameters` has a row for each wavelon: n inverse scales, n translations, n weights and a
    bias. The properties are views of it. A particle's position is these rows, end to end.
    """

    parameters: Floats

    @classmethod
    def zeros(cls, wavelons: int, input_count: int) -> Self:
        return cls(np.zeros((wavelons, 3 * input_count + 1)))

    @classmethod
    def filled(
        cls, wavelons: int, input_count: int, *, scale: float, translation: float, weight: float
    ) -> Self:
        """One value for all inverse scales, one for translations, one for weights and biases."""
        row = np.repeat([scale, translation, weight], [input_count, input_count, input_count + 1])
        return cls(np.tile(row.astype(np.float64), (wavelons, 1)))

    @property
    def wavelons(self) -> int:
        return len(self.parameters)

    @property
    def input_count(self) -> int:
        return int(self.parameters.shape[1]) // 3

    @property
    def inverse_scales(self) -> Floats:
        return self.parameters[:, : self.input_count]

    @property
    def translations(self) -> Floats:
        return self.parameters[:, self.input_count : 2 * self.input_count]

    @property
    def weights(self) -> Floats:
        """Each wavelon's linear model, with its bias last."""
        return self.parameters[:, 2 * self.input_count :]

    def activations(self, inputs: Floats) -> Floats:
        """Each wavelon's wavelet at each sample: (samples, wavelons)."""
        squared_distances = [
            (inputs - translation) ** 2 @ inverse_scale**2
            for inverse_scale, translation in zip(
                self.inverse_scales, self.translations, strict=True
            )
        ]
        return wavelet(np.column_stack(squared_distances))

    def predict(self, inputs: Floats) -> Floats:
        """Equation 1."""
        local_models = inputs @ self.weights[:, :-1].T + self.weights[:, -1]
        outputs: Floats = np.sum(self.activations(inputs) * local_models, axis=1)
        return outputs
