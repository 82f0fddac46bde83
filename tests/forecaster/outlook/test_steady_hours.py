import numpy as np
import pandas as pd
import pytest

import forecaster
from forecaster.models import History, create_model


def solar(days, night=0.0):
    """By quarters. The sun is up from 06:30 to 18:00."""
    rng, times = (
        np.random.default_rng(0),
        pd.date_range("2025-05-01", periods=96 * days, freq="15min"),
    )
    sun = np.sin((times.hour + times.minute / 60 - 6.4).to_numpy() / 11.5 * np.pi)
    clouds = rng.uniform(20, 100, days).repeat(96) * rng.uniform(0.8, 1, len(times))
    return pd.Series(np.where(sun > 0, sun * clouds, night), times)


@pytest.mark.parametrize(
    ("days", "step", "night"), [(13, "1h", 0), (30, "15min", 0), (70, "1h", -0.25)]
)
def test_nights_stay_dark_and_days_keep_their_spread(days, step, night):
    table = forecaster.forecast(solar(days, night), model="ridge", step=step, quantiles=(30, 70))
    dawn = "06:30" if step == "15min" else "06:00"
    is_night = ~table.index.isin(table.between_time(dawn, "17:45").index)
    assert (table[is_night] == night).all(axis=None)
    noon = table.between_time("11:00", "13:00")
    assert (noon["q70"] - noon["q30"]).min() > 10


def test_a_model_itself_forecasts_an_hour_that_has_been_dark_for_two_weeks():
    hours = solar(30).resample("h").mean()
    hours[(hours.index.hour == 17) & (hours.index >= "2025-05-17")] = 0
    forecast = create_model("mlp").fit(History(hours)).predict(History(hours))
    assert list(np.flatnonzero(forecast)) == list(range(6, 17))


def test_a_standstill_is_not_certain_to_last():
    output = solar(60).mask(lambda values: values.index >= "2025-05-30", 0)
    table = forecaster.forecast(output, model="ridge", quantiles=[99.9])
    assert table["q99.9"].max() > 0
