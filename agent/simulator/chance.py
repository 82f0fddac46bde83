"""Random numbers that depend on an episode's key and a place in it, so any thread may draw them.

Bidders that are compared on one episode therefore meet the same luck, whatever they do.
"""

import math

from forecaster.swarm import rules
from wavetac_numba.compiling import helper

stream = helper(rules.random_bits)  # the key of a stream within a stream
_NORMAL_SCALE = math.sqrt(12 / 4) / 256


@helper
def uniform(key: int, draw: int) -> float:
    return (stream(key, draw) + 0.5) * 2.0**-32


@helper
def normal(key: int, draw: int) -> float:
    """Near enough: the sum of four random bytes."""
    bits = stream(key, draw)
    total = (bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24)
    return (total - 510) * _NORMAL_SCALE
