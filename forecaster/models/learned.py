"""A model made of learners that share one set of features. An ensemble has several."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any, Protocol

import numpy as np
from threadpoolctl import ThreadpoolController

from forecaster.features.samples import MONTH, Integers, Samples, Singles
from forecaster.features.scales import Scales
from forecaster.history import DAY, WEEK, Floats, History
from forecaster.models.contract import NEXT_DAY, Model, State, Task, nest, part

MAX_DAILY_ORIGINS = 1456
MIN_DAILY_ORIGINS = 28
"""With fewer days than this, every hour serves as an origin, even for a daily forecast."""
MAX_HOURLY_ORIGINS = 20 * WEEK
MIN_HOURLY_ORIGINS = 2 * DAY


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
        samples = Samples(history, _training_origins(len(history), task), task.leads, scales)
        weights = [m.daily_weight if samples.is_daily else m.hourly_weight for m in self.members]
        growth = _growth(history.values, previous["tail"]) if previous else None
        if growth is None or previous["daily"] != samples.is_daily:
            previous, growth = {}, 0
        fits = int(previous.get("fits", 0)) + 1
        rested = previous.get("rested", np.zeros(len(weights), dtype=np.int64)) + growth
        state = nest("scales", {key: np.asarray(v) for key, v in asdict(scales).items()})
        for index, member in enumerate(self.members):
            learnt = part(str(index), previous)
            rests = learnt and samples.is_daily and rested[index] < member.rest_hours
            if weights[index] and not rests:
                rng = np.random.default_rng([self.seed, fits, index])
                # The matrices are small: more threads cost more than they save.
                with _thread_pools().limit(limits=1, user_api="blas"):
                    learnt = member.learner.learn(samples, learnt, rng)
                rested[index] = 0
            state |= nest(str(index), learnt)
        return state | {
            "weights": np.array(weights) / sum(weights),
            "daily": np.array(samples.is_daily),
            "tail": history.values[-DAY:].copy(),
            "fits": np.array(fits),
            "rested": rested,
        }

    def _predict(self, history: History, task: Task) -> Floats:
        recent = history.between(max(0, len(history) - MONTH), len(history), task.leads[-1])
        stored: dict[str, Any] = part("scales", self.state)
        scales = Scales(**stored)
        samples = Samples(recent, np.array([len(recent)]), task.leads, scales)
        squashed = np.zeros((1, len(task.leads)))
        for index, weight in enumerate(self.state["weights"]):
            if weight:
                squashed += weight * self._ask_member(index, samples)
        return samples.restore(squashed).ravel()

    def _ask_member(self, index: int, samples: Samples) -> Singles:
        return self.members[index].learner.predict(samples, part(str(index), self.state))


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


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
