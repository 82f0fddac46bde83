"""Quantiles around any model's forecasts.

A model's record is a few weeks long, which is too short to learn from. So the spread is learnt
from the errors of a ridge regression over the whole history, and the record only calibrates it.
"""

from typing import Literal

import numpy as np

from forecaster.features.samples import MONTH, Samples
from forecaster.features.scales import Scales
from forecaster.heads import Method
from forecaster.history import DAY, WEEK, Floats
from forecaster.models.learners.ridge import Ridge
from forecaster.models.threads import one_blas_thread
from forecaster.outlook.calibration import calibrated
from forecaster.outlook.past_errors import from_past_errors
from forecaster.outlook.replay import Record
from forecaster.outlook.situations import situations
from forecaster.outlook.spread import Spread

QuantileMethod = Method | Literal["past errors"]

REFIT_DAYS = 28
FEWEST_TRAINING_DAYS = 56
MOST_TRAINING_DAYS = {1: 1092, DAY: 182}
"""By the origins in a day."""
RANK_DAYS = MONTH // DAY
TAIL_ROOM = 0.08
"""As a share of the last weeks' range."""
_STAND_IN = Ridge(wider=True, lead_penalty=3.0)


def quantiles_of(
    record: Record, seed: int, device: str, method: QuantileMethod = "swarm"
) -> Floats:
    """For the plan's origins, as (origin, lead, step, level). The median is the forecast."""
    blocks = []
    for start in range(0, len(record.days), REFIT_DAYS):
        days = record.days[start : start + REFIT_DAYS]
        training = _training_origins(record, days[0])
        enough = FEWEST_TRAINING_DAYS * record.plan.origins_a_day
        if method == "past errors" or len(training) < enough:
            blocks.append(from_past_errors(record, days))
        else:
            with one_blas_thread():
                blocks.append(_from_spread(record, days, training, method, seed, device))
    origins, levels = np.asarray(record.plan.origins), record.plan.levels
    forecasts = record.forecasts[-len(origins) :, ..., None]
    quantiles = np.concatenate(blocks).reshape(*forecasts.shape[:3], len(levels))
    quantiles = np.where(record.is_certain[-len(origins) :, ..., None], forecasts, quantiles)
    # A series that has never been negative gets no negative quantile.
    was_negative = np.minimum.accumulate(record.data.lowest_read)[origins - 1] < 0
    floors = np.where(was_negative[:, None, None, None], -np.inf, np.minimum(forecasts, 0))
    below = np.maximum(np.minimum(quantiles, forecasts), floors)
    sides = np.where(levels < 0.5, below, np.maximum(quantiles, forecasts))
    return np.where(levels == 0.5, forecasts + 0 * quantiles, sides)


def _training_origins(record: Record, day: int) -> range:
    plan, origin = record.plan, record.origins[0] + DAY * day
    stop = origin - DAY * plan.delay_days
    days = (stop - plan.first_training_hour(origin) - WEEK) // DAY
    days = min(days, MOST_TRAINING_DAYS[plan.origins_a_day])
    return range(stop - DAY * days, stop, plan.origins.step)


def _from_spread(
    record: Record, days: range, training: range, method: Method, seed: int, device: str
) -> Floats:
    """As (day, time, level)."""
    plan, history = record.plan, record.data.unforeseeing
    first_origin = record.origins[0] + DAY * days[0]
    scales = Scales.of(history.between(training[0] - WEEK, first_origin))
    past = Samples(history, np.asarray(training), plan.leads, scales, RANK_DAYS)
    stand_in = _STAND_IN.fit(past)
    fitted = _STAND_IN.predict(past, stand_in)
    errors = _actuals(record, past) - fitted
    features = situations(past, fitted, errors, plan)
    usable = ~np.isnan(errors + features.sum(axis=2))
    if usable.mean() < 0.25:
        return from_past_errors(record, days)
    spread = Spread.fit(features[usable], errors[usable], method, seed, device)

    # From the first day that calibrates, to the last that is forecast.
    first_day = record.known_on(days[0]).start
    rows = slice(first_day * plan.origins_a_day, days.stop * plan.origins_a_day)
    now = Samples(history, np.asarray(record.origins[rows]), plan.leads, scales, RANK_DAYS)
    forecasts, actuals = record.forecasts[rows], record.actuals[rows]
    recent_errors = _actuals(record, now) - _STAND_IN.predict(now, stand_in)
    features = situations(now, now.squash(forecasts.mean(axis=2)), recent_errors, plan)
    knots = record.by_day(spread.predict(features)[:, :, None].repeat(forecasts.shape[2], axis=2))
    centres, outcomes = (record.by_day(_squashed(now, values)) for values in (forecasts, actuals))
    misses = outcomes - centres
    squashed = np.full((*centres.shape, len(plan.levels)), np.nan)
    for day in days:
        known, today = record.known_on(day), day - first_day
        known = slice(known.start - first_day, known.stop - first_day)
        past_misses = record.telling(misses[known], day)
        offsets = calibrated(knots[today], knots[known], past_misses, plan.levels)
        squashed[today] = centres[today, :, None] + offsets
    quantiles = now.stretch(squashed.reshape(len(now), -1)).reshape(squashed.shape)
    tamed = _tamed(quantiles.reshape(*forecasts.shape, -1), forecasts[..., None], now)
    return record.by_day(tamed)[days[0] - first_day :]


def _tamed(quantiles: Floats, forecasts: Floats, samples: Samples) -> Floats:
    """Past the last weeks' values, the scale would stretch a tail exponentially. This undoes it."""
    hours = np.maximum(samples.origins[:, None] - np.arange(1, MONTH + 1), 0)
    recent = samples.history.values[hours][..., None, None]
    low, high = recent.min(axis=1, keepdims=True), recent.max(axis=1, keepdims=True)
    room = TAIL_ROOM * (high - low) + 1e-9 * samples.scales.spread
    within = quantiles.clip(np.minimum(low, forecasts - room), np.maximum(high, forecasts + room))
    return np.asarray(within + room * np.arcsinh((quantiles - within) / room))


def _squashed(samples: Samples, values: Floats) -> Floats:
    return samples.squash(values.reshape(len(samples), -1)).reshape(values.shape).astype(np.float64)


def _actuals(record: Record, samples: Samples) -> Floats:
    return _squashed(samples, record.data.measured_at(samples.target_hours).mean(axis=2))
