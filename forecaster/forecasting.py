"""Forecast the hours after a series ends, with an interval."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecaster import intervals
from forecaster.dataset import Dataset
from forecaster.history import DAY
from forecaster.inputs import Data, prepare
from forecaster.models import DEFAULT_MODEL, Model
from forecaster.models.contract import check_leads
from forecaster.models.creation import ModelChoice, as_model
from forecaster.notes import Note, log_note
from forecaster.rolling import Replay

__all__ = ["forecast"]


def forecast(
    data: Data,
    *,
    column: str | None = None,
    model: ModelChoice = DEFAULT_MODEL,
    horizon: int = DAY,
    level: float = 90,
    known_ahead: Sequence[str] | None = None,
    observed: Sequence[str] = (),
    holidays: str | None = None,
    seed: int = 0,
    device: str = "auto",
    note: Note = log_note,
) -> pd.DataFrame:
    """The next `horizon` hours: `forecast`, and the `lower` and `upper` ends of an interval.

    Args:
        data: A Series or DataFrame with a time index, a file's path, or what `read_series` gave.
        column: The column to forecast, if there are several.
        model: A name, `module:Class`, or your own class or object.
        horizon: How many hours to forecast.
        level: The interval's coverage, in percent.
        known_ahead: Columns whose values for those hours may be used. By default, those named as
            forecasts made ahead.
        observed: Columns of which only the past is used.
        holidays: A country's code, such as "DE".
        seed: Fixes the model's random draws.
        device: Where wavelet networks train: "auto", "cpu" or "cuda".
        note: A function that is told what was assumed. By default it is logged.
    """
    leads = range(1, horizon + 1)
    check_leads(leads)
    intervals.check_level(level)
    chosen = as_model(model, seed, device)
    dataset = prepare(data, column, known_ahead, observed, holidays, horizon, note)
    return _forecast(dataset, chosen, horizon, level, note)


def _forecast(data: Dataset, model: Model, horizon: int, level: float, note: Note) -> pd.DataFrame:
    leads, end = range(1, horizon + 1), len(data)
    needed, delay_days = model.hours_needed(leads), (horizon - 1) // DAY
    with_interval = needed + DAY * (delay_days + intervals.FEWEST_DAYS)
    if end < with_interval:
        simpler = "" if model.name == "yesterday" else ", or try --model yesterday"
        raise ValueError(
            f"model {model.name} needs {with_interval} hours of history for a forecast of "
            f"{horizon} hours, and there are {end}: add earlier data{simpler}"
        )
    replay = Replay(data, model, leads, once_a_day=True)
    stop = end - DAY * delay_days
    days = intervals.calibration_days(stop, needed)
    rehearsals = range(stop - DAY * days, stop, DAY)
    rehearsed = list(replay.forecasts(rehearsals, intervals.retrain_days(days)))
    low, high = intervals.offsets(replay.actuals(rehearsals) - rehearsed, level, delay_days)
    if np.isnan(low).any():
        note("no interval: too many of the last days were filled rather than read")
    elif days < intervals.ROUGH_DAYS:
        note(f"the interval is rough: it rests on the errors of only {days} days")
    (values,) = replay.forecasts(range(end, end + 1), 1)
    lower, upper = intervals.ends(values, (low, high), data.history.values)
    columns = {"forecast": values, "lower": lower, "upper": upper}
    return pd.DataFrame(columns, index=data.timestamps(end, horizon))
