"""A model that comes fitted, as a saved one does, is used as it is: if the series suits it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from forecaster.dataset import HOUR, Dataset
from forecaster.history import DAY, Names
from forecaster.models import Model
from forecaster.notes import WARNING, Note
from forecaster.outlook.plan import Plan

_REMEDY = "or fit a model to this series with --model NAME"


def inputs_for(
    model: Model, known_ahead: Sequence[str] | None, observed: Sequence[str], holidays: str | None
) -> tuple[Sequence[str] | None, Sequence[str], str | None]:
    """What the user leaves open is as the model had it."""
    if names := model.fitted_on.names:
        ahead = names.known_ahead if known_ahead is None else known_ahead
        return ahead, observed or names.observed, holidays or names.holidays
    if model.task and not model.task.known_ahead:
        return known_ahead or (), observed, holidays
    return known_ahead, observed, holidays


def plan_for(model: Model, data: Dataset, plan: Plan, note: Note) -> Plan:
    """The same plan for a model that is still to be fitted."""
    if model.task is None:
        return plan
    origin, counted = plan.origins[0], model.on_its_calendar(data.history).first_hour
    if problem := _other_columns(model, data) or _other_task(model, plan, counted):
        raise ValueError(f"the saved model {problem}, {_REMEDY}")
    if not model.knows_values_like(data.before(origin, 0)):
        raise ValueError(
            f"the saved model was fitted to values of another size than those of {data.column!r}: "
            f"check the column and its unit, {_REMEDY}"
        )
    note(f"{model.name} is used as it was fitted")
    if counted != data.history.first_hour:
        note(
            f"{WARNING}the saved model knows no dates, so it takes {data.start:%A %H:%M}, where the"
            " series begins, for Monday 00:00: begin where its training began, or fit it again"
        )
    if end := model.fitted_on.end:
        unseen_from: int | None = (pd.Timestamp(end) - data.start) // HOUR
    else:
        unseen_from = model.hours_learnt(data.history.values)
    if unseen_from is not None and unseen_from > origin:
        first = data.start + unseen_from * HOUR
        raise ValueError(
            f"the saved model has learnt from the hours to forecast, up to {first:%Y-%m-%d %H:%M}: "
            f"forecast or test from then on, {_REMEDY}"
        )
    if unseen_from is None and origin < len(data):
        note(f"{WARNING}the saved model does not say if it has learnt from the days of the test")
    return replace(plan, fitted_until=origin if unseen_from is None else unseen_from)


def _other_columns(model: Model, data: Dataset) -> str | None:
    had, has = model.fitted_on.names, data.names
    if had and had.series.casefold() != has.series.casefold():
        return f"forecasts {had.series!r}, not {has.series!r}: give that --column"
    if had and _inputs(had).casefold() != _inputs(has).casefold():
        return f"takes {_inputs(had)}: leave out --known-ahead, --observed and --holidays"
    task, counts = model.task, (len(has.known_ahead), len(has.observed))
    if task and counts != (task.known_ahead, task.observed):
        return (
            f"takes {task.known_ahead} columns known ahead and {task.observed} observed, not "
            f"{counts[0]} and {counts[1]}: name them in order with --known-ahead and --observed"
        )
    return None


def _inputs(names: Names) -> str:
    return (
        f"{list(names.known_ahead)} known ahead, {list(names.observed)} observed and the holidays "
        f"of {names.holidays or 'no country'}"
    )


def _other_task(model: Model, plan: Plan, first_hour: int) -> str | None:
    task = model.task
    if task is None:
        return None
    hours = set((first_hour + np.asarray(plan.origins)) % DAY)
    if task.hour_of_day is not None and hours != {task.hour_of_day}:
        return (
            f"forecasts only from {task.hour_of_day:02}:00: end the series there, or start a"
            " day-ahead test there"
        )
    # A shorter horizon would still show it the inputs of all its own leads.
    sees_more = task.known_ahead and plan.leads[-1] != task.leads[-1]
    if sees_more or not set(plan.leads) <= set(task.leads):
        return f"forecasts {task.leads[0]} to {task.leads[-1]} hours ahead: give that --horizon"
    return None
