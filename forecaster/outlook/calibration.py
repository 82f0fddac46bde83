"""Fit a spread to one model's record: widen or narrow it where the errors clearly ask for that."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import ndtri

from forecaster.history import Floats
from forecaster.outlook.replay import FEWEST_DAYS
from forecaster.outlook.spread import KNOTS, SCORES

SCORE_NOISE = 1.0
"""The chance error of a quantile's normal score, if it is measured on one day."""
SIZE_NOISE = 1.2
"""Likewise, of the logarithm of one time's size of error against the whole day's."""


def calibrated(knots: Floats, past_knots: Floats, past_errors: Floats, levels: Floats) -> Floats:
    """From a day's knots to its offsets, as (time, level). The past has a row for each day."""
    days = int(np.sum(~np.isnan(past_errors).all(axis=1)))
    if days < FEWEST_DAYS:
        return np.full((len(knots), len(levels)), np.nan)
    sizes = _sizes(np.abs(past_errors) / np.ptp(past_knots[..., 1:-1], axis=2), days)[:, None]
    scores = _scores(past_errors, past_knots * sizes)
    misses = np.nanquantile(scores, KNOTS) - SCORES
    moved = SCORES + _if_clear(misses, SCORE_NOISE**2 / days * (1 + SCORES**2))
    moved = np.sort(np.sign(SCORES) * np.maximum(np.sign(SCORES) * moved, 0))
    return _through(_through(ndtri(levels), moved), knots * sizes)


def _sizes(ratios: Floats, days: int) -> Floats:
    """How much larger than the others each time's errors have been, against their spread."""
    typical = np.nanmean(ratios) + 1e-12
    by_time = np.nan_to_num(np.minimum(ratios / typical, 4), nan=1).mean(axis=0) + 0.01
    smooth = uniform_filter1d(by_time, 3, mode="nearest")
    return np.exp(_if_clear(np.log(smooth / smooth.mean()), SIZE_NOISE**2 / days))


def _if_clear(misses: Floats, chance_variance: Floats | float) -> Floats:
    return np.asarray(misses**3 / (misses**2 + chance_variance))


def _scores(errors: Floats, knots: Floats) -> Floats:
    """Where each error fell among its knots, as a normal score."""
    lower = np.clip((errors[..., None] > knots).sum(axis=2) - 1, 0, len(SCORES) - 2)
    low, high = (np.take_along_axis(knots, lower[..., None] + up, 2)[..., 0] for up in (0, 1))
    return np.asarray(SCORES[lower] + (errors - low) / (high - low) * np.diff(SCORES)[lower])


def _through(scores: Floats, knots: Floats) -> Floats:
    """The broken line through the knots, at these normal scores. Its ends run straight on."""
    lower = np.clip(np.searchsorted(SCORES, scores) - 1, 0, len(SCORES) - 2)
    share = (scores - SCORES[lower]) / np.diff(SCORES)[lower]
    return np.asarray(knots[..., lower] + share * np.diff(knots)[..., lower])
