"""Replay the past: fit and forecast from one origin after another, seeing only what came before."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from forecaster.dataset import Dataset
from forecaster.history import DAY, WEEK, Floats
from forecaster.models import Model

Progress = Callable[[int, int], None]
"""Called with the forecasts done and their total."""


@dataclass(frozen=True)
class Replay:
    data: Dataset
    model: Model
    leads: range
    once_a_day: bool
    train_hours: int | None = None
    """Fit on only this many of the latest hours, and the week of lags before them."""

    def forecasts(self, origins: range, retrain_days: int) -> Iterator[Floats]:
        for origin in origins:
            history = self.data.before(origin, ahead=self.leads[-1])
            if (origin - origins[0]) % (retrain_days * DAY) == 0:
                start = 0 if self.train_hours is None else max(0, origin - self.train_hours - WEEK)
                training = history.between(start, origin)
                self.model.fit(training, self.leads, once_a_day=self.once_a_day)
            yield self.model.predict(history)

    def actuals(self, origins: range) -> Floats:
        """As (origin, lead), with NaN in the hours that were filled rather than read."""
        return self.data.measured.take(np.add.outer(origins, self.leads) - 1)
