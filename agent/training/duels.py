"""What an optimiser must do, for a loss that is noisy and has fresh data without end.

In each step it sends out pairs of scouts. The two of a pair duel on the same episodes, so that luck
cancels, and the optimiser is told their losses.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from strategies.units import Floats

DUELS = 64  # in each step
SCOUTING = 0.05  # how far a scout goes, in spreads
_FIRST_PACE, _LAST_PACE = 0.012, 0.001
_WIDEST_MARGIN = 3.0  # in typical margins, so that one freak duel does not steer the search
_MARGIN_MEMORY = 10
CONSTANTS = {
    "duels": DUELS,
    "scouting": SCOUTING,
    "first_pace": _FIRST_PACE,
    "last_pace": _LAST_PACE,
    "widest_margin": _WIDEST_MARGIN,
    "margin_memory": _MARGIN_MEMORY,
}

State = dict[str, NDArray[Any]]
Mask = NDArray[np.bool_]


class NoisySearch(Protocol):
    """It is made with the number of parameters, and starts at zero. Positions are in spreads."""

    @property
    def constants(self) -> Mapping[str, float]:
        """Its own, which a trained bidder's file keeps."""

    @property
    def centre(self) -> Floats: ...

    @property
    def state(self) -> State:
        """The arrays that it changes in place. A resumed training fills them again."""

    def scouts(self, random: np.random.Generator, searched: Mask) -> Floats:
        """Positions by duel, then its two sides. Only the `searched` parameters vary."""

    def move(self, losses: Floats, progress: float) -> None:
        """`losses` are of the last scouts. `progress` goes from 0 to 1."""


def make_optimiser(name: str, dimensions: int) -> NoisySearch:
    search: NoisySearch = import_module(f"agent.training.optimisers.{name}").Optimiser(dimensions)
    return search


def pace(progress: float) -> float:
    """The size of a step, in spreads."""
    size: float = _FIRST_PACE * (_LAST_PACE / _FIRST_PACE) ** progress
    return size


def clipped_margins(losses: Floats, typical: Floats) -> Floats:
    """By how much each duel's first side won, in typical margins. It updates `typical`."""
    margins = losses[:, 1] - losses[:, 0]
    typical += (np.abs(margins).mean() - typical) / (_MARGIN_MEMORY if typical.any() else 1)
    scaled: Floats = margins / np.maximum(typical, 1e-20)
    return scaled.clip(-_WIDEST_MARGIN, _WIDEST_MARGIN)
