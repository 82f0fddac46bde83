"""Forecasts for weather that brings none: the truth, plus an error of one of three kinds.

The market's big buyer trades on every revision of a forecast, so the kind of error shapes prices.
An error depends on the seed and the hour alone, so days can be asked for in any order.
"""

from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from bridge.weather.measured import HOURS, Weather

Errors = NDArray[np.float64]  # by the hour in which it is made, hours ahead less one, and column

_MADE, _AHEAD = np.indices((HOURS, HOURS))
_TARGET = _MADE + _AHEAD + 1
# The public weather server's errors in each column, for each degree of error in temperature.
_PER_DEGREE = np.array([1, 0.5, 5, 0.05])

_ISSUE_CHANCE = 1 / 8
_ISSUE_SIZE_C = 1.6
_ISSUED_LAST_ERROR_C = 2.0
# Between neighbouring target hours.
_ISSUE_CORRELATION = 0.85
_LAST_ERROR_CORRELATION = 0.6

# The deviations of the steps of the public weather server's random walk, from 1 hour ahead.
_ROTTERDAM_STEPS_C = 2 * np.array(
    [
        [0.5162, 0.5002, 0.4895, 0.4133, 0.4255, 0.4185, 0.3936, 0.3592],
        [0.4227, 0.2890, 0.2991, 0.2980, 0.3279, 0.3269, 0.2222, 0.2147],
        [0.2272, 0.2189, 0.2535, 0.1944, 0.1770, 0.1811, 0.1342, 0.1581],
    ]
).reshape(HOURS, 1)
_ROTTERDAM_MOST_WIND = 19

# Standard deviations by column.
_HOURLY_LAST_ERROR = (1.3, 1.1, 6.0, 0.06)
_HOURLY_REVISION = (0.8, 0.4, 5.0, 0.015)

# Keeps the random streams apart.
_ISSUES, _LAST_ERRORS, _WALKS = 1, 2, 3


def day_of_forecasts(weather: Weather, start: datetime, seed: int) -> NDArray[np.float64]:
    """Indexed by the hour in which it is made, the hours ahead less one, and the column."""
    if (own := weather.own_forecasts(start)) is not None:
        return own
    kind = weather.forecast_kind
    errors = {"issued": _issued, "rotterdam": _rotterdam, "hourly": _hourly}[kind]
    forecasts: NDArray[np.float64] = weather.observed(start, 2 * HOURS)[_TARGET]
    forecasts += errors(HOURS * start.toordinal() + start.hour, seed)
    most_wind = _ROTTERDAM_MOST_WIND if kind == "rotterdam" else None
    forecasts[..., 1] = forecasts[..., 1].clip(0, most_wind)
    forecasts[..., 2] %= 360
    forecasts[..., 3] = forecasts[..., 3].clip(0, 1)
    return forecasts


def _issued(first_hour: int, seed: int) -> Errors:
    """As in the finals: a forecast stands until a new one is issued, which moves the whole day."""
    hours = range(first_hour + 1 - HOURS, first_hour + 2 * HOURS)
    draws = [np.random.default_rng([seed, hour, _LAST_ERRORS]).standard_normal(4) for hour in hours]
    last_errors = _ISSUED_LAST_ERROR_C * _smooth(np.array(draws), _LAST_ERROR_CORRELATION)
    errors = last_errors[_TARGET]
    for issued_at in range(1, 2 * HOURS):
        random = np.random.default_rng([seed, first_hour + issued_at, _ISSUES])
        if random.random() < _ISSUE_CHANCE:
            # What an issue corrects is an error of every forecast made before it.
            issue = random.standard_normal((2 * HOURS - 1, 4))
            corrections = _ISSUE_SIZE_C * _smooth(issue, _ISSUE_CORRELATION)
            earlier = (issued_at > _MADE) & (issued_at < _TARGET)
            errors[earlier] += corrections[_TARGET[earlier] - issued_at - 1]
    scaled: Errors = errors * _PER_DEGREE
    return scaled


def _smooth(draws: NDArray[np.float64], correlation: float) -> NDArray[np.float64]:
    """Correlates neighbouring rows, at unit variance. The first 23 only start the filter."""
    weights = np.sqrt(1 - correlation**2) * correlation ** np.arange(HOURS)
    return np.column_stack([np.convolve(column, weights, "valid") for column in draws.T])


def _rotterdam(first_hour: int, seed: int) -> Errors:
    """As the public weather server: one random walk over the leads for each calendar day."""
    days = [(first_hour + hour) // HOURS for hour in range(HOURS)]
    steps = [np.random.default_rng([seed, day, _WALKS]).standard_normal((HOURS, 4)) for day in days]
    errors: Errors = np.cumsum(_ROTTERDAM_STEPS_C * steps, axis=1) * _PER_DEGREE
    return errors


def _hourly(first_hour: int, seed: int) -> Errors:
    """Every hour revises each target hour independently, which no real forecast does."""
    sizes = [_HOURLY_LAST_ERROR, *[_HOURLY_REVISION] * (HOURS - 1)]
    targets = range(first_hour, first_hour + 2 * HOURS)
    steps = [np.random.default_rng([seed, hour]).standard_normal((HOURS, 4)) for hour in targets]
    errors: Errors = np.cumsum(np.array(steps) * sizes, axis=1)[_TARGET, _AHEAD]
    return errors
