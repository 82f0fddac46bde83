"""A backtest's scores."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecaster import metrics
from forecaster.history import DAY, Floats
from forecaster.outlook.levels import PERCENTILES, as_levels


@dataclass(frozen=True)
class Scores:
    """Over the steps that were read, not filled. docs/forecasting.md defines each."""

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
    pinball: float = math.nan
    steps: int = 0


def scores_of(
    table: pd.DataFrame,
    percentiles: Floats,
    reference: Floats,
    last_week: Floats,
    steps_an_hour: int,
    delay_days: int,
) -> Scores:
    """The arrays have a row for each of the table's."""
    read = table["actual"].notna().to_numpy()
    actual, forecast = (table[name].to_numpy()[read] for name in ("actual", "forecast"))
    wall = pd.DatetimeIndex(table.index).tz_localize(None)
    day = np.asarray((wall - wall[0]) // pd.Timedelta(hours=DAY))[read]
    losses, reference_losses = (
        np.bincount(day, np.abs(actual - values)).astype(np.float64)
        for values in (forecast, reference[read])
    )
    statistic, p_value = metrics.diebold_mariano(losses, reference_losses, delay_days)
    bounded = table.dropna()
    pinball = metrics.pinball(actual, percentiles[read], as_levels(PERCENTILES))
    return Scores(
        hours=round(len(actual) / steps_an_hour),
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
        pinball=float(pd.Series(pinball).mean()),
        steps=len(actual),
    )


def calibration_of(actual: Floats, percentiles: Floats) -> pd.Series[float] | None:
    """An actual that equals a percentile, as on a floor at zero, counts as half below it."""
    sides = np.sign(percentiles - actual[:, None])
    sides = sides[~np.isnan(sides).any(axis=1)]
    if not len(sides):
        return None
    return pd.Series(50 * (1 + sides.mean(axis=0)), pd.Index(PERCENTILES, name="percentile"))
