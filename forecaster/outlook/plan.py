"""Which forecasts are wanted, and what comes back."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from forecaster.history import DAY, WEEK, Floats


@dataclass(frozen=True, eq=False)
class Plan:
    origins: range
    """Whole days of them: one a day, or one an hour."""
    leads: range
    levels: Floats
    """Of the quantiles, rising from 0 to 1. There may be none."""
    retrain_days: int = 1
    train_hours: int | None = None
    fitted_until: int | None = None
    """For a model that comes fitted and stays so, the first hour that it has not learnt from."""

    @property
    def origins_a_day(self) -> int:
        return DAY // self.origins.step

    @property
    def delay_days(self) -> int:
        """For so many days after a day's forecasts, some of their outcomes are still to come."""
        return math.ceil((self.leads[-1] - self.origins.step) / DAY)

    def first_training_hour(self, origin: int) -> int:
        """The hours to learn from have a week of lags before them."""
        return 0 if self.train_hours is None else max(0, origin - self.train_hours - WEEK)


class Outlook(NamedTuple):
    forecasts: Floats
    """As (origin, lead, step of the hour)."""
    quantiles: Floats
    """The same, by level. They are NaN where too few earlier errors are known."""
