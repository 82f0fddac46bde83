"""Paired differences between two brokers. The unit is the seed."""

import math
from dataclasses import dataclass
from typing import Self

import pandas as pd
from scipy.special import stdtrit

FEWEST_SEEDS = 4  # a seed fixes the season, so fewer cannot speak for the year
_TIE = 0.005  # half a cent
_POWER = 0.8
_MOST_SEEDS_ADVISED = 1000


@dataclass(frozen=True, eq=False)
class Difference:
    """A minus B, with Student's 95% interval, which is NaN for fewer than two seeds."""

    by_seed: "pd.Series[float]"
    mean: float
    low: float
    high: float
    wins: int  # seeds on which A did better: a higher profit, or a lower cost
    losses: int
    ties: int

    @classmethod
    def of(cls, by_seed: "pd.Series[float]", lower_is_better: bool = False) -> Self:
        by_seed = by_seed.dropna()
        seeds, mean = len(by_seed), float(by_seed.mean())
        margin = math.nan
        if seeds > 1:
            margin = float(stdtrit(seeds - 1, 0.975) * by_seed.std() / math.sqrt(seeds))
        gains = -by_seed if lower_is_better else by_seed
        wins, losses = int((gains >= _TIE).sum()), int((gains <= -_TIE).sum())
        return cls(by_seed, mean, mean - margin, mean + margin, wins, losses, seeds - wins - losses)

    @property
    def seeds(self) -> int:
        return len(self.by_seed)

    @property
    def clear(self) -> bool:
        """Enough seeds, and an interval that leaves out zero."""
        return self.seeds >= FEWEST_SEEDS and (self.low >= _TIE or self.high <= -_TIE)

    @property
    def seeds_needed(self) -> int | None:
        """To show a difference of this size and spread four times in five. None if out of reach."""
        if self.seeds < 2:
            return None
        spread = float(self.by_seed.std())
        for seeds in range(FEWEST_SEEDS, _MOST_SEEDS_ADVISED + 1, FEWEST_SEEDS):
            errors = stdtrit(seeds - 1, 0.975) + stdtrit(seeds - 1, _POWER)
            if seeds > self.seeds and errors * spread / math.sqrt(seeds) < abs(self.mean):
                return seeds
        return None
