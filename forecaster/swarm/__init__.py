"""The local linear wavelet network and the particle swarms that train it (docs/swarm.md)."""

from forecaster.swarm.devices import resolve_device
from forecaster.swarm.network import WaveletNetwork
from forecaster.swarm.problem import Objective, SwarmSettings
from forecaster.swarm.training import SwarmResult, train

__all__ = [
    "Objective",
    "SwarmResult",
    "SwarmSettings",
    "WaveletNetwork",
    "resolve_device",
    "train",
]
