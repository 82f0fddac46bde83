"""A ridge regression and the wavelet network that corrects it, for raw data (docs/swarm.md)."""

from forecaster.wavelet_regressor.regressor import WaveletRegressor

__all__ = ["WaveletRegressor"]
