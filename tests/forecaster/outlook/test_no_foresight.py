"""No step and no quantile sees the future, whichever way it is made."""

import numpy as np
import pandas as pd
import pytest

import forecaster

OPTIONS = {"quantiles": (1, 25, 50, 99), "observed": ["temperature"], "retrain_days": 7}


def backtest_without_outcomes(data, **options):
    start = data.index[-1].normalize() - pd.Timedelta(days=2)
    table = forecaster.backtest(data, start, 3, **OPTIONS, **options).table
    return table.drop(columns=["actual", "error"])


@pytest.mark.parametrize(
    ("model", "step", "days", "horizon"),
    [
        ("ensemble", "15min", 75, None),  # wavelet networks make the quantiles
        ("ridge", "30min", 75, None),
        ("ridge", "1h", 75, None),
        ("ridge", "15min", 70, 5),
        ("ridge", "15min", 70, 30),
        ("ridge", "15min", 25, None),  # past errors make them
        ("yesterday", "15min", 25, 2),
    ],
)
def test_changing_the_future_changes_nothing_before_it(quarters, model, step, days, horizon):
    data = quarters(days)
    cut = data.index[-96 * 3] + pd.Timedelta(hours=24 if horizon is None else 14)
    other = data.copy()
    later = other.index >= cut
    other.loc[later, ["price", "temperature"]] = np.random.default_rng(0).normal(
        0, 500, (later.sum(), 2)
    )
    original, changed = (
        backtest_without_outcomes(frame, model=model, step=step, horizon=horizon)
        for frame in (data, other)
    )
    blind = original.index < cut + pd.Timedelta(hours=horizon or 24)
    assert original.notna().all(axis=None)
    assert changed[blind].equals(original[blind])
    assert (changed[~blind] != original[~blind]).any().all()


@pytest.mark.parametrize("missing_steps", [1, 6, 96])
def test_a_gap_does_not_carry_the_values_after_it(quarters, missing_steps):
    data = quarters(75)
    midnight = len(data) - 96
    data.iloc[midnight - missing_steps : midnight, 0] = np.nan
    other = data.copy()
    other.iloc[midnight:, 0] = 900
    original, changed = (
        backtest_without_outcomes(frame, model="ridge", step="15min") for frame in (data, other)
    )
    assert changed.equals(original)


def test_a_forecast_is_what_a_backtest_of_that_day_gives(quarters):
    prices = quarters(75)["price"]
    options = {"step": "15min", "quantiles": (10, 90), "model": "ridge"}
    forecast = forecaster.forecast(prices[:-96], **options)
    replayed = forecaster.backtest(prices, prices.index[-96], 1, **options).table
    pd.testing.assert_frame_equal(forecast, replayed[forecast.columns])
