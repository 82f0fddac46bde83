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
from forecaster.history import DAY, WEEK, Floats, History
from forecaster.models.contract import NEXT_DAY, Model, State, Task, nest, part
from forecaster.models.learners.ridge import Ridge
from forecaster.models.threads import one_blas_thread

MAX_DAILY_ORIGINS = 1456
MIN_DAILY_ORIGINS = 28
"""With fewer days than this, every hour serves as an origin, even for a daily forecast."""
MAX_HOURLY_ORIGINS = 20 * WEEK
MIN_HOURLY_ORIGINS = 2 * DAY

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

    def _fit(self, history: History, task: Task, previous: State) -> State:
        history = history.between(
            max(0, len(history) - MONTH - DAY * MAX_DAILY_ORIGINS), len(history)
        )
        scales = Scales.of(history)
        view = _views(history, _training_origins(len(history), task), task.leads, scales)
        is_daily = view(0).is_daily
        growth = _growth(history.values, previous["tail"]) if previous else None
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
        recent = history.between(max(0, len(history) - MONTH), len(history), task.leads[-1])
        stored: dict[str, Any] = part("scales", self.state)
        view = _views(recent, np.array([len(recent)]), task.leads, Scales(**stored))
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
            return view(0).restore(view(0).squash(tied[None])).ravel()
        return forecasts

    @property
    def _sees_only_ranks(self) -> bool:
        return all(self.members[index].rank_days for index in np.flatnonzero(self.state["weights"]))

    def _ask_member(self, index: int, samples: Samples) -> Singles:
        return self.members[index].learner.predict(samples, part(str(index), self.state))


def _views(history: History, origins: Integers, leads: range, scales: Scales) -> Views:
    return cache(partial(Samples, history, origins, leads, scales))


def _ranks_suffice(view: Views) -> bool:
    """Ranks suit prices with no inputs. Load, which has no plateaus, also needs the plain scale."""

    def error(samples: Samples) -> float:
        fitted = samples.restore(Ridge().predict(samples, Ridge().fit(samples)))
        return float(np.abs(fitted - samples.history.values[samples.target_hours]).mean())

    return not view(0).history.known_ahead.shape[1] and error(view(MONTH // DAY)) < error(view(0))


def _training_origins(hours: int, task: Task) -> Integers:
    """The latest origins that have a week before them and all their targets after them."""
    hourly = np.arange(WEEK, hours - task.leads[-1] + 1)
    daily: Integers = hourly[(hours - hourly) % DAY == 0]
    if task.hour_of_day is not None and len(daily) >= MIN_DAILY_ORIGINS:
        return daily[-MAX_DAILY_ORIGINS:]
    return hourly[-MAX_HOURLY_ORIGINS:]


def _growth(values: Floats, tail: Floats) -> int | None:
    """How many values follow the last day of the previous fit, if that day is here at all."""
    recent = values[-4 * MONTH :]
    days = np.lib.stride_tricks.sliding_window_view(recent, len(tail))
    matches = np.flatnonzero((days == tail).all(axis=1))
    return len(days) - 1 - int(matches[-1]) if len(matches) else None
