"""A rule-of-thumb forecast, and features for learning only how to correct it.

A few weeks of history hold few independent days, so a model that is free to weigh price levels
learns the accidents of those weeks. These features are differences, and a model of them that is
shrunk to nothing is left with the rule of thumb.
"""

import numpy as np

from forecaster.features.samples import Samples, Singles, daily_profile
from forecaster.history import DAY, WEEK

LATEST_DAY_SHARE = np.float32(0.7)
SURPRISE_KEPT_EACH_HOUR = 0.88
HALF_TRUST_DAYS = 10


def rule_of_thumb(samples: Samples) -> Singles:
    """The usual value for the hour, plus what is left of the last hour's surprise."""
    past = samples.past
    surprise = past[:, [-1]] - _usual(past[:, [-1 - DAY]], daily_profile(past)[:, [-1]])
    kept = (SURPRISE_KEPT_EACH_HOUR**samples.leads).astype(np.float32)
    return np.asarray(_usual(samples.days_back(1), samples.week_profile) + kept * surprise)


def trust(samples: Samples) -> Singles:
    """The share of a flexible model's correction to apply: little, if it learnt from few days."""
    days = samples.age_days[0]
    return np.array(days**2 / (days**2 + HALF_TRUST_DAYS**2), dtype=np.float32)


def changes(samples: Samples) -> Singles:
    past, profile, latest = samples.past, samples.week_profile, samples.days_back(1)
    last, step = past[:, [-1]], past[:, [-1]] - past[:, [-2]]
    day_types = samples.day_types
    return samples.stack(
        profile,
        latest - profile,
        samples.days_back(2) - profile,
        samples.week_back - profile,
        sum(samples.neighbours) / 2 - latest,
        last - past[:, [-1 - DAY]],
        last - past[:, [-1 - WEEK]],
        last - daily_profile(past)[:, [-1]],
        step,
        step - (past[:, [-1 - DAY]] - past[:, [-2 - DAY]]),
        past[:, -DAY:].mean(axis=1, keepdims=True),
        # Flags are scaled to the size of the rest, as they share a penalty.
        *(0.5 * (day_types[..., rest] - day_types[..., rest + 3]) for rest in (0, 1)),
        *(0.3 * day_types[..., rest] for rest in (0, 1)),
        *_input_changes(samples),
    )


def _input_changes(samples: Samples) -> list[Singles]:
    columns, now = [], samples.past.shape[1]
    hour = (samples.leads - 1) % DAY
    for window, _ in samples.input_windows:
        last_day, profile = window[:, now - DAY : now], daily_profile(window)
        columns += [
            last_day[:, hour] - profile[:, hour],
            last_day[:, [-1]] - _usual(window[:, [now - 1 - DAY]], profile[:, [-1]]),
        ]
        if window.shape[1] > now:
            target = window[:, now + samples.leads - 1]
            columns += [target, target - _usual(last_day[:, hour], profile[:, hour])]
    return columns


def _usual(latest_day: Singles, week_profile: Singles) -> Singles:
    return week_profile + LATEST_DAY_SHARE * (latest_day - week_profile)
