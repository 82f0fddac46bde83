"""Quantiles from a model's own earlier errors alone. They serve where the history is short."""

import numpy as np
from scipy.special import ndtri

from forecaster.history import Floats
from forecaster.outlook.replay import FEWEST_DAYS, Record

MEMORY_DAYS = 182
VOLATILITY_SMOOTHING = 0.2
VOLATILITY_SHARE = 0.8
PROFILE_DAYS = 56
INDEPENDENT_ERRORS_A_DAY = 4


def from_past_errors(record: Record, days: range) -> Floats:
    """As (day, time, level)."""
    forecasts, plan = record.by_day(record.forecasts), record.plan
    errors = record.by_day(record.actuals) - forecasts
    known = (record.telling(errors[record.known_on(day, MEMORY_DAYS)], day) for day in days)
    spreads = [offsets(each, plan.levels, plan.delay_days) for each in known]
    return np.asarray(forecasts[days, :, None] + spreads)


def offsets(errors: Floats, levels: Floats, delay_days: int = 0) -> Floats:
    """What to add to a day's forecasts to get their quantiles, as (time, level).

    `errors` has actual less forecast, a row for each earlier day, and NaN where it is unknown.
    `delay_days` more days lie between its last row and the day in question. Errors are measured
    against the size to be expected for their column and their day, and then ranked.
    """
    shape = errors.shape[1], len(levels)
    errors = errors[~np.isnan(errors).all(axis=1)]
    if len(errors) < FEWEST_DAYS:
        return np.full(shape, np.nan)
    typical = np.nanmean(np.abs(errors))
    if typical == 0:
        return np.zeros(shape)
    sizes = np.nan_to_num(np.abs(errors) / typical, nan=1.0)
    volatility = _volatility(sizes.mean(axis=1), delay_days)
    calm = sizes / volatility[: len(sizes), None]
    scores = errors / volatility[: len(sizes), None] / _profile(calm)
    # The conformal rank, counting a day's errors as a few independent ones.
    count, sides = INDEPENDENT_ERRORS_A_DAY * len(errors), np.sign(levels - 0.5)
    reach = np.minimum((0.5 + np.abs(levels - 0.5)) * (count + 1) / count, 1) - 0.5
    reached = np.maximum(sides * np.nanquantile(scores, 0.5 + sides * reach), 0)
    # Past the level of the largest error, a tail grows in proportion to its normal score.
    beyond = np.maximum(np.abs(ndtri(levels)) / ndtri(count / (count + 1)) - 1, 0)
    ranked = sides * (reached + beyond * np.maximum(reached, np.nanmean(np.abs(scores))))
    return np.outer(volatility[-1] * _profile(calm[-PROFILE_DAYS:]), ranked)


def _volatility(daily_sizes: Floats, delay_days: int) -> Floats:
    """Each day's size of error as it could be foreseen, up to the day in question."""
    fading = VOLATILITY_SMOOTHING * (1 - VOLATILITY_SMOOTHING) ** np.arange(len(daily_sizes))
    recent = 1 + np.convolve(daily_sizes - 1, fading)[: len(daily_sizes)]
    foreseen = np.concatenate([np.ones(1 + delay_days), recent])
    return np.asarray(VOLATILITY_SHARE * foreseen + 1 - VOLATILITY_SHARE)


def _profile(sizes: Floats) -> Floats:
    """How the size of errors varies over the columns, around 1. Few days say little about it."""
    means = np.pad(np.minimum(sizes, 5).mean(axis=0), 1, mode="edge")
    smooth = np.convolve(means, [1, 2, 1], mode="valid")
    trust = len(sizes) / (len(sizes) + 5)
    return np.asarray(trust * (smooth + 1e-9) / (smooth.mean() + 1e-9) + 1 - trust)
