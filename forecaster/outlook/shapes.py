"""How the steps of an hour differ from its mean.

The hourly model learns from all the history, however little of it has finer steps. A small
regression then shapes each hour, from the slope of the forecasts and from the last weeks' shapes.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from forecaster.features.samples import Integers
from forecaster.heads.solving import Loss, solve
from forecaster.history import DAY, Floats
from forecaster.outlook.replay import Record

MEMORY_DAYS = 28
FADINGS = (0.6, 0.93)
"""Of each earlier day's weight, in two means of the same hour."""
CARRY, CARRY_FADING = 0.7, 0.9
"""The share of the last step's surprise that is carried on, and of that which lasts each hour."""
USUAL_DAYS = 14
PENALTY = 50.0
"""Against the summed loss, in mean departures. It holds the weights to their first guesses."""
_MEDIAN = Loss("pinball")


def with_shapes(record: Record) -> Record:
    steps, origins = record.data.steps, np.asarray(record.origins)
    has_begun = np.maximum.accumulate(np.ptp(steps, axis=1) > 0)
    departures = steps - steps.mean(axis=1, keepdims=True)
    departures[record.data.filled | ~has_begun] = np.nan
    columns, guesses = zip(*_features(record, departures), strict=True)
    features = np.stack(np.broadcast_arrays(*columns), axis=3)
    features[~has_begun[origins - 1]] = 0
    targets = record.by_day(departures[np.minimum(record.target_hours, len(steps) - 1)])
    features, shapes = record.by_day(features), np.empty(targets.shape)
    for day in record.days:
        known = record.known_on(day)
        weights = _weights(features[known], targets[known], np.array(guesses))
        shaped = slice(0 if day == record.days[0] else day, day + 1)  # the rehearsal's too
        shapes[shaped] = features[shaped] @ weights
    forecasts = record.forecasts + shapes.reshape(record.forecasts.shape)
    forecasts += _carried(departures, origins, record.plan.leads)
    # A shape does not break a floor that the series has kept.
    floors = np.minimum.accumulate(steps.min(axis=1))[origins - 1, None, None]
    return replace(record, forecasts=np.maximum(forecasts, np.minimum(floors, record.forecasts)))


def _features(record: Record, departures: Floats) -> list[tuple[Floats, float]]:
    """Each is (origin, lead, step), sums to zero over an hour, and has a first guess."""
    data, leads = record.data, np.asarray(record.plan.leads)
    origins, count = np.asarray(record.origins)[:, None], data.step_count
    place = (np.arange(count) + 0.5) / count - 0.5
    hourly = data.unforeseeing.values
    forecasts = record.forecasts[..., 0]
    before = hourly[origins - 1] if leads[0] == 1 else forecasts[:, :1]
    slopes = np.diff(np.hstack([before, forecasts, forecasts[:, -1:]]))[..., None]
    left, right = slopes[:, :-1], slopes[:, 1:]
    gentler = np.where(left * right > 0, np.where(np.abs(left) < np.abs(right), left, right), 0)
    features = [
        ((left + right) / 2 * place, 0.3),
        (gentler * place, 0.3),
        ((right - left) * (place**2 - np.mean(place**2)), 0.2),
    ]

    ages = np.arange(MEMORY_DAYS)
    targets = record.target_hours
    earlier = (targets - DAY * ((leads - 1) // DAY + 1))[..., None] - DAY * ages
    is_known = (earlier > 0) & ~np.isnan(departures[earlier.clip(0), 0])
    earlier = earlier.clip(1)
    shapes = np.nan_to_num(departures[earlier])
    after = np.minimum(earlier + 1, origins[..., None] - 1)
    past_slopes = (hourly[after] - hourly[earlier - 1])[..., None] / 2
    steepness = (np.abs(left) + np.abs(right)) / 2
    for fading in FADINGS:
        weights = (is_known * fading**ages)[..., None]
        weights /= weights.sum(axis=2, keepdims=True) + 1e-9
        usual, usual_size = (weights * shapes).sum(axis=2), (weights * np.abs(shapes)).sum(axis=2)
        usual_steepness = (weights * np.abs(past_slopes)).sum(axis=2)
        features += [
            (usual, 0.15),
            ((weights * past_slopes).sum(axis=2) * place, -0.1),
            (usual * _share(steepness, usual_steepness), 0.2),
            (usual * _share(np.abs(usual).sum(2), usual_size.sum(2))[..., None], 0.2),
        ]
    features += [(shapes[:, :, 0], 0.0), (shapes[:, :, 6], 0.0)]
    features += [(np.median(shapes[:, :, :days], axis=2), 0.0) for days in (7, MEMORY_DAYS)]

    known = slice(record.plan.origins[0])
    size = np.abs(np.diff(hourly[known])).mean()
    for steps in np.moveaxis(data.ahead_steps, 2, 0):
        unit = np.abs(np.diff(steps[known].mean(axis=1))).mean()
        within = steps[targets] - steps[targets].mean(axis=2, keepdims=True)
        features.append((within * (size / unit if unit else 0), 0.0))
    return features


def _share(part: Floats, other: Floats) -> Floats:
    return part / np.maximum(part + other, 1e-300)


def _weights(features: Floats, targets: Floats, guesses: Floats) -> Floats:
    read = ~np.isnan(targets)
    unit = np.abs(targets[read]).mean() if read.any() else 0
    if not unit:
        return guesses
    rows, penalty = features[read] / unit, PENALTY / read.sum()
    start = np.zeros(len(guesses))
    return guesses + solve(rows, targets[read] / unit, _MEDIAN, penalty, start, rows @ guesses, 5)


def _carried(departures: Floats, origins: Integers, leads: range) -> Floats:
    """The hourly model saw the last hour's mean, and not where that hour ended."""
    count = departures.shape[1]
    last_hours = np.maximum(origins[:, None] - 1 - DAY * np.arange(1 + USUAL_DAYS), 0)
    ends = pd.DataFrame(departures[last_hours, -1])
    surprises = (ends[0] - ends.iloc[:, 1:].median(axis=1)).fillna(0).to_numpy()
    hours_on = np.add.outer(np.asarray(leads) - 1, np.arange(1, count + 1) / count)
    return np.asarray(np.multiply.outer(surprises, CARRY * CARRY_FADING**hours_on))
