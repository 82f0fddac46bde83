"""A particle swarm for a loss that is noisy, and has fresh data without end.

Classic PSO follows whichever particle was lucky, and remembers that luck for good. Here a particle
has no best position. It sends out two scouts in opposite directions, which duel on the same data.
It is then drawn towards its own winner, towards the winners of the whole swarm, and towards the
swarm's centre. The caller finds the scouts' losses, so they may be anything.
"""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from strategies.units import Floats

PARTICLES = 64
SCOUTING = 0.05  # how far a scout goes, in spreads
_FIRST_PACE, _LAST_PACE = 0.012, 0.001
_INERTIA = 0.9
_OWN_PULL, _CENTRE_PULL = 0.3, 0.6  # beside the pull of the swarm's winners
_HEADING_SHARE = 0.15  # of a scout's direction that is its particle's own
_WIDEST_MARGIN = 3.0  # in typical margins, so that one freak duel does not steer the swarm
_MARGIN_MEMORY = 10

State = dict[str, NDArray[Any]]
Mask = NDArray[np.bool_]


class NoisySearch(Protocol):
    """It starts at zero, and its positions are in units of each parameter's spread."""

    @property
    def centre(self) -> Floats: ...

    def scouts(self, random: np.random.Generator, searched: Mask) -> Floats:
        """Positions by duel, then its two sides. Only the `searched` parameters vary."""

    def move(self, losses: Floats, progress: float) -> None:
        """`losses` are of the last scouts. `progress` goes from 0 to 1."""

    @property
    def state(self) -> State: ...

    def restore(self, state: Mapping[str, Floats]) -> None: ...


class DuellingSwarm:
    def __init__(self, dimensions: int) -> None:
        self._positions, self._velocities, self._directions = np.zeros(
            (3, PARTICLES, dimensions), np.float32
        )
        self._typical_margin = np.zeros(1)

    @property
    def centre(self) -> Floats:
        centre: Floats = self._positions.mean(axis=0, dtype=np.float64)
        return centre

    def scouts(self, random: np.random.Generator, searched: Mask) -> Floats:
        speeds = np.sqrt((self._velocities**2).mean(axis=1, keepdims=True))
        headings = self._velocities / np.maximum(speeds, 1e-20)
        fresh = searched * random.standard_normal(headings.shape, np.float32)
        self._directions = (1 - _HEADING_SHARE**2) ** 0.5 * fresh + _HEADING_SHARE * headings
        steps = SCOUTING * self._directions
        return np.stack([self._positions + steps, self._positions - steps], axis=1)

    def move(self, losses: Floats, progress: float) -> None:
        margins = clipped_margins(losses, self._typical_margin).astype(np.float32)
        to_own_winner = margins[:, None] * self._directions
        to_all_winners = to_own_winner.sum(axis=0) / max(np.linalg.norm(margins), np.float32(1e-20))
        to_centre = self._positions.mean(axis=0) - self._positions
        pull = (
            pace(progress) * (to_all_winners + _OWN_PULL * to_own_winner) + _CENTRE_PULL * to_centre
        )
        self._velocities += (1 - _INERTIA) * (pull - self._velocities)
        self._positions += self._velocities

    @property
    def state(self) -> State:
        return {
            "positions": self._positions,
            "velocities": self._velocities,
            "typical_margin": self._typical_margin,
        }

    def restore(self, state: Mapping[str, Floats]) -> None:
        for name, array in self.state.items():
            array[:] = state[name]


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
