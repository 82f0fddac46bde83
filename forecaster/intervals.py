"""Prediction intervals from a model's own earlier errors on hours that it had not seen."""

import numpy as np

from forecaster.history import DAY, Floats

CALIBRATION_DAYS = 56
"""Days forecast before the first real forecast, where the history allows."""
FEWEST_DAYS = 3
ROUGH_DAYS = 14
MEMORY_DAYS = 182
VOLATILITY_SMOOTHING = 0.2
VOLATILITY_SHARE = 0.8
PROFILE_DAYS = 56
INDEPENDENT_ERRORS_A_DAY = 4


def check_level(level: float) -> None:
    if not 50 <= level <= 99:
        raise ValueError(f"the interval's level is a percentage from 50 to 99, not {level:g}")


def calibration_days(hours: int, hours_needed: int) -> int:
    """How many of the last days to rehearse on. The model keeps at least half of the history."""
    spare_days = max(0, hours - hours_needed) // DAY
    return min(CALIBRATION_DAYS, spare_days, max(FEWEST_DAYS, hours // DAY // 2))


def retrain_days(rehearsal_days: int) -> int:
    """A rehearsal retrains about eight times."""
    return max(1, rehearsal_days // 8)


def offsets(errors: Floats, level: float, delay_days: int = 0) -> tuple[Floats, Floats]:
    """What to add to a day's forecasts to get the ends of a central `level` percent interval.

    `errors` has actual less forecast, a row for each earlier day, and NaN where it is unknown.
    `delay_days` more days lie between its last row and the day in question. Errors are measured
    against the size to be expected for their column and their day, and then ranked.
    """
    columns = errors.shape[1]
    errors = errors[~np.isnan(errors).all(axis=1)][-MEMORY_DAYS:]
    if len(errors) < FEWEST_DAYS:
        return np.full(columns, np.nan), np.full(columns, np.nan)
    typical = np.nanmean(np.abs(errors))
    if typical == 0:
        return np.zeros(columns), np.zeros(columns)
    sizes = np.nan_to_num(np.abs(errors) / typical, nan=1.0)
    volatility = _volatility(sizes.mean(axis=1), delay_days)
    calm = sizes / volatility[: len(sizes), None]
    scores = errors / volatility[: len(sizes), None] / _profile(calm)
    # The conformal rank, counting a day's errors as a few independent ones.
    count = INDEPENDENT_ERRORS_A_DAY * len(errors)
    tail = max(0.0, 1 - (1 + level / 100) / 2 * (count + 1) / count)
    low, high = np.nanquantile(scores, [tail, 1 - tail])
    scale = volatility[-1] * _profile(calm[-PROFILE_DAYS:])
    return min(low, 0) * scale, max(high, 0) * scale


def ends(forecasts: Floats, reach: tuple[Floats, Floats], past: Floats) -> tuple[Floats, Floats]:
    """The forecasts plus their `offsets`. An interval stops at zero if the `past` always has."""
    floor = np.minimum(forecasts, 0) if past.min() >= 0 else -np.inf
    return np.maximum(forecasts + reach[0], floor), forecasts + reach[1]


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
