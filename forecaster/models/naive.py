"""The forecasts that every other model has to beat."""

import numpy as np

from forecaster.history import Floats, History
from forecaster.models.contract import NEXT_DAY, Model, State, Task


class Repeat(Model):
    """The latest day or week, over again."""

    def __init__(self, name: str, period_hours: int) -> None:
        super().__init__(name)
        self.period_hours = period_hours

    def hours_needed(self, leads: range = NEXT_DAY) -> int:
        return self.period_hours

    def hours_learnt(self, values: Floats) -> int:
        return 0

    def _fit(self, history: History, task: Task, previous: State) -> State:
        return {}

    def _predict(self, history: History, task: Task) -> Floats:
        period = history.values[-self.period_hours :]
        return np.asarray(period[(np.asarray(task.leads) - 1) % self.period_hours])
