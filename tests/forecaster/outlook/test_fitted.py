"""A saved model is used as it was saved, or refused."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import forecaster
from forecaster.models import History, create_model, load_model, save_model

SAMPLES = Path(__file__).parents[2] / "samples" / "models"


def until(data, day):
    """With the wind for that day, but not its prices."""
    return data[:day].assign(price=data["price"].mask(data.index >= day))


@pytest.fixture(scope="module")
def saved(tmp_path_factory, market):
    path = tmp_path_factory.mktemp("models") / "model.npz"
    forecaster.forecast(until(market(50), "2024-01-21"), model="ridge", holidays="DE", save=path)
    return path


def test_it_is_not_refitted_and_brings_its_inputs(saved, market):
    data, model, content = market(50), load_model(saved), saved.read_bytes()
    history = History(data["price"][:-24], known_ahead=data["wind forecast"], holidays=[True] * 24)
    expected = model.predict(history)
    for choice in model, saved, str(saved):
        table = forecaster.forecast(until(data, "2024-02-19"), model=choice)
        assert list(table["forecast"]) == list(expected)
    test = forecaster.backtest(data, "2024-02-17", 3, model=model)
    assert list(test.table["forecast"][-24:]) == list(expected)
    save_model(model, saved)
    assert saved.read_bytes() == content


def test_its_interval_does_not_rest_on_days_that_it_has_learnt(market, tmp_path):
    prices, path = market(20)["price"], tmp_path / "model.npz"
    fresh = forecaster.forecast(prices, model="ridge", save=path)
    pd.testing.assert_frame_equal(forecaster.forecast(prices, model=path), fresh)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda data: data.rename(columns={"price": "load"}), {}, "forecasts 'price', not 'load'"),
        (lambda data: data.assign(price=data["price"] * 1000), {}, "values of another size"),
        (lambda data: data.assign(price=data["price"] / 1000), {}, "values of another size"),
        (lambda data: data.drop(columns="wind forecast"), {}, "wind forecast"),
        (lambda data: data.assign(price=data["price"][:-29]), {}, "only from 00:00"),
        (lambda data: data.shift(-20, "D"), {}, "has learnt from the hours to forecast"),
        (pd.DataFrame, {"known_ahead": ["temperature"]}, r"takes \['wind forecast'\] known"),
        (pd.DataFrame, {"holidays": "FR"}, "the holidays of DE"),
        (pd.DataFrame, {"horizon": 5}, "forecasts 1 to 24 hours ahead"),
    ],
)
def test_a_series_that_it_does_not_fit_is_refused(saved, market, change, options, message):
    data = change(until(market(50), "2024-01-30"))
    with pytest.raises(ValueError, match=message):
        forecaster.forecast(data, model=saved, column=data.columns[0], **options)


def test_a_backtest_of_days_that_it_has_learnt_is_refused(saved, market):
    undated = create_model("ridge").fit(History(market(50)["price"].to_numpy()[:480]))
    for model in saved, undated:
        with pytest.raises(ValueError, match="up to 2024-01-21 00:00: forecast or test from then"):
            forecaster.backtest(market(50), "2024-01-20", 3, model=model)


def test_a_run_leaves_an_unfitted_model_as_it_is(market):
    model = create_model("ridge")
    forecaster.forecast(market(14)["price"], model=model)
    assert model.task is None


def test_a_history_takes_its_weekday_from_the_index(market):
    prices = market(20)["price"]["2024-01-03 05:00":]
    assert History(prices).first_hour == History(prices.tz_localize("CET")).first_hour == 53
    assert History(prices.to_period()).first_hour == 53
    assert History(prices, first_hour=7).first_hour == 7
    with pytest.raises(ValueError, match="one value an hour"):
        History(prices.resample("15min").ffill())


def test_a_model_of_format_2_counts_weekdays_as_it_did():
    with np.load(SAMPLES / "series-and-forecasts.npz") as stored:
        prices = pd.Series(stored["price"])
    prices.index = pd.date_range("2024-01-06", periods=len(prices), freq="h")
    expected, notes = np.loadtxt(SAMPLES / "format-2" / "forecast.txt"), []
    model = load_model(SAMPLES / "format-2" / "ensemble.npz", "cpu")
    assert model.predict(History(prices)) == pytest.approx(expected, rel=1e-4)
    table = forecaster.forecast(prices, model=model, level=None, note=notes.append)
    assert table["forecast"].to_numpy() == pytest.approx(expected, rel=1e-4)
    assert any("takes Saturday 00:00" in note for note in notes)


def test_a_model_of_format_3_gives_the_forecast_that_it_gave():
    with np.load(SAMPLES / "series-and-forecasts.npz") as stored:
        data = pd.DataFrame(
            {
                "price": pd.Series(stored["price"][:336]),
                "wind": pd.Series(stored["wind"][:360].ravel()),
            }
        )
    data.index = pd.date_range("2024-01-06", periods=360, freq="h")
    table = forecaster.forecast(data, model=SAMPLES / "format-3" / "ridge.npz")
    expected = np.loadtxt(SAMPLES / "format-3" / "forecast.txt")
    assert table["forecast"].to_numpy() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("steps_begun", [0, 2])
def test_it_forecasts_from_within_an_hour_as_far_as_it_reaches(quarters, tmp_path, steps_begun):
    prices, path = quarters(16)["price"], tmp_path / "model.npz"
    earlier = prices[: 96 * 15 + steps_begun]
    forecaster.forecast(earlier, model="ridge", step="15min", save=path)
    table = forecaster.forecast(prices[: 96 * 15 + 2], model=path, step="15min")
    assert f"{table.index[0]:%F %R}" == "2024-01-16 00:30"
    assert len(table) == 4 * load_model(path).task.leads[-1] - 2
