import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import forecaster
from forecaster.models import MODEL_NAMES


def rewritten_from(data, hour, seed):
    """Another future for the price, and for the column that is only observed."""
    other = data.copy()
    other.iloc[hour:, [0, 2]] = np.random.default_rng(seed).normal(0, 500, (len(data) - hour, 2))
    return other


@pytest.mark.parametrize("model", MODEL_NAMES)
@pytest.mark.parametrize(("horizon", "days"), [(None, 39), (5, 14)])
def test_changing_future_values_changes_no_forecast(market, model, horizon, days):
    data = market(days)
    first = len(data) - 72

    def forecasts(frame):
        options = {"model": model, "horizon": horizon, "observed": ["temperature"], "level": None}
        return forecaster.backtest(frame, data.index[first], 3, **options).table["forecast"]

    original = forecasts(data)

    @settings(max_examples=2, phases=[Phase.generate])
    @given(cut=st.integers(0, 47), seed=st.integers(0, 99))
    def check(cut, seed):
        changed = forecasts(rewritten_from(data, first + cut, seed))
        blind = cut + horizon if horizon else cut // 24 * 24 + 24
        assert changed[:blind].equals(original[:blind])
        assert model == "last-week" or cut > 40 or not changed.equals(original)

    check()


@settings(max_examples=10)
@given(cut=st.integers(0, 119), horizon=st.sampled_from([None, 1, 24, 30]))
def test_changing_future_values_changes_no_interval(market, cut, horizon):
    data = market(20)
    original, changed = (
        forecaster.backtest(frame, "2024-01-16", 5, model="yesterday", horizon=horizon).table
        for frame in (data, rewritten_from(data, 360 + cut, 0))
    )
    blind = cut + horizon if horizon else cut // 24 * 24 + 24
    assert original.notna().all(axis=None)
    assert changed[["lower", "upper"]][:blind].equals(original[["lower", "upper"]][:blind])


def test_a_gap_is_not_scored_and_does_not_leak_the_value_after_it(market):
    prices = market(20)["price"]
    prices["2024-01-18 22:00":"2024-01-18 23:00"] = np.nan
    other = prices.mask(prices.index >= "2024-01-19", 900)
    original, changed = (
        forecaster.backtest(series, "2024-01-18", 2, model="ridge") for series in (prices, other)
    )
    assert original.scores.hours == 46
    assert original.table["forecast"].equals(changed.table["forecast"])


@pytest.mark.parametrize(("horizon", "lag"), [(None, 24), (1, 24), (24, 24), (25, 48)])
def test_scores_of_a_ramp_are_known(horizon, lag):
    ramp = pd.Series(np.arange(600.0), pd.date_range("2024-01-01", periods=600, freq="h"))
    result = forecaster.backtest(ramp, "2024-01-20", 4, model="yesterday", horizon=horizon)
    assert result.table["actual"].tolist() == list(range(456, 552))
    assert (result.table["error"] == lag).all()
    assert (result.scores.mae, result.scores.rmse) == (lag, lag)
    assert result.scores.rmae == pytest.approx(lag / 168)


def test_the_default_model_uses_a_forecast_column_and_is_calibrated(market):
    steps = []
    scores = forecaster.backtest(
        market(120), "2024-03-01", 60, retrain_days=14, progress=lambda *step: steps.append(step)
    ).scores
    assert scores.mae < 1.3  # the noise alone gives 0.8, and not knowing the wind over 3
    assert scores.dm_p_value < 1e-6
    assert 85 < scores.coverage < 96
    assert steps[-1] == (len(steps), len(steps))


def test_train_days_hides_older_history(market):
    prices = market(40)["price"]
    other = prices.mask(prices.index < "2024-01-10", 0)
    original, changed = (
        forecaster.backtest(series, "2024-02-08", 2, model="ridge", train_days=14).table["forecast"]
        for series in (prices, other)
    )
    assert original.equals(changed)


@pytest.mark.parametrize(
    ("start", "days", "options", "message"),
    [
        ("2024-01-05", 2, {}, "needs 240 hours .* are 96: .* from 2024-01-11"),
        ("2024-01-18", 9, {}, "ends at 2024-01-20 23:00: give at most 3 --test-days"),
        ("2025-01-18", 1, {}, "an earlier --test-start"),
        ("01/02/2024", 1, {}, "takes a date such as"),
        ("", 1, {}, "takes a date such as"),
        ("2024-01-18", 0, {}, "--test-days must be at least 1"),
        ("2024-01-18", 1, {"horizon": 0}, "from 1 to 168 hours"),
        ("2024-01-18", 1, {"level": 0.9}, "percentage from 50 to 99"),
        ("2024-01-18", 1, {"train_days": 2}, "--train-days must be at least 3"),
    ],
)
def test_mistakes_name_the_remedy(market, start, days, options, message):
    with pytest.raises(ValueError, match=message):
        forecaster.backtest(market(20), start, days, **options)


def test_llwnn_beats_the_paper_and_yesterday_on_maine(public_data):
    maine = forecaster.read_series(public_data / "series/maine-price-2010.csv", column="price")
    options = {"model": "llwnn", "horizon": 24, "train_days": 21, "retrain_days": 14, "level": None}
    scores = forecaster.backtest(maine, "2010-05-17", 14, **options).scores
    assert scores.smape_half < 5.13
    assert scores.mae < scores.against_mae
