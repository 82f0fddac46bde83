import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import forecaster
from forecaster import metrics
from forecaster.outlook.spread import KNOTS, Spread

PERCENTILES = list(range(1, 100))


def hourly(values):
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values), freq="h"))


@pytest.fixture(scope="module")
def moody():
    """A test on a market whose evenings spike upwards, and whose errors grow on windy days."""
    rng, days = np.random.default_rng(0), 260
    hour = np.tile(np.arange(24), days)
    wind = rng.uniform(0, 1, days).repeat(24)
    noise = np.where(hour >= 16, 3 * rng.exponential(size=len(hour)), rng.normal(size=len(hour)))
    prices = hourly(50 + 10 * np.sin(hour / 24 * 2 * np.pi) + (0.3 + 2 * wind) * noise)
    data = pd.DataFrame({"price": prices, "wind forecast": wind})
    options = {"model": "ridge", "retrain_days": 28, "quantiles": PERCENTILES}
    test = forecaster.backtest(data, data.index[-24 * 84], 84, **options)
    return test, data["wind forecast"][test.table.index]


def test_quantiles_widen_and_skew_with_the_hour_and_the_situation(moody):
    table, wind = moody[0].table, moody[1]
    above, below = table["q95"] - table["q50"], table["q50"] - table["q5"]
    width, evening = above + below, table.index.hour >= 17
    assert width[evening].mean() > 1.5 * width[table.index.hour < 15].mean()
    assert width[wind > 0.75].mean() > 1.8 * width[wind < 0.25].mean()
    assert above[evening].mean() > 1.5 * below[evening].mean()


def test_quantiles_hold(moody):
    test = moody[0]
    below = [100 * (test.table["actual"] < test.table[f"q{p}"]).mean() for p in PERCENTILES]
    assert test.calibration.tolist() == pytest.approx(below)
    assert below == pytest.approx(PERCENTILES, abs=6)
    assert test.scores.coverage == pytest.approx(90, abs=3)


def test_the_interval_the_forecast_and_the_pinball_loss_come_from_the_quantiles(moody):
    table = moody[0].table
    assert np.array_equal(table[["lower", "forecast", "upper"]], table[["q5", "q50", "q95"]])
    losses = [
        np.maximum(p * (miss := table["actual"] - table[f"q{p}"]), (p - 100) * miss).mean() / 100
        for p in PERCENTILES
    ]
    assert moody[0].scores.pinball == pytest.approx(np.mean(losses))


@settings(max_examples=12)
@given(
    days=st.sampled_from([14, 70]),
    kind=st.sampled_from(["flat", "floor", "spikes", "walk", "huge", "tiny"]),
    horizon=st.sampled_from([1, 24, 60]),
    seed=st.integers(0, 99),
)
def test_quantiles_never_cross(days, kind, horizon, seed):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=24 * (days + horizon // 12))
    values = {
        "flat": 0 * noise + 7,
        "floor": np.maximum(noise, 0),
        "spikes": rng.standard_cauchy(len(noise)),
        "walk": noise.cumsum(),
        "huge": 1e9 + 1e7 * noise,
        "tiny": 1e-7 * noise,
    }[kind]
    asked = [0.1, *PERCENTILES, 99.9]
    table = forecaster.forecast(hourly(values), model="ridge", horizon=horizon, quantiles=asked)
    quantiles = table.iloc[:, 3:].to_numpy()
    assert np.isfinite(quantiles).all()
    assert (np.diff(quantiles) >= 0).all()
    assert quantiles.min() >= 0 or values.min() < 0


def test_a_tail_does_not_run_away_after_a_spike(market):
    prices = market(120)["price"]
    prices.iloc[-30:-10] = -150
    table = forecaster.forecast(prices, model="ridge", quantiles=(0.1, 99.9))
    assert table["q0.1"].min() > -400
    assert table["q99.9"].max() < 300


def test_wavelets_learn_a_skew_that_no_line_can():
    rng = np.random.default_rng(0)
    situations = rng.uniform(-2, 2, (24_000, 2))
    side = np.where(np.abs(situations[:, 0]) < 0.8, 1, -1)
    errors = side * (rng.exponential(size=len(side)) - np.log(2))

    def loss(method):
        spread = Spread.fit(situations[:12_000], errors[:12_000], method, 0, "cpu")
        return metrics.pinball(errors[12_000:], spread.predict(situations[12_000:]), KNOTS).mean()

    assert loss("swarm") < loss("placed") < loss("linear")


def test_the_pinball_loss_of_a_normal_is_half_its_crps():
    levels, actuals = np.arange(1, 100) / 100, np.zeros(1)
    crps = 2 * norm.pdf(0) - np.pi**-0.5
    assert metrics.pinball(actuals, norm.ppf(levels)[None], levels) == pytest.approx(crps / 2, 0.02)


@pytest.mark.parametrize(
    ("quantiles", "message"),
    [
        ((0.05, 0.95), "look like fractions"),
        ((0.25, 0.5, 0.75, 1), "look like fractions"),
        ((0, 50), "from 0.1 to 99.9, such as 5,50,95, not 0"),
        ((50, 100), "not 100"),
        ((5, np.nan), "not nan"),
        ("5,95", "not '5,95'"),
        (np.linspace(1, 99, 500), "at most 199"),
    ],
)
def test_mistaken_quantiles_are_refused(market, quantiles, message):
    with pytest.raises(ValueError, match=message):
        forecaster.forecast(market(20), quantiles=quantiles)


def test_columns_are_sorted_and_given_once(market):
    table = forecaster.forecast(market(20)["price"], model="yesterday", quantiles=(97.5, 5, 5.0))
    assert list(table) == ["forecast", "lower", "upper", "q5", "q97.5"]


@pytest.mark.parametrize(("days", "trend"), [(13, 0), (13, 1), (30, 0)])
def test_tails_go_on_past_what_a_short_record_shows(market, days, trend):
    prices = market(days)["price"] + 500 + trend * np.arange(24 * days)
    asked = (0.1, 0.3, 1, 5, 95, 99, 99.7, 99.9)
    table = forecaster.forecast(prices, model="yesterday", quantiles=asked)
    assert (np.diff(table.iloc[:, 3:]) > 0).all()
