"""Times of the day at which a series always has the same value, as solar power has at night."""

import numpy as np

from forecaster.history import DAY, Floats

MEDIAN_DAYS, CERTAIN_DAYS = 14, 28
"""So many days of one value settle the forecast, and so many its quantiles too."""
FEWEST_READ_DAYS = 7


def steady_values(values: Floats, leads: range, days: int) -> Floats:
    """For each lead after `values`, the one value of its time of day on those days, or else NaN.

    `values` are by hours, may have an axis for steps, and are NaN where they were not read.
    """
    days = min(days, len(values) // DAY)
    recent = values[len(values) - DAY * days :].reshape(days, DAY, *values.shape[1:])
    low, high = np.fmin.reduce(recent, initial=np.inf), np.fmax.reduce(recent, initial=-np.inf)
    is_steady = (low == high) & (np.isfinite(recent).sum(axis=0) >= FEWEST_READ_DAYS)
    is_standstill = low.min() == high.max()  # which may end at any hour
    return np.asarray(
        np.where(is_steady & ~is_standstill, low, np.nan)[(np.array(leads) - 1) % DAY]
    )


def settled(forecasts: Floats, steady: Floats) -> Floats:
    return np.where(np.isnan(steady), forecasts, steady)
