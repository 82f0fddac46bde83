"""Gets the swarm ready for a game."""

import numpy as np

from forecaster.wavelet_regressor import WaveletRegressor


def ready_device(asked: str) -> str:
    """Where to train, with the kernels compiled now rather than in a timeslot."""
    # A GPU rounds differently, so a seed's game would depend on whether the machine has one.
    device = "cpu" if asked == "auto" else asked
    inputs = np.random.default_rng(0).standard_normal((64, 2))
    WaveletRegressor(iterations=2, device=device, threads=1).fit(inputs, np.abs(inputs[:, 0]))
    return device
