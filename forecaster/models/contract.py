"""The fit and predict contract, with the checks that every model shares."""

from __future__ import annotations

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Self

from numpy.typing import NDArray

from forecaster.history import DAY, WEEK, Floats, History, Names

State = dict[str, NDArray[Any]]
"""What a model has learnt, as plain arrays, so that storing it needs no pickle."""

NEXT_DAY = range(1, DAY + 1)
MAX_LEAD = WEEK


@dataclass(frozen=True)
class Task:
    """What a model was fitted to do."""

    leads: range
    known_ahead: int
    observed: int
    hour_of_day: int | None
    """The one hour of the day from which it forecasts, if there is only one."""


@dataclass(frozen=True)
class FittedOn:
    """What a model knows of the history that it was fitted on. Formats 1 and 2 kept none of it."""

    knows_weekdays: bool = False
    """If not, it may have taken that history's first hour for Monday 00:00."""
    end: datetime | None = None
    names: Names | None = None

    @classmethod
    def of(cls, history: History) -> FittedOn:
        end = history.start and history.start + timedelta(hours=len(history))
        return cls(bool(end or history.first_hour), end, history.names)


class Model(ABC):
    def __init__(self, name: str, seed: int = 0) -> None:
        self.name, self.seed = name, seed
        self.task: Task | None = None
        self.state: State = {}
        self.fitted_on = FittedOn()

    def unfitted(self) -> Self:
        """A copy that has learnt nothing."""
        twin = copy(self)
        twin.task, twin.state, twin.fitted_on = None, {}, FittedOn()
        return twin

    @property
    def settles_steady_hours(self) -> bool:
        """Whether a time of day that has long had one value is forecast at that value."""
        return False

    def knows_values_like(self, history: History) -> bool:
        return True

    def hours_learnt(self, values: Floats) -> int | None:
        """Where in `values` the history of its fit ends, if it can tell."""
        return None

    def on_its_calendar(self, history: History) -> History:
        """A model that was fitted without dates goes on counting from the history's first hour."""
        if history.start is None or self.fitted_on.knows_weekdays:
            return history
        return replace(history, first_hour=0, start=None)

    @abstractmethod
    def hours_needed(self, leads: range = NEXT_DAY) -> int:
        """The shortest history that `fit` accepts."""

    def fit(self, history: History, leads: range = NEXT_DAY, *, once_a_day: bool = False) -> Self:
        """Learn from the history.

        `once_a_day` promises that every forecast starts at the hour of the day that follows this
        history, which lets a model specialise.
        """
        check_leads(leads)
        self._check_length(history, self.hours_needed(leads))
        hour = _next_hour_of_day(history) if once_a_day else None
        task = Task(leads, history.known_ahead.shape[1], history.observed.shape[1], hour)
        same_calendar = self.on_its_calendar(history).first_hour == history.first_hour
        previous = self.state if task == self.task and same_calendar else {}
        self.state = self._fit(history, task, previous)
        self.task, self.fitted_on = task, FittedOn.of(history)
        return self

    def predict(self, history: History) -> Floats:
        """One value for each lead that the model was fitted for."""
        task = self.task
        if task is None:
            raise ValueError(f"model {self.name} is not fitted: call fit first")
        history = self.on_its_calendar(history)
        self._check_length(history, min(self.hours_needed(task.leads), WEEK))
        inputs = history.known_ahead.shape[1], history.observed.shape[1]
        if inputs != (task.known_ahead, task.observed):
            raise ValueError(
                f"model {self.name} was fitted with {task.known_ahead} inputs known ahead and "
                f"{task.observed} observed, but this history has {inputs[0]} and {inputs[1]}"
            )
        ahead = len(history.known_ahead) - len(history)
        if task.known_ahead and ahead < task.leads[-1]:
            raise ValueError(
                f"the inputs known ahead must run {task.leads[-1]} hours past the values, "
                f"but run {ahead}"
            )
        if task.hour_of_day not in (None, _next_hour_of_day(history)):
            raise ValueError(
                f"model {self.name} was fitted to forecast from {task.hour_of_day:02}:00, not "
                f"{_next_hour_of_day(history):02}:00: fit it again"
            )
        return self._predict(history, task)

    @abstractmethod
    def _fit(self, history: History, task: Task, previous: State) -> State: ...

    @abstractmethod
    def _predict(self, history: History, task: Task) -> Floats: ...

    def _check_length(self, history: History, needed: int) -> None:
        if len(history) < needed:
            raise ValueError(
                f"model {self.name} needs {needed} hours of history, but has {len(history)}"
            )


def check_leads(leads: range) -> None:
    if not leads or leads.step < 1 or leads[0] < 1 or leads[-1] > MAX_LEAD:
        raise ValueError(f"forecasts reach from 1 to {MAX_LEAD} hours ahead: choose such a horizon")


def nest(prefix: str, state: State) -> State:
    return {f"{prefix}/{key}": array for key, array in state.items()}


def part(prefix: str, state: State) -> State:
    """The inverse of `nest`."""
    start = f"{prefix}/"
    return {key.removeprefix(start): array for key, array in state.items() if key.startswith(start)}


def _next_hour_of_day(history: History) -> int:
    return (history.first_hour + len(history)) % DAY
