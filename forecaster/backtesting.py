"""Roll a model forward through a test period, retraining as it goes, and score it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from forecaster.dataset import HOUR, Dataset
from forecaster.day_ahead import as_published, warn_of_foresight
from forecaster.history import DAY, WEEK, Floats
from forecaster.inputs import Data, as_source, prepare
from forecaster.models import DEFAULT_MODEL
from forecaster.models.choice import ModelChoice, as_model
from forecaster.models.contract import NEXT_DAY, check_leads
from forecaster.notes import Note, log_note
from forecaster.outlook.fitted import inputs_for, plan_for
from forecaster.outlook.levels import PERCENTILES, as_levels, at, columns_of
from forecaster.outlook.making import Job, Progress, outlooks
from forecaster.outlook.plan import Plan
from forecaster.scoring import Scores, calibration_of, scores_of
from forecaster.series.hints import STEP_NAMES

__all__ = ["Backtest", "Scores", "backtest"]


@dataclass(frozen=True, eq=False)
class Backtest:
    model: str
    against: str
    column: str
    table: pd.DataFrame
    """For each step: `actual`, `forecast`, `lower`, `upper`, `error` and any quantiles."""
    scores: Scores
    calibration: pd.Series[float] | None = None
    """For each of the 99 percentiles, the percentage of actuals that fell below it."""


def backtest(
    data: Data,
    test_start: str | date,
    test_days: int,
    *,
    column: str | None = None,
    model: ModelChoice = DEFAULT_MODEL,
    horizon: int | None = None,
    against: ModelChoice = "yesterday",
    retrain_days: int = 1,
    train_days: int | None = None,
    level: float | None = 90,
    step: str | None = None,
    quantiles: Sequence[float] = (),
    known_ahead: Sequence[str] | None = None,
    observed: Sequence[str] = (),
    holidays: str | None = None,
    where: Mapping[str, object] | None = None,
    timezone: str | None = None,
    file_timezone: str | None = None,
    seed: int = 0,
    device: str = "auto",
    note: Note = log_note,
    progress: Progress = lambda done, total: None,
) -> Backtest:
    """Forecast every step of the test from earlier values only.

    Args:
        data: A Series or DataFrame with a time index, a file's path, or what `read_series` gave.
        test_start: The test's first day.
        test_days: The test's length.
        column: The column to forecast, if there are several.
        model: A name, `module:Class`, or your own class or object. A saved model, or its file, is
            never refitted, and is tested only after the hours that it has learnt from.
        horizon: Forecast each hour this many hours ahead. By default, each day is forecast whole
            from the end of the day before.
        against: The reference in the Diebold-Mariano test, given as `model` is.
        retrain_days: How often the models are fitted again.
        train_days: How many days each fit learns from. By default, all.
        level: The intervals' coverage, in percent. None, with no `quantiles`, saves the work
            of all quantiles.
        step: "15min", "30min" or "1h". By default it is an hour, or the step of a series that
            `read_series` gave.
        quantiles: Percentages, such as (5, 50, 95). Each gets a column, such as `q5`.
        known_ahead: Columns that are known as far ahead as the test looks. By default, those
            named as forecasts are known from 18:00 on the day before.
        observed: As for `forecast`.
        holidays: A country's code, such as "DE".
        where: As for `forecast`.
        timezone: As for `forecast`.
        file_timezone: As for `forecast`.
        seed: Fixes the models' random draws.
        device: Where wavelet networks train: "auto", "cpu" or "cuda".
        note: A function that is told what was assumed. By default it is logged.
        progress: A function that gets the forecasts done and their total.
    """
    leads = NEXT_DAY if horizon is None else range(horizon, horizon + 1)
    check_leads(leads)
    _check_days(test_days, retrain_days)
    columns = columns_of(level, quantiles)
    start = _timestamp(test_start)
    chosen = as_model(model, seed, device)
    reference = as_model(against, seed, device)
    needed = max(WEEK, chosen.hours_needed(leads), reference.hours_needed(leads))
    train_hours = None if train_days is None else train_days * DAY
    if train_hours is not None and train_hours < max(DAY, needed - WEEK):
        raise ValueError(f"--train-days must be at least {max(1, -((WEEK - needed) // DAY))}")
    if chosen.task and (train_days is not None or retrain_days != 1):
        raise ValueError("a saved model is not refitted: leave out --train-days and --retrain-days")
    source = as_source(
        data, column, where, step=step, timezone=timezone, file_timezone=file_timezone
    )
    inputs = inputs_for(chosen, known_ahead, observed, holidays)
    dataset = prepare(source, column, *inputs, 0, note, tested_lead=leads[-1])
    first = _first_hour(dataset, start, test_days, needed + leads[0] - 1)

    hours, origin = test_days * DAY, first - leads[0] + 1
    origins = range(origin, origin + hours, DAY if horizon is None else 1)
    levels = as_levels([*PERCENTILES, *columns.values()] if columns else [])
    plan = Plan(origins, leads, levels, retrain_days, train_hours)
    if known_ahead is None:
        dataset = as_published(dataset, plan, note)
    else:
        warn_of_foresight(dataset, plan, note)
    plans = (chosen, plan), (reference, replace(plan, levels=levels[:0]))
    jobs = [Job(dataset, each, plan_for(each, dataset, its, note)) for each, its in plans]
    ours, theirs = outlooks(jobs, seed, device, progress)

    times, places = dataset.scored_times(first, hours)

    def at_times(percentages: Sequence[float]) -> Floats:
        found = [at(ours.quantiles, levels, percent).ravel()[places] for percent in percentages]
        return np.transpose(found)

    actual = np.asarray(dataset.actuals.reindex(times), dtype=np.float64)
    forecast = ours.forecasts.ravel()[places]
    values = {"actual": actual, "forecast": forecast, "lower": np.nan, "upper": np.nan}
    quantile_columns = {name: at_times([percent]).ravel() for name, percent in columns.items()}
    table = pd.DataFrame(values | {"error": actual - forecast} | quantile_columns, times)
    percentiles = at_times(PERCENTILES) if columns else np.full((len(times), 99), np.nan)
    last_week = dataset.steps[first - WEEK :].ravel()[places]
    scores = scores_of(
        table,
        percentiles,
        theirs.forecasts.ravel()[places],
        last_week,
        dataset.step_count,
        plan.delay_days,
    )
    if unread := len(table) - scores.steps:
        note(f"{unread} filled {STEP_NAMES[dataset.step_count]}s of the test are not scored")
    calibration = calibration_of(actual, percentiles)
    return Backtest(chosen.name, reference.name, dataset.column, table, scores, calibration)


def _check_days(test_days: int, retrain_days: int) -> None:
    for flag, days in (("--test-days", test_days), ("--retrain-days", retrain_days)):
        if days < 1:
            raise ValueError(f"{flag} must be at least 1, not {days}")


def _timestamp(moment: str | date) -> pd.Timestamp:
    try:
        start = pd.to_datetime(moment, format="ISO8601").tz_localize(None)
    except ValueError:
        start = None
    if start is None or pd.isna(start) or start != start.floor("h"):
        raise ValueError(f"--test-start takes a date such as 2018-12-24, not {str(moment)!r}")
    return start


def _first_hour(data: Dataset, start: pd.Timestamp, days: int, needed: int) -> int:
    first = int((start - data.start) / HOUR)
    earliest, end = (data.start + needed * HOUR).ceil("D"), data.start + len(data) * HOUR
    if end - earliest < DAY * HOUR:
        raise ValueError(
            f"a backtest needs {needed} hours of history and then a whole day to test, and there "
            f"are {len(data)} hours in all: add earlier data"
        )
    if first < needed:
        raise ValueError(
            f"the test needs {needed} hours of history before it, and there are {max(first, 0)}: "
            f"give a --test-start from {earliest:%Y-%m-%d} on, or add earlier data"
        )
    if first + days * DAY > len(data):
        room = (len(data) - first) // DAY
        remedy = f"at most {room} --test-days" if room > 0 else "an earlier --test-start"
        raise ValueError(f"the series ends at {end - HOUR:%Y-%m-%d %H:%M}: give {remedy}")
    if data.filled[first : first + days * DAY].all():
        raise ValueError("the test falls in a gap of the series: choose another --test-start")
    return first
