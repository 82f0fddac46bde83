import numpy as np
import pandas as pd
import pytest

import forecaster
from forecaster.models import MODEL_NAMES, History, create_model, load_model, save_model


@pytest.mark.parametrize(
    ("day", "step", "count"),
    [
        ("2025-03-30", "15min", 92),
        ("2025-06-15", "15min", 96),
        ("2025-10-26", "15min", 100),
        ("2025-10-26", "30min", 50),
    ],
)
def test_a_day_has_its_real_steps(quarters, day, step, count):
    start = pd.Timestamp(day) - pd.Timedelta(days=20)
    prices = quarters(22, start, "Europe/Berlin")["price"]
    table = forecaster.forecast(prices[: 96 * 20], step=step, model="ridge")
    assert table.index.tolist() == prices[day].resample(step).mean().index.tolist()
    assert len(table) == count
    assert table.notna().all(axis=None)

    test = forecaster.backtest(prices, day, 1, step=step, model="ridge")
    assert test.table["actual"].tolist() == pytest.approx(prices[day].resample(step).mean())
    assert test.scores.steps == count


def test_the_shape_within_the_hour_is_learnt(quarters):
    data = quarters(40)
    options = {"model": "ridge", "level": None}
    test = forecaster.backtest(data, "2024-02-05", 5, step="15min", **options)
    hours = forecaster.backtest(data, "2024-02-05", 5, **options).table["forecast"]
    repeated = np.abs(test.table["actual"] - hours.to_numpy().repeat(4)).mean()
    assert test.scores.mae < 0.75 * repeated
    assert (test.scores.hours, test.scores.steps) == (120, 480)


def test_hourly_history_before_the_quarters_is_used(quarters):
    prices = quarters(60)["price"]
    mixed = pd.concat([prices[: 96 * 57].resample("h").mean(), prices[96 * 57 :]])
    table = forecaster.forecast(mixed, step="15min", model="ridge")
    hours = forecaster.forecast(prices, model="ridge")["forecast"]
    by_hour = table["forecast"].to_numpy().reshape(24, 4)
    assert by_hour.mean(axis=1) == pytest.approx(hours, abs=0.5)
    assert np.mean(by_hour[:, 0] - by_hour[:, 3]) > 3
    with pytest.raises(ValueError, match=r"needs \d+ hours of history"):
        forecaster.forecast(prices[96 * 57 :], step="15min", model="ridge")


def test_an_hourly_series_gets_no_invented_shape(market):
    prices, notes = market(20)["price"], []
    table = forecaster.forecast(prices, step="15min", model="ridge", note=notes.append)
    hours = forecaster.forecast(prices, model="ridge")["forecast"]
    assert table["forecast"].tolist() == pytest.approx(hours.to_numpy().repeat(4))
    assert any("never changes within an hour" in note for note in notes)


def test_yesterday_repeats_yesterdays_quarters(quarters):
    prices = quarters(14)["price"]
    table = forecaster.forecast(prices, step="15min", model="yesterday")
    assert table["forecast"].tolist() == pytest.approx(prices[-96:])


def test_a_forecast_starts_at_the_next_step_of_an_unfinished_hour(quarters):
    prices, notes = quarters(20)["price"], []
    table = forecaster.forecast(prices[:-3], step="15min", model="ridge", note=notes.append)
    assert (table.index[0], len(table)) == (prices.index[-3], 96)
    assert any("last hour is unfinished" in note for note in notes)


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_every_model_gives_steps_and_quantiles(quarters, model):
    table = forecaster.forecast(
        quarters(16)["price"], step="30min", model=model, horizon=5, quantiles=(10, 90)
    )
    assert len(table) == 10
    assert (table["q10"] < table["q90"]).all()


class LastValue:
    def fit(self, history, leads):
        self.count = len(leads)

    def predict(self, history):
        assert len(history.values) <= 24 * 20  # it is given hours, whatever the step
        return np.full(self.count, history.values[-1])


def test_own_and_saved_models_forecast_quarters(quarters, tmp_path):
    prices = quarters(20)["price"]
    hours = History(prices.resample("h").mean())
    save_model(create_model("ridge").fit(hours), tmp_path / "ridge.npz")
    for model in (LastValue, load_model(tmp_path / "ridge.npz")):
        table = forecaster.forecast(prices, step="15min", model=model, quantiles=(5, 95))
        assert table.shape == (96, 5)
        assert table["forecast"][::4].mean() - table["forecast"][3::4].mean() > 4


def test_a_series_keeps_the_step_that_it_was_read_with(quarters, tmp_path):
    quarters(20)["price"].to_csv(tmp_path / "prices.csv")
    series = forecaster.read_series(tmp_path / "prices.csv", step="15min")
    assert len(forecaster.forecast(series, model="yesterday")) == 96
    with pytest.raises(ValueError, match="give step='1h' to read_series"):
        forecaster.forecast(series, step="1h")
