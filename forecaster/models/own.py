"""A user's own model: the two methods that it needs, and the checks around them."""

from copy import deepcopy
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from forecaster.history import WEEK, Floats, History
from forecaster.models.contract import NEXT_DAY, Model, State, Task
from forecaster.user_code import blamed


class OwnModel(Protocol):
    """Any class with these methods is a model. docs/forecasting.md has an example."""

    def fit(self, history: History, leads: range, /) -> object:
        """Learn to forecast these leads. Lead 1 is the hour after the history's last."""

    def predict(self, history: History, /) -> ArrayLike:
        """One finite value for each of the leads that `fit` was last given."""


class CheckedModel(Model):
    """Holds a user's model to the contract.

    The model gets copies, so that it can neither change the series nor reach its later values.
    """

    def __init__(self, name: str, own: OwnModel) -> None:
        super().__init__(name)
        for method in ("fit(history, leads)", "predict(history)"):
            if not callable(getattr(own, method.partition("(")[0], None)):
                raise ValueError(f"{name} cannot be a model: it has no method {method}")
        self._own = own

    def hours_needed(self, leads: range = NEXT_DAY) -> int:
        with blamed(f"model {self.name} failed in hours_needed"):
            return int(getattr(self._own, "hours_needed", lambda leads: WEEK)(leads))

    def _fit(self, history: History, task: Task, previous: State) -> State:
        with blamed(f"model {self.name} failed in fit"):
            self._own.fit(deepcopy(history), task.leads)
        return {}

    def _predict(self, history: History, task: Task) -> Floats:
        with blamed(f"model {self.name} failed in predict"):
            values = np.array(self._own.predict(deepcopy(history)), dtype=np.float64).ravel()
        finite = int(np.isfinite(values).sum())
        if not finite == len(values) == len(task.leads):
            raise ValueError(
                f"model {self.name} must predict one finite value for each lead"
                f" ({len(task.leads)} here), but gave {len(values)}, of which {finite} are finite"
            )
        return values
