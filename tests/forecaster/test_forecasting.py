import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import forecaster
from forecaster.inputs import prepare
from forecaster.series.tables.forecast_columns import is_named_as_forecast, may_be_same_day


@pytest.fixture
def tomorrow_blank(market):
    data = market(41)
    data.loc["2024-02-10":, ["price", "temperature"]] = np.nan
    return data


@pytest.mark.parametrize("horizon", [1, 24, 168])
def test_a_forecast_follows_the_last_hour_and_lies_in_its_interval(market, horizon):
    table = forecaster.forecast(market(30)["price"][:-5], model="ridge", horizon=horizon)
    assert table.index.equals(pd.date_range("2024-01-30 19:00", periods=horizon, freq="h"))
    assert ((table["lower"] < table["forecast"]) & (table["forecast"] < table["upper"])).all()


def test_a_forecast_column_that_covers_the_horizon_is_used_and_named(market, tomorrow_blank):
    actual, notes = market(41)["price"][-24:], []
    informed = forecaster.forecast(tomorrow_blank, model="ridge", note=notes.append)
    blind = forecaster.forecast(tomorrow_blank, model="ridge", known_ahead=[])
    assert any(note.startswith("known ahead: 'wind forecast', as") for note in notes)
    assert (informed["forecast"] - actual).abs().mean() < (
        blind["forecast"] - actual
    ).abs().mean() / 2


def test_a_column_that_stops_short_is_left_out_unless_asked_for(tomorrow_blank):
    notes = []
    forecaster.forecast(tomorrow_blank, model="ridge", horizon=30, note=notes.append)
    assert any("left out 'wind forecast': it runs 24 hours" in note for note in notes)
    with pytest.raises(ValueError, match="runs 0 hours past the last value, and 24 are needed"):
        forecaster.forecast(tomorrow_blank, known_ahead=["temperature"])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("PV+Wind Forecast", True),
        ("Zonal load foecast", True),
        ("LoadForecast_MW", True),
        ("Verbrauchsprognose", True),
        ("Exogenous 1", True),
        ("temperature", False),
        ("Day-ahead price, zone 2", False),
        ("forecast error", False),
        ("forest", False),
    ],
)
def test_names_that_say_forecast(name, expected):
    assert is_named_as_forecast(name) is expected


@pytest.mark.parametrize(
    ("doubtful", "trusted"),
    [
        ("Prévision J", "Prévision J-1"),
        ("prevision_j", "prevision_j1"),
        ("Forecast D-0", "Forecast D+1"),
        ("Most recent forecast", "Day-ahead 6PM forecast"),
        ("Intraday wind forecast", "Wind forecast"),
        ("IntradayForecast", "Zone J load forecast"),
        ("Prognose untertägig", "Prognose"),
        ("Load forecast H-1", "Load forecast (15 min)"),
        ("2 hours ahead forecast", "48 hours ahead forecast"),
        ("Load forecast", "Day-ahead load forecast"),
        ("Forecast D0", "Forecast D-2"),
        ("Within-day forecast", "Week-ahead forecast"),
        ("Short-term forecast", "Adjusted day-ahead forecast"),
        ("Forecast 2h before", "Forecast 24h"),
        ("Forecast B", "Day-ahead forecast"),
        ("RT_forecast", "DA_forecast"),
    ],
)
def test_names_that_leave_doubt(doubtful, trusted):
    names = [doubtful, trusted, "Solar forecast"]
    assert [may_be_same_day(name, names) for name in names] == [True, False, False]


def test_a_history_above_zero_keeps_its_interval_there(market):
    prices = market(20)["price"]
    prices.iloc[np.random.default_rng(0).choice(480, 60)] *= 12
    positive, negative = (
        forecaster.forecast(series, model="yesterday")["lower"].min()
        for series in (prices, prices.mask(prices.index == prices.index[0], -1))
    )
    assert (positive, negative < -100) == (0, True)
    assert forecaster.backtest(prices, "2024-01-18", 3, model="yesterday").table["lower"].min() == 0


def test_unpublished_hours_do_not_drive_a_forecast_and_are_logged_as_a_warning(market, caplog):
    prices = market(20)["price"]
    padded = prices.mask(prices.index >= "2024-01-20 14:00", 0)
    expected = forecaster.forecast(prices[:-10], model="ridge")
    assert forecaster.forecast(padded, model="ridge").equals(expected)
    assert [record.levelname for record in caplog.records] == ["WARNING"]


def test_other_columns_are_never_known_ahead_by_accident(market):
    def inputs_ahead(data, column, observed=()):
        return prepare(data, column, None, observed, None, 0, print).history.known_ahead.shape[1]

    data = market(14).assign(**{"forecast author": "desk"})
    assert inputs_ahead(data, "price") == 1
    assert inputs_ahead(data, "price", observed=["wind"]) == 0
    assert inputs_ahead(data.rename(columns={"price": "load forecast"}), "load") == 0


def test_holidays_are_those_of_the_country(market):
    holidays = prepare(market(20), None, [], [], "us", 0, print).history.holidays
    assert np.unique(np.flatnonzero(holidays) // 24).tolist() == [0, 14]
    with pytest.raises(ValueError, match="no holidays are known for 'Atlantis'"):
        forecaster.forecast(market(20), holidays="Atlantis")


def test_too_little_history_says_how_much_is_needed(market):
    prices = market(13)["price"]
    with pytest.raises(ValueError, match=r"needs 312 hours of history .* there are 311"):
        forecaster.forecast(prices[1:])
    assert forecaster.forecast(prices, model="ridge").notna().all(axis=None)


def test_importing_the_models_loads_neither_pandas_nor_matplotlib():
    code = "import sys, forecaster.models; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
