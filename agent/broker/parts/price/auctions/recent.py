"""What this game's auctions have lately done at each lead: how the networks know the rivals."""

import numpy as np

from agent.broker.parts.price.auctions.outcomes import Outcomes
from strategies.units import DAY, OPEN_SLOTS, Floats

_MEMORY_AUCTIONS = 2 * DAY
_FIRST_GUESSES = Outcomes(*np.array([0.4, 0.4, 0, 0, 0.3, 1, 1, 0.3, 1])[:, None])


class RunningMeans:
    """Means of the last few dozen values in each cell. A NaN is no value."""

    def __init__(self, first_guess: Floats, memory: int = _MEMORY_AUCTIONS) -> None:
        self.means = first_guess.astype(np.float64)
        self._counts = np.ones_like(self.means)
        self._memory = memory

    def add(self, values: Floats) -> None:
        known = np.isfinite(values)
        self._counts = np.minimum(self._counts + known, self._memory)
        self.means += np.where(known, values - self.means, 0) / self._counts


class RecentAuctions:
    """Arrays are by lead less one."""

    def __init__(self) -> None:
        first_guesses = np.tile(_FIRST_GUESSES, OPEN_SLOTS)
        self._usual = RunningMeans(first_guesses)
        self._latest = RunningMeans(first_guesses, memory=3)

    def add(self, auctions: Outcomes) -> None:
        values = np.array(auctions)
        self._usual.add(values)
        self._latest.add(values)

    @property
    def usual(self) -> Outcomes:
        return Outcomes(*self._usual.means)

    @property
    def latest(self) -> Outcomes:
        return Outcomes(*self._latest.means)
