"""Forecasts like the official weather server's: the truth, plus an error that is revised hourly.

The revisions matter: they make the market's big buyer trade, and so shape prices.
"""

from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from bridge.weather.measured import HOURS, Weather

# Standard deviations by column, from the official forecasts for Rotterdam. Temperature is off by
# 1.3 C an hour ahead, and by 4 C a day ahead.
_LAST_ERROR = (1.3, 1.1, 6.0, 0.06)
_REVISION = (0.8, 0.4, 5.0, 0.015)


def day_of_forecasts(weather: Weather, start: datetime, seed: int) -> NDArray[np.float64]:
    """Indexed by the hour in which it is made, the hours ahead less one, and the column."""
    if (own := weather.own_forecasts(start)) is not None:
        return own
    first_hour = HOURS * start.toordinal() + start.hour
    errors = np.stack([_errors_by_lead(first_hour + hour, seed) for hour in range(2 * HOURS)])
    made, ahead = np.indices((HOURS, HOURS))
    target = made + ahead + 1
    forecasts: NDArray[np.float64] = weather.observed(start, 2 * HOURS)[target]
    forecasts += errors[target, ahead]
    forecasts[..., 1] = forecasts[..., 1].clip(0)
    forecasts[..., 2] %= 360
    forecasts[..., 3] = forecasts[..., 3].clip(0, 1)
    return forecasts


def _errors_by_lead(target_hour: int, seed: int) -> NDArray[np.float64]:
    steps = np.random.default_rng([seed, target_hour]).standard_normal((HOURS, 4))
    return np.cumsum(steps * [_LAST_ERROR, *[_REVISION] * (HOURS - 1)], axis=0)
