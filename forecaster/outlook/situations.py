"""The situation of a forecast: what may make its error large, or likelier on one side."""

import numpy as np
import pandas as pd

from forecaster.features.samples import WINDOW, Samples, Singles
from forecaster.history import DAY, Floats
from forecaster.outlook.plan import Plan

REACH = 0.2
"""How far, in squashed values, the scale's steepness is measured on each side of a forecast."""


def situations(samples: Samples, forecasts: Singles, errors: Floats, plan: Plan) -> Floats:
    """As (origin, lead, feature). Forecasts and errors are squashed, and errors may be NaN."""
    values, unit = samples.stretch(forecasts), samples.unit[:, None]
    change, oddity = forecasts - samples.days_back(1), forecasts - samples.week_profile
    beside = np.pad(forecasts, ((0, 0), (1, 1)), mode="edge")
    columns = [
        forecasts,
        forecasts**2,
        change,
        np.abs(change),
        oddity,
        np.abs(oddity),
        forecasts.mean(axis=1, keepdims=True),
        forecasts.std(axis=1, keepdims=True),
        np.abs(beside[:, 2:] - beside[:, :-2]),
        2 * forecasts - beside[:, 2:] - beside[:, :-2],
        _log((samples.stretch(forecasts + REACH) - values) / unit),
        _log((values - samples.stretch(forecasts - REACH)) / unit),
        np.clip(np.arcsinh(4 * values / unit), -2, 3),
        np.exp(-10 * np.abs(values) / unit),
        np.log(unit / samples.scales.spread),
        samples.leads**-0.5,
        *_recent_errors(np.abs(errors), plan),
    ]
    hour = WINDOW - DAY + (samples.leads - 1) % DAY
    for window, level in samples.input_windows[: samples.history.known_ahead.shape[1]]:
        coming = window[:, WINDOW + samples.leads - 1]
        columns += [coming, coming + level, np.abs(coming - window[:, hour])]
    blocks = samples.stack(*columns), samples.day_types, samples.clock
    return np.concatenate(blocks, axis=2, dtype=np.float64)


def _recent_errors(sizes: Floats, plan: Plan) -> list[Floats]:
    """Fading means of the errors that were known, over whole days and around the same time."""
    days = pd.DataFrame(sizes.reshape(len(sizes) // plan.origins_a_day, -1))
    whole = days.mean(axis=1).to_frame()
    around = days.T.rolling(3, min_periods=1, center=True).mean().T
    means = (
        frame.ewm(alpha=alpha).mean().shift(1 + plan.delay_days).to_numpy()
        for frame, alpha in ((whole, 0.5), (whole, 0.08), (around, 0.25), (around, 0.04))
    )
    return [_log(np.broadcast_to(mean, days.shape).reshape(sizes.shape)) for mean in means]


def _log(sizes: Floats) -> Floats:
    return np.log(sizes + 0.03)
