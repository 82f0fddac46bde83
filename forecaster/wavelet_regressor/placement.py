"""First guesses for a wavelon, from which a swarm can start."""

import numpy as np

from forecaster.swarm.network import Floats, WaveletNetwork, wavelet

# (translation, scale), in standard deviations: two ramps, two steps, a wide and a narrow bowl.
_SHAPES = np.array([(-2.5, 4.5), (2.5, 4.5), (-1.0, 2.2), (1.0, 2.2), (0.0, 3.0), (0.0, 1.3)])
_MOST_SAMPLES = 2000
_WHITENING_PENALTY = 0.1


class Placement:
    """Wavelets that each look along one input, ranked by what their linear model could explain.

    Among dozens of inputs a swarm is slow to find the few that gate the rest; this tries them all
    in one matrix product for each shape.
    """

    def __init__(self, inputs: Floats, shares: Floats, most_samples: int = _MOST_SAMPLES) -> None:
        self._rows = np.unique(np.linspace(0, len(inputs) - 1, most_samples).astype(np.intp))
        inputs, shares = inputs[self._rows], shares[self._rows]
        self._shares = shares / shares.sum()
        design = np.column_stack([inputs, np.ones(len(inputs))])
        covariance = design.T @ (design * self._shares[:, None])
        covariance += _WHITENING_PENALTY * np.eye(len(covariance))
        whitened = design @ np.linalg.inv(np.linalg.cholesky(covariance)).T
        self._whitened = whitened.astype(np.float32)

        translations, scales = _SHAPES.T.astype(np.float32)[:, :, None, None]
        gates = wavelet(((inputs.astype(np.float32) - translations) / scales) ** 2)
        single_shares = self._shares.astype(np.float32)
        # A gate's mean only repeats the linear model that is already there.
        self._gates = gates - (single_shares @ gates)[:, None, :]
        self._variances = single_shares @ self._gates**2 + 1e-5

    def best_wavelon(self, residuals: Floats) -> WaveletNetwork:
        """The most promising wavelon for these residuals, with zero weights."""
        weighted = (self._shares * residuals[self._rows]).astype(np.float32)
        projections = (self._whitened * weighted[:, None]).T @ self._gates
        promise = np.sum(projections**2, axis=1) / self._variances
        shape, column = np.unravel_index(promise.argmax(), promise.shape)
        translation, scale = _SHAPES[shape]
        wavelon = WaveletNetwork.zeros(1, promise.shape[1])
        wavelon.translations[0, column] = translation
        wavelon.inverse_scales[0, column] = 1 / scale
        return wavelon
