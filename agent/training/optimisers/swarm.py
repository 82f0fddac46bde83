"""A particle swarm.

Classic PSO follows whichever particle was lucky, and remembers that luck for good. Here a particle
has no best position. It sends out two scouts in opposite directions, which duel on the same data.
It is then drawn towards its own winner, towards the winners of the whole swarm, and towards the
swarm's centre.
"""

import numpy as np

from agent.training.duels import DUELS, SCOUTING, Mask, State, clipped_margins, pace
from strategies.units import Floats

_INERTIA = 0.9
_OWN_PULL, _CENTRE_PULL = 0.3, 0.6  # beside the pull of the swarm's winners
_HEADING_SHARE = 0.15  # of a scout's direction that is its particle's own


class Optimiser:
    def __init__(self, dimensions: int) -> None:
        self._positions, self._velocities, self._directions = np.zeros(
            (3, DUELS, dimensions), np.float32
        )
        self._typical_margin = np.zeros(1)
        self.state: State = {"positions": self._positions, "velocities": self._velocities}
        self.state |= {"typical_margin": self._typical_margin}
        self.constants = {"inertia": _INERTIA, "heading_share": _HEADING_SHARE}
        self.constants |= {"own_pull": _OWN_PULL, "centre_pull": _CENTRE_PULL}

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
