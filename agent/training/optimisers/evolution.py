"""An evolution strategy: mirrored sampling around one centre, which moves as Adam would move it."""

import numpy as np

from agent.training.duels import DUELS, SCOUTING, Mask, clipped_margins, pace
from strategies.units import Floats

_MEAN_RATE, _SQUARE_RATE = 0.1, 0.01  # of the running means of the slope and of its square


class Optimiser:
    def __init__(self, dimensions: int) -> None:
        self.constants = {"mean_rate": _MEAN_RATE, "square_rate": _SQUARE_RATE}
        self.centre, self._mean, self._square, self._steps = np.zeros((4, dimensions))
        self._typical_margin = np.zeros(1)
        self.state = {"centre": self.centre, "mean": self._mean, "square": self._square}
        self.state |= {"steps": self._steps, "typical_margin": self._typical_margin}

    def scouts(self, random: np.random.Generator, searched: Mask) -> Floats:
        self._directions = searched * random.standard_normal((DUELS, len(searched)), np.float32)
        self._steps += searched
        centre, steps = self.centre.astype(np.float32), SCOUTING * self._directions
        return np.stack([centre + steps, centre - steps], axis=1)

    def move(self, losses: Floats, progress: float) -> None:
        margins = clipped_margins(losses, self._typical_margin).astype(np.float32)
        slope = (margins[:, None] * self._directions).sum(axis=0)
        self._mean += _MEAN_RATE * (slope - self._mean)
        self._square += _SQUARE_RATE * (slope**2 - self._square)
        steps = self._steps.clip(1)
        size = np.sqrt(self._square / (1 - (1 - _SQUARE_RATE) ** steps) + 1e-9)
        self.centre += pace(progress) * self._mean / (1 - (1 - _MEAN_RATE) ** steps) / size
