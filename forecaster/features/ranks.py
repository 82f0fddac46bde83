"""A scale on which a value counts by its rank among recent ones.

Prices crowd where the supply curve is flat, as at zero on sunny days, and thin out where it is
steep. Their ranks undo that curve, so that a linear model fits, and its forecasts settle on the
plateaus rather than between them.
"""

import numpy as np
from scipy.special import ndtri

from forecaster.history import Floats

RANK_SHARE = 0.65
"""The rest is asinh, which tells apart the values that lie beyond all recent ones."""
RANK_GAIN = 0.55
"""Brings normal scores to the size of asinh's values."""
LANDMARKS = 42
"""So many evenly ranked values stand for all the recent ones."""
BLUR = 0.015
"""Values that are closer than this many units share a rank."""
RAREST = 0.004
_BEYOND = np.array([0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 4, 8, 16, 64, 256, 1e4, 1e6])


class RankScale:
    """A rising curve for each origin. Arrays have a row for each, and values are in its unit."""

    def __init__(self, recent: Floats) -> None:
        ordered = np.sort(recent, axis=1)
        marks = ordered[:, (2 * np.arange(LANDMARKS) + 1) * recent.shape[1] // (2 * LANDMARKS)]
        lowest, highest = marks[:, :1], marks[:, -1:]
        beside = marks + np.resize([-BLUR, BLUR], LANDMARKS)
        self._knots = np.sort(
            np.hstack([lowest - _BEYOND, lowest, beside, highest, highest + _BEYOND]), axis=1
        )
        knots, marks = self._knots.astype(np.float32), marks.astype(np.float32)
        ranks = np.tanh((knots[:, :, None] - marks[:, None]) / (2 * BLUR)).mean(axis=2)
        scores = ndtri(0.5 + (0.5 - RAREST) * ranks.astype(np.float64))
        self._heights = RANK_SHARE * RANK_GAIN * scores + (1 - RANK_SHARE) * np.arcsinh(self._knots)
        self._heights -= self.squash(np.zeros((len(recent), 1)))
        self._lowest_fifth = ordered[:, [0, recent.shape[1] // 5]]

    def squash(self, values: Floats) -> Floats:
        return _along(values, self._knots, self._heights)

    def stretch(self, squashed: Floats) -> Floats:
        """The inverse of `squash`."""
        return _along(squashed, self._heights, self._knots)

    def likely(self, squashed: Floats) -> Floats:
        """As `stretch`, but a floor on which many values rest does not give way easily."""
        floor, heights = self._lowest_fifth[:, :1], self.squash(self._lowest_fifth)
        slope = np.diff(self._lowest_fifth) / (np.diff(heights) + 1e-9)
        shortfall = squashed - heights[:, :1]
        return np.where(shortfall < 0, floor + slope * shortfall, self.stretch(squashed))


def _along(points: Floats, knots: Floats, heights: Floats) -> Floats:
    return np.array([np.interp(*row) for row in zip(points, knots, heights, strict=True)])
