"""Paired differences between two brokers. The unit is the seed."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri, stdtrit

FEWEST_SEEDS = 4  # a seed fixes the season, so fewer cannot speak for the year
CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2
_TIE = 0.005  # half a cent
_POWER = 0.8
_MOST_SEEDS_ADVISED = 1000
_MOST_SEEDS_EXACT = 200
_MOST_SEEDS_PAIRED = 1000  # of each seating
_HALVINGS = 100


@dataclass(frozen=True)
class Typical:
    """Hodges and Lehmann's estimate of a difference, with Wilcoxon's signed-rank interval.

    Both are read from the sorted averages of every two seeds, so one seed cannot move them far.
    """

    estimate: float
    low: float
    high: float
    confidence: float  # the least on offer of 95% or more. Under six seeds, the most on offer
    is_fair: bool = True  # False if uneven seats could explain it

    @classmethod
    def of(cls, differences: NDArray[np.float64]) -> Self:
        seeds, ordered = len(differences), np.sort(differences)
        if seeds < 2:
            return cls(float(ordered[0]) if seeds else math.nan, math.nan, math.nan, 0)
        pairs = seeds * (seeds + 1) // 2
        left_out, confidence = _signed_rank_tail(seeds)
        ranks = (pairs + 1) // 2, pairs // 2 + 1, left_out + 1, pairs - left_out
        lower_middle, upper_middle, low, high = (_pair_average(ordered, rank) for rank in ranks)
        return cls((lower_middle + upper_middle) / 2, low, high, confidence)

    @property
    def leaves_out_zero(self) -> bool:
        return self.low >= _TIE or self.high <= -_TIE

    @property
    def clear(self) -> bool:
        """The rule of the verdict."""
        return self.leaves_out_zero and self.confidence >= CONFIDENCE and self.is_fair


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
    is_fair: bool = True  # False if uneven seats could explain it
    widening: float = 1.0  # of the intervals, for having estimated what a seat is worth

    @classmethod
    def without_seats(
        cls, by_seed: "pd.Series[float]", lower_is_better: bool, leans: "pd.Series[float]"
    ) -> Self:
        """For seeds with one seating each. The typical worth of the earlier seat is taken out."""
        by_seed = by_seed.dropna()
        leans, seeds = leans[by_seed.index], len(by_seed)
        earlier, later = by_seed[leans > 0].to_numpy(), by_seed[leans < 0].to_numpy()
        if min(len(earlier), len(later)) < 2:
            return cls.of(by_seed, lower_is_better, leans)
        worth = np.median(earlier[:_MOST_SEEDS_PAIRED, None] - later[:_MOST_SEEDS_PAIRED]) / 2
        plain = cls.of(by_seed - worth * leans, lower_is_better)
        widening = seeds / (seeds - 2) * seeds / (2 * math.sqrt(len(earlier) * len(later)))
        low, high = _widened(plain.mean, plain.low, plain.high, widening)
        return replace(plain, low=low, high=high, widening=widening)

    @classmethod
    def of(
        cls,
        by_seed: "pd.Series[float]",
        lower_is_better: bool = False,
        leans: "pd.Series[float] | None" = None,
    ) -> Self:
        """A seed's lean is 1 if A sat before B, -1 if after, and 0 if it had both seatings."""
        by_seed = by_seed.dropna()
        seeds, mean = len(by_seed), float(by_seed.mean())
        margin = math.nan
        if seeds > 1:
            margin = float(stdtrit(seeds - 1, 1 - _TAIL) * by_seed.std() / math.sqrt(seeds))
        gains = -by_seed if lower_is_better else by_seed
        wins, losses = int((gains >= _TIE).sum()), int((gains <= -_TIE).sum())
        tally = wins, losses, seeds - wins - losses
        is_fair = leans is None or _holds_with_even_seats(by_seed, leans[by_seed.index])
        return cls(by_seed, mean, mean - margin, mean + margin, *tally, is_fair)

    @property
    def seeds(self) -> int:
        return len(self.by_seed)

    @cached_property
    def typical(self) -> Typical:
        plain = Typical.of(np.array(self.by_seed, float))
        low, high = _widened(plain.estimate, plain.low, plain.high, self.widening)
        return replace(plain, low=low, high=high, is_fair=self.is_fair)

    @property
    def clear(self) -> bool:
        """Enough seeds, and an interval of the mean that leaves out zero."""
        leaves_out_zero = self.low >= _TIE or self.high <= -_TIE
        return self.seeds >= FEWEST_SEEDS and leaves_out_zero and self.is_fair

    @property
    def seeds_needed(self) -> int | None:
        """For a clear verdict four times in five, by Noether's formula. None if out of reach."""
        if self.seeds < 2:
            return None
        ordered = np.sort(self.by_seed.to_numpy().astype(np.float64))
        pairs = self.seeds * (self.seeds + 1) / 2
        lean = (_pairs_up_to(ordered, 0) - _pairs_up_to(-ordered[::-1], 0)) / pairs / 2
        errors = ndtri(1 - _TAIL) + ndtri(_POWER)
        for seeds in range(FEWEST_SEEDS, _MOST_SEEDS_ADVISED + 1, FEWEST_SEEDS):
            if seeds > self.seeds and 3 * seeds * lean**2 > errors**2:
                return seeds
        return None


def _widened(middle: float, low: float, high: float, factor: float) -> tuple[float, float]:
    return low - (factor - 1) * (middle - low), high + (factor - 1) * (high - middle)


def _holds_with_even_seats(by_seed: "pd.Series[float]", leans: "pd.Series[float]") -> bool:
    """Seats may be one seed apart. Beyond that, the finding must stand without the last ones."""
    surplus = leans.sum()
    if abs(surplus) <= 1:
        return True
    towards = (leans * np.sign(surplus)).clip(lower=0)
    is_extra = (towards > 0) & (towards[::-1].cumsum()[::-1] <= abs(surplus))
    even, whole = (Typical.of(np.array(each, float)) for each in (by_seed[~is_extra], by_seed))
    return even.clear and even.estimate * whole.estimate > 0


def _signed_rank_tail(seeds: int) -> tuple[int, float]:
    """How many averages the interval leaves out at each end, and the confidence that remains."""
    if seeds > _MOST_SEEDS_EXACT:
        middle = seeds * (seeds + 1) / 4
        deviation = math.sqrt(middle * (2 * seeds + 1) / 6)
        left_out = math.floor(middle - 0.5 + ndtri(_TAIL) * deviation)
        return left_out, float(1 - 2 * ndtr((left_out + 0.5 - middle) / deviation))
    chances = np.ones(1)  # of each sum of ranks, when every sign is a coin's toss
    for rank in range(1, seeds + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    tails = chances.cumsum()
    left_out = max(0, int((tails <= _TAIL).sum()) - 1)
    return left_out, float(1 - 2 * tails[left_out])


def _pair_average(ordered: NDArray[np.float64], rank: int) -> float:
    """The average of that rank, from 1. It is searched for: there may be too many to list."""
    low, high = ordered[0], ordered[-1]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if _pairs_up_to(ordered, middle) >= rank else (middle, high)
    partners = np.searchsorted(ordered, 2 * high - ordered, "right") - 1
    return float((ordered + ordered[partners])[partners >= 0].max() / 2)


def _pairs_up_to(ordered: NDArray[np.float64], average: float) -> int:
    """A seed pairs with itself too."""
    partners = np.searchsorted(ordered, 2 * average - ordered, "right")
    return int((partners - np.arange(len(ordered))).clip(0).sum())
