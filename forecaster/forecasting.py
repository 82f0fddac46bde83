"""Forecast the hours after a series ends, with an interval and quantiles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike

import numpy as np
import pandas as pd

from forecaster.dataset import Dataset
from forecaster.history import DAY
from forecaster.inputs import Data, as_source, prepare
from forecaster.models import DEFAULT_MODEL, Model
from forecaster.models.choice import ModelChoice, as_model
from forecaster.models.contract import MAX_LEAD, check_leads
from forecaster.models.pretrained import Chronos
from forecaster.models.storage import check_savable, save_model
from forecaster.notes import Note, log_note
from forecaster.outlook.fitted import inputs_for, plan_for
from forecaster.outlook.levels import as_levels, at, columns_of
from forecaster.outlook.making import Job, outlooks
from forecaster.outlook.plan import Plan
from forecaster.outlook.replay import FEWEST_DAYS, rehearsal_of

__all__ = ["forecast"]

ROUGH_DAYS = 14


def forecast(
    data: Data,
    *,
    column: str | None = None,
    model: ModelChoice = DEFAULT_MODEL,
    horizon: int | None = None,
    level: float = 90,
    step: str | None = None,
    quantiles: Sequence[float] = (),
    known_ahead: Sequence[str] | None = None,
    observed: Sequence[str] = (),
    holidays: str | None = None,
    where: Mapping[str, object] | None = None,
    timezone: str | None = None,
    file_timezone: str | None = None,
    save: str | PathLike[str] | None = None,
    seed: int = 0,
    device: str = "auto",
    note: Note = log_note,
) -> pd.DataFrame:
    """The next `horizon` hours: `forecast`, and the `lower` and `upper` ends of an interval.

    Args:
        data: A Series or DataFrame with a time index, a file's path, or what `read_series` gave.
        column: The column to forecast, if there are several.
        model: A name, `module:Class`, or your own class or object. A saved model, or its file, is
            used as it was fitted.
        horizon: How many hours of the clock to forecast: 24, or as many as a saved model does.
        level: The interval's coverage, in percent.
        step: "15min", "30min" or "1h". By default it is an hour, or the step of a series that
            `read_series` gave.
        quantiles: Percentages, such as (5, 50, 95). Each gets a column, such as `q5`.
        known_ahead: Columns whose values for those hours may be used. By default, those named as
            forecasts made ahead.
        observed: Columns of which only the past is used.
        holidays: A country's code, such as "DE".
        where: Picks the rows of a long table, by column and a value or several.
        timezone: The clock of the result, such as "Europe/Berlin".
        file_timezone: The clock of the data's times that have no offset, such as "UTC".
        save: A file for the fitted model.
        seed: Fixes the model's random draws.
        device: Where wavelet networks train: "auto", "cpu" or "cuda".
        note: A function that is told what was assumed. By default it is logged.
    """
    columns = columns_of(level, quantiles)
    chosen = as_model(model, seed, device)
    if horizon is None:
        horizon = chosen.task.leads[-1] if chosen.task else DAY
    check_leads(range(1, horizon + 1))
    if save is not None:
        check_savable(chosen, save)
    source = as_source(
        data, column, where, step=step, timezone=timezone, file_timezone=file_timezone
    )
    inputs = inputs_for(chosen, known_ahead, observed, holidays)
    dataset = prepare(source, column, *inputs, horizon, note)
    end, count = len(dataset), dataset.step_count
    # Hours come whole. Finer steps may end within one, or between the passes of a repeated one.
    last_time = dataset.actuals.index[-1] if count > 1 else dataset.times(end - 2, 2)[0][-1]
    begun = int((dataset.times(end, 1)[0] <= last_time).sum()) % count
    reach = chosen.task.leads[-1] if chosen.task else MAX_LEAD
    hours = horizon + bool(begun and horizon < reach)
    plan = Plan(range(end, end + 1, DAY), range(1, hours + 1), as_levels([*columns.values()]))
    _check_length(dataset, chosen, plan, horizon)
    plan = plan_for(chosen, dataset, plan, note)
    if begun:
        note("the last hour is unfinished: the forecast does not draw on its first steps")

    (outlook,) = outlooks([Job(dataset, chosen, plan)], seed, device, lambda done, total: None)
    if save is not None:
        save_model(chosen, save)
    times, places = dataset.times(end, hours)
    if not len(times):
        note("the clocks skip the hour to forecast: give a longer --horizon")
    wanted = (times > last_time) & (places < begun + horizon * count)
    values = {"forecast": outlook.forecasts} | {
        name: at(outlook.quantiles, plan.levels, percent) for name, percent in columns.items()
    }
    table = pd.DataFrame({name: each.ravel()[places] for name, each in values.items()}, times)
    days = len(rehearsal_of(chosen, plan)) - plan.delay_days
    if table.isna().any(axis=None):
        note("no interval: too many of the last days were filled rather than read")
    elif days < ROUGH_DAYS and not isinstance(chosen, Chronos):
        note(f"the interval is rough: it rests on the errors of only {days} days")
    return table.iloc[np.flatnonzero(wanted)]


def _check_length(data: Dataset, model: Model, plan: Plan, horizon: int) -> None:
    needed = model.hours_needed(plan.leads)
    if not isinstance(model, Chronos):
        needed += DAY * (plan.delay_days + FEWEST_DAYS)
    if len(data) < needed:
        simpler = "" if model.name == "yesterday" else ", or try --model yesterday"
        raise ValueError(
            f"model {model.name} needs {needed} hours of history for a forecast of "
            f"{horizon} hours, and there are {len(data)}: add earlier data{simpler}"
        )
