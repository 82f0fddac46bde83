"""Roll a model forward through a test period, retraining as it goes, and score it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecaster import intervals, metrics
from forecaster.dataset import HOUR, Dataset
from forecaster.history import DAY, WEEK, Floats
from forecaster.inputs import Data, prepare
from forecaster.models import DEFAULT_MODEL
from forecaster.models.contract import NEXT_DAY, check_leads
from forecaster.models.creation import ModelChoice, as_model
from forecaster.notes import Note, log_note
from forecaster.rolling import Progress, Replay

__all__ = ["Backtest", "Scores", "backtest"]


@dataclass(frozen=True)
class Scores:
    """Over the hours that were read, not filled. docs/forecasting.md defines each."""

    hours: int
    mae: float
    rmse: float
    smape: float
    smape_half: float
    mape: float
    rmae: float
    coverage: float
    interval_width: float
    against_mae: float
    dm_statistic: float
    dm_p_value: float


@dataclass(frozen=True, eq=False)
class Backtest:
    model: str
    against: str
    column: str
    table: pd.DataFrame
    """For each hour: `actual`, `forecast`, `lower`, `upper` and `error`."""
    scores: Scores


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
    known_ahead: Sequence[str] | None = None,
    observed: Sequence[str] = (),
    holidays: str | None = None,
    seed: int = 0,
    device: str = "auto",
    note: Note = log_note,
    progress: Progress = lambda done, total: None,
) -> Backtest:
    """Forecast every hour of the test from earlier values only.

    Args:
        data: A Series or DataFrame with a time index, a file's path, or what `read_series` gave.
        test_start: The test's first day.
        test_days: The test's length.
        column: The column to forecast, if there are several.
        model: A name, `module:Class`, or your own class or object.
        horizon: Forecast each hour this many hours ahead. By default, each day is forecast whole
            from the end of the day before.
        against: The reference in the Diebold-Mariano test, given as `model` is.
        retrain_days: How often the models are fitted again.
        train_days: How many days each fit learns from. By default, all.
        level: The intervals' coverage, in percent. None saves their work.
        known_ahead: As for `forecast`.
        observed: As for `forecast`.
        holidays: A country's code, such as "DE".
        seed: Fixes the models' random draws.
        device: Where wavelet networks train: "auto", "cpu" or "cuda".
        note: A function that is told what was assumed. By default it is logged.
        progress: A function that gets the forecasts done and their total.
    """
    leads = NEXT_DAY if horizon is None else range(horizon, horizon + 1)
    check_leads(leads)
    _check_settings(test_days, retrain_days, level)
    start = _timestamp(test_start)
    chosen = as_model(model, seed, device)
    reference = as_model(against, seed, device)
    needed = max(WEEK, chosen.hours_needed(leads), reference.hours_needed(leads))
    train_hours = None if train_days is None else train_days * DAY
    if train_hours is not None and train_hours < max(DAY, needed - WEEK):
        raise ValueError(f"--train-days must be at least {max(1, -((WEEK - needed) // DAY))}")
    dataset = prepare(data, column, known_ahead, observed, holidays, 0, note)
    first = _first_hour(dataset, start, test_days, needed + leads[0] - 1)

    step = DAY if horizon is None else 1
    origins = range(first - leads[0] + 1, first - leads[0] + 1 + test_days * DAY, step)
    days = 0 if level is None else intervals.calibration_days(origins[0], needed)
    rehearsals = range(origins[0] - days * DAY, origins[0], step)
    replay = Replay(dataset, chosen, leads, horizon is None, train_hours)
    reference_replay = Replay(dataset, reference, leads, horizon is None, train_hours)
    forecasts, reference_forecasts = list[Floats](), list[Floats]()
    total = len(rehearsals) + len(origins)
    for values in replay.forecasts(rehearsals, max(retrain_days, intervals.retrain_days(days))):
        forecasts.append(values)
        progress(len(forecasts), total)
    for values, reference_values in zip(
        replay.forecasts(origins, retrain_days),
        reference_replay.forecasts(origins, retrain_days),
        strict=True,
    ):
        forecasts.append(values)
        reference_forecasts.append(reference_values)
        progress(len(forecasts), total)

    # The first forecasts of a day are made before the last days' errors are all known.
    delay_days = math.ceil((leads[0] - 1) / DAY)
    table = _table(dataset, first, np.reshape(forecasts, (-1, DAY)), days, delay_days, level)
    last_week = dataset.history.values[first - WEEK :][: len(table)]
    scores = _scores(table, np.ravel(reference_forecasts), last_week, delay_days)
    if scores.hours < len(table):
        note(f"{len(table) - scores.hours} filled hours of the test are not scored")
    return Backtest(chosen.name, reference.name, dataset.column, table, scores)


def _check_settings(test_days: int, retrain_days: int, level: float | None) -> None:
    for flag, days in (("--test-days", test_days), ("--retrain-days", retrain_days)):
        if days < 1:
            raise ValueError(f"{flag} must be at least 1, not {days}")
    if level is not None:
        intervals.check_level(level)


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


def _table(
    data: Dataset,
    first: int,
    forecasts: Floats,
    rehearsal_days: int,
    delay_days: int,
    level: float | None,
) -> pd.DataFrame:
    """`forecasts` has a row for each day, the rehearsal's first."""
    actuals = data.measured[first - rehearsal_days * DAY :][: forecasts.size].reshape(-1, DAY)
    errors = actuals - forecasts
    ends = np.full((2, *forecasts.shape), np.nan)
    if level is not None:
        for day in range(rehearsal_days, len(forecasts)):
            known = errors[: max(0, day - delay_days)]
            past = data.before(first + (day - rehearsal_days - delay_days) * DAY, 0).values
            reach = intervals.offsets(known, level, delay_days)
            ends[:, day] = intervals.ends(forecasts[day], reach, past)
    columns = {
        "actual": actuals,
        "forecast": forecasts,
        "lower": ends[0],
        "upper": ends[1],
        "error": errors,
    }
    tested = {name: days[rehearsal_days:].ravel() for name, days in columns.items()}
    return pd.DataFrame(tested, index=data.timestamps(first, len(tested["actual"])))


def _scores(table: pd.DataFrame, reference: Floats, last_week: Floats, lags: int) -> Scores:
    read = table["actual"].notna().to_numpy()
    actual, forecast = (table[name].to_numpy()[read] for name in ("actual", "forecast"))
    day = np.flatnonzero(read) // DAY
    losses, reference_losses = (
        np.bincount(day, np.abs(actual - values)).astype(np.float64)
        for values in (forecast, reference[read])
    )
    statistic, p_value = metrics.diebold_mariano(losses, reference_losses, lags)
    bounded = table.dropna()
    return Scores(
        hours=len(actual),
        mae=metrics.mae(actual, forecast),
        rmse=metrics.rmse(actual, forecast),
        smape=metrics.smape(actual, forecast),
        smape_half=metrics.smape_half(actual, forecast),
        mape=metrics.mape(actual, forecast),
        rmae=metrics.relative_mae(actual, forecast, last_week[read]),
        coverage=float(100 * bounded["actual"].between(bounded["lower"], bounded["upper"]).mean()),
        interval_width=float((bounded["upper"] - bounded["lower"]).mean()),
        against_mae=metrics.mae(actual, reference[read]),
        dm_statistic=statistic,
        dm_p_value=p_value,
    )
