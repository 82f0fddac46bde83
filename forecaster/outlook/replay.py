"""Replay the past: fit and forecast from one origin after another, seeing only what came before."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from forecaster.dataset import Dataset
from forecaster.features.samples import Integers
from forecaster.features.steady import CERTAIN_DAYS, steady_values
from forecaster.history import DAY, Floats
from forecaster.models import Model
from forecaster.outlook.plan import Plan

REHEARSAL_DAYS = 56
"""Days forecast before the first real forecast, where the history allows."""
FEWEST_DAYS = 3
REHEARSAL_FITS = 8


@dataclass(frozen=True, eq=False)
class Record:
    """A model's forecasts from the origins of a rehearsal, and then from those of the plan."""

    data: Dataset
    plan: Plan
    origins: range
    forecasts: Floats
    """As (origin, lead, step of the hour)."""

    @property
    def days(self) -> range:
        """Those of the plan, counted from the rehearsal's first."""
        rehearsal_days = (self.plan.origins[0] - self.origins[0]) // DAY
        return range(rehearsal_days, len(self.origins) // self.plan.origins_a_day)

    @property
    def target_hours(self) -> Integers:
        """As (origin, lead)."""
        return np.add.outer(self.origins, self.plan.leads) - 1

    @cached_property
    def actuals(self) -> Floats:
        """Beside `forecasts`. They are NaN where they were not read."""
        return self.data.measured_at(self.target_hours)

    @cached_property
    def steady(self) -> Floats:
        """Beside `forecasts`: the one value that a time of day has long had, or else NaN."""
        read, leads = self.data.measured_at(np.arange(len(self.data))), self.plan.leads
        return np.array([steady_values(read[:o], leads, CERTAIN_DAYS) for o in self.origins])

    @cached_property
    def is_certain(self) -> NDArray[np.bool_]:
        """Where the model forecasts that value."""
        return np.asarray(self.forecasts == self.steady)

    def telling(self, errors: Floats, day: int) -> Floats:
        """Earlier days' errors without the times that are certain, which would narrow the rest."""
        return np.where(self.is_certain.reshape(-1, errors.shape[1])[day], np.nan, errors)

    def by_day(self, array: Floats) -> Floats:
        """From (origin, lead, step, ...) to (day, time, ...)."""
        return array.reshape(len(array) // self.plan.origins_a_day, -1, *array.shape[3:])

    def known_on(self, day: int, memory_days: int = REHEARSAL_DAYS) -> slice:
        """The latest days whose outcomes were all known when this one was forecast."""
        stop = max(0, day - self.plan.delay_days)
        return slice(max(0, stop - memory_days), stop)


def rehearsal_of(model: Model, plan: Plan) -> range:
    """The model keeps at least half of the history to learn from."""
    hours = plan.origins[0]
    spare_days = max(0, hours - model.hours_needed(plan.leads)) // DAY
    wanted = min(REHEARSAL_DAYS, max(FEWEST_DAYS, hours // DAY // 2)) + plan.delay_days
    return range(hours - DAY * min(wanted, spare_days), hours, plan.origins.step)


def replay(
    data: Dataset, model: Model, plan: Plan, rehearsal: range, advance: Callable[[], None]
) -> Record:
    """Each hour's forecast serves for all its steps."""
    rehearsal_days = len(rehearsal) // plan.origins_a_day
    seldom = max(plan.retrain_days, rehearsal_days // REHEARSAL_FITS)
    if plan.fitted_until is None:
        parts = [
            _refitting(data, model, plan, rehearsal, seldom),
            _refitting(data, model, plan, plan.origins, plan.retrain_days),
        ]
    else:
        # Its errors on days that it has learnt from would be too small, so a twin forecasts those.
        learnt = bisect_left(rehearsal, plan.fitted_until)
        parts = [
            _refitting(data, model.unfitted(), plan, rehearsal[:learnt], seldom),
            _as_fitted(data, model, plan, [*rehearsal[learnt:], *plan.origins]),
        ]
    hourly = []
    for values in chain(*parts):
        hourly.append(values)
        advance()
    every_origin = range(
        plan.origins[0] - DAY * rehearsal_days, plan.origins.stop, plan.origins.step
    )
    return Record(data, plan, every_origin, np.array(hourly)[..., None].repeat(data.step_count, 2))


def _as_fitted(data: Dataset, model: Model, plan: Plan, origins: list[int]) -> Iterator[Floats]:
    leads = model.task.leads if model.task else plan.leads
    for origin in origins:
        yield model.predict(data.before(origin, leads[-1]))[np.isin(leads, plan.leads)]


def _refitting(
    data: Dataset, model: Model, plan: Plan, origins: range, retrain_days: int
) -> Iterator[Floats]:
    for origin in origins:
        history = data.before(origin, ahead=plan.leads[-1])
        if (origin - origins[0]) % (retrain_days * DAY) == 0:
            training = history.between(plan.first_training_hour(origin), origin)
            model.fit(training, plan.leads, once_a_day=plan.origins_a_day == 1)
        yield model.predict(history)
