"""A model made of learners that share one set of features. An ensemble has several."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cache, partial
from typing import Any, Protocol

import numpy as np

from forecaster.features.anchor import anchored
from forecaster.features.samples import MONTH, Integers, Samples, Singles
from forecaster.features.scales import Scales
from forecaster.features.steady import MEDIAN_DAYS, settled, steady_values
from forecaster.history import DAY, WEEK, Floats, History
from forecaster.models.contract import NEXT_DAY, Model, State, Task, nest, part
from forecaster.models.learners.ridge import Ridge
from forecaster.models.threads import one_blas_thread

MAX_DAILY_ORIGINS = 1456
MIN_DAILY_ORIGINS = 28
"""With fewer days than this, every hour serves as an origin, even for a daily forecast."""
MAX_HOURLY_ORIGINS = 20 * WEEK
MIN_HOURLY_ORIGINS = 2 * DAY
MOST_SPREAD_RATIO = 20
"""Values that are so much wilder or smaller than those learnt are of another series or unit."""

Views = Callable[[int], Samples]
"""The same samples on each scale, by `rank_days`."""


class Learner(Protocol):
    """Settings and two pure functions. All that is learnt lives in the state."""

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        """`previous` is empty, or this learner's state from earlier in the same series."""

    def predict(self, samples: Samples, state: State) -> Singles:
        """Squashed values, as (origin, lead)."""


@dataclass(frozen=True)
class Member:
    learner: Learner
    daily_weight: float = 1.0
    """Its weight when there are enough days to learn from one origin a day."""
    hourly_weight: float = 1.0
    rest_hours: int = 0
    """With daily origins, a costly member sits out fits until the series has grown this much."""
    rank_days: int = 0
    """If not 0, it sees values by their rank among those of so many days."""
    ranked_weight: float = 0.0
    """Replaces `daily_weight` on a series that is best seen by ranks alone."""


class Learned(Model):
    def __init__(self, name: str, members: Sequence[Member], seed: int = 0) -> None:
        super().__init__(name, seed)
        self.members = tuple(members)

    def hours_needed(self, leads: range = NEXT_DAY) -> int:
        return WEEK + MIN_HOURLY_ORIGINS + max(leads[-1], DAY)

    @property
    def settles_steady_hours(self) -> bool:
        """A model of format 1 or 2 does not, until it is fitted again."""
        return self.task is None or "steady_days" in self.state

    def knows_values_like(self, history: History) -> bool:
        if len(history) < WEEK:
            return True
        then, now = self._scales, Scales.of(_latest(history, MONTH))
        reach = max(then.highest - then.lowest, 0.5 * abs(then.level))
        is_near = now.lowest <= then.highest + reach and now.highest >= then.lowest - reach
        # A flat series has no spread to compare, and a calm one is no smaller.
        is_wilder = then.lowest < then.highest and now.spread > MOST_SPREAD_RATIO * then.spread
        size = max(-now.lowest, now.highest)
        return bool(is_near and not is_wilder and not 0 < MOST_SPREAD_RATIO * size < then.spread)

    def hours_learnt(self, values: Floats) -> int | None:
        growth = _growth(values, self.state["tail"])
        return None if growth is None else len(values) - growth

    @property
    def _scales(self) -> Scales:
        stored: dict[str, Any] = part("scales", self.state)
        return Scales(**stored)

    def _fit(self, history: History, task: Task, previous: State) -> State:
        history = _latest(history, MONTH + DAY * MAX_DAILY_ORIGINS)
        scales = Scales.of(history)
        view = _views(history, _training_origins(history, task), task.leads, scales)
        is_daily = view(0).is_daily
        growth = _growth(history.values[-4 * MONTH :], previous["tail"]) if previous else None
        if growth is None or previous["daily"] != is_daily:
            previous, growth = {}, 0
        fits = int(previous.get("fits", 0)) + 1
        rested = np.full(len(self.members), growth)
        if previous:  # a model of format 1 has only the first members
            rested[: len(previous["rested"])] += previous["rested"]
        weights_age = previous.get("weights_age", MONTH) + growth
        with one_blas_thread():
            if weights_age < MONTH:
                weights = previous["weights"]
            else:
                weights, weights_age = self._weights(view), 0
            state = nest("scales", {key: np.asarray(v) for key, v in asdict(scales).items()})
            for index, member in enumerate(self.members):
                learnt = part(str(index), previous)
                rests = learnt and is_daily and rested[index] < member.rest_hours
                if weights[index] and not rests:
                    rng = np.random.default_rng([self.seed, fits, index])
                    learnt = member.learner.learn(view(member.rank_days), learnt, rng)
                    rested[index] = 0
                state |= nest(str(index), learnt)
        return state | {
            "weights": weights,
            "weights_age": np.array(weights_age),
            "daily": np.array(is_daily),
            "tail": history.values[-DAY:].copy(),
            "fits": np.array(fits),
            "rested": rested,
            "steady_days": np.array(MEDIAN_DAYS),
        }

    def _weights(self, view: Views) -> Floats:
        if not view(0).is_daily:
            weights = [member.hourly_weight for member in self.members]
        elif any(member.ranked_weight for member in self.members) and _ranks_suffice(view):
            weights = [member.ranked_weight for member in self.members]
        else:
            weights = [member.daily_weight for member in self.members]
        return np.asarray(np.divide(weights, sum(weights)))

    def _predict(self, history: History, task: Task) -> Floats:
        recent = _latest(history, MONTH, task.leads[-1])
        view = _views(recent, np.array([len(recent)]), task.leads, self._scales)
        squashed = np.zeros((1, len(task.leads)))
        for index, weight in enumerate(self.state["weights"]):
            if weight:
                seen = view(self.members[index].rank_days)
                answer = self._ask_member(index, seen)
                if seen is not view(0):
                    answer = view(0).squash(seen.restore(answer))
                squashed += weight * answer
        forecasts = view(0).restore(squashed).ravel()
        if task.leads[0] == 1 and self._sees_only_ranks:
            tied = anchored(forecasts, recent.values)
            forecasts = view(0).restore(view(0).squash(tied[None])).ravel()
        read, days = (
            np.where(recent.filled, np.nan, recent.values),
            self.state.get("steady_days", 0),
        )
        return settled(forecasts, steady_values(read, task.leads, int(days)))

    @property
    def _sees_only_ranks(self) -> bool:
        return all(self.members[index].rank_days for index in np.flatnonzero(self.state["weights"]))

    def _ask_member(self, index: int, samples: Samples) -> Singles:
        return self.members[index].learner.predict(samples, part(str(index), self.state))


def _latest(history: History, hours: int, ahead: int = 0) -> History:
    return history.between(max(0, len(history) - hours), len(history), ahead)


def _views(history: History, origins: Integers, leads: range, scales: Scales) -> Views:
    return cache(partial(Samples, history, origins, leads, scales))


def _ranks_suffice(view: Views) -> bool:
    """Ranks suit prices with no inputs. Load, which has no plateaus, also needs the plain scale."""

    def error(samples: Samples) -> float:
        fitted = samples.restore(Ridge().predict(samples, Ridge().fit(samples)))
        errors = fitted - samples.history.values[samples.target_hours]
        return float(np.abs(errors[samples.is_read]).mean())

    return not view(0).history.known_ahead.shape[1] and error(view(MONTH // DAY)) < error(view(0))


def _training_origins(history: History, task: Task) -> Integers:
    """The latest origins with a week before them, and all their targets, not all filled, after."""
    hours = len(history)
    hourly = np.arange(WEEK, hours - task.leads[-1] + 1)
    teaches = ~history.filled[np.add.outer(hourly, task.leads) - 1].all(axis=1)
    if teaches.sum() >= DAY:
        hourly = hourly[teaches]
    daily: Integers = hourly[(hours - hourly) % DAY == 0]
    if task.hour_of_day is not None and len(daily) >= MIN_DAILY_ORIGINS:
        return daily[-MAX_DAILY_ORIGINS:]
    return hourly[-MAX_HOURLY_ORIGINS:]


def _growth(values: Floats, tail: Floats) -> int | None:
    """How many values follow the last day of the previous fit, if that day is here at all."""
    days = np.lib.stride_tricks.sliding_window_view(values, len(tail))
    matches = np.flatnonzero((days == tail).all(axis=1))
    return len(days) - 1 - int(matches[-1]) if len(matches) else None
