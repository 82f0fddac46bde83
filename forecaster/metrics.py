"""Measures of a forecast's error. Percentages run from 0 to 100; an undefined measure is NaN."""

import math

import numpy as np
from scipy.special import stdtr

from forecaster.history import Floats

__all__ = [
    "diebold_mariano",
    "mae",
    "mape",
    "pinball",
    "relative_mae",
    "rmse",
    "smape",
    "smape_half",
]


def mae(actual: Floats, forecast: Floats) -> float:
    return float(np.abs(actual - forecast).mean())


def rmse(actual: Floats, forecast: Floats) -> float:
    return float(np.sqrt(np.square(actual - forecast).mean()))


def smape_half(actual: Floats, forecast: Floats) -> float:
    return float(smapes_half(actual, forecast).mean())


def smapes_half(actual: Floats, forecast: Floats) -> Floats:
    """Each |F - A| / (|F| + |A|), as in Kintsakis et al. Zero for zero is no error."""
    size = np.abs(actual) + np.abs(forecast)
    return np.asarray(100 * np.abs(actual - forecast) / np.where(size > 0, size, 1))


def smape(actual: Floats, forecast: Floats) -> float:
    """The usual symmetric percentage error, from 0 to 200."""
    return 2 * smape_half(actual, forecast)


def mape(actual: Floats, forecast: Floats) -> float:
    """Over a day or a week, Pany's DMAPE or WMAPE. Hours with an actual of zero are left out."""
    counted = actual != 0
    if not counted.any():
        return math.nan
    return float(100 * np.abs(1 - forecast[counted] / actual[counted]).mean())


def relative_mae(actual: Floats, forecast: Floats, naive: Floats) -> float:
    naive_mae = mae(actual, naive)
    return mae(actual, forecast) / naive_mae if naive_mae else math.nan


def pinball(actual: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """For each actual, the mean loss of its quantiles. Their levels run from 0 to 1."""
    shortfalls = actual[..., None] - quantiles
    return np.asarray(np.maximum(levels * shortfalls, (levels - 1) * shortfalls).mean(axis=-1))


def diebold_mariano(losses: Floats, reference_losses: Floats, lags: int = 0) -> tuple[float, float]:
    """The statistic, and the one-sided p-value of "no better than the reference".

    Give one loss for each day. The variance is Newey and West's, over at least `lags` lags, and
    the test has the small-sample correction of Harvey, Leybourne and Newbold.
    """
    gains = reference_losses - losses
    days, steps = len(gains), lags + 1
    if days <= steps + 1:
        return math.nan, math.nan
    deviations = gains - gains.mean()
    reach = max(lags, int(days ** (1 / 3)) - 1)
    variance = deviations @ deviations + 2 * sum(
        (1 - lag / (reach + 1)) * (deviations[lag:] @ deviations[:-lag])
        for lag in range(1, reach + 1)
    )
    if variance <= 0:
        return math.nan, math.nan
    correction = (days + 1 - 2 * steps + steps * (steps - 1) / days) / days
    statistic = float(gains.sum() * math.sqrt(correction / variance))
    return statistic, float(stdtr(days - 1, -statistic))
