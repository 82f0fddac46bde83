"""The figures of real forecasts that these are held to are in docs/worlds.md."""

import hashlib
import re
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import pytest

from bridge.weather import Weather
from bridge.weather.forecasts import day_of_forecasts
from bridge.weather.measured import FORECAST_KINDS
from bridge.weather.service import day_as_xml
from bridge.weather.worlds import world_of

START = datetime(2009, 9, 25)


@cache
def errors_of(kind):
    """In temperature, by the hour in which a forecast is made and its lead less one."""
    days = 500 if kind == "rotterdam" else 120  # it makes one draw a day
    still = Weather(np.tile([0, 5, 180, 0.5], (8760, 1)), forecast_kind=kind)
    forecasts = [day_of_forecasts(still, START + timedelta(day), 1) for day in range(days)]
    return np.concatenate(forecasts)[..., 0]


def revisions_of(kind):
    errors = errors_of(kind)
    return errors[1:, :-1] - errors[:-1, 1:]


def rms(values):
    return np.sqrt(np.mean(values**2))


def between_neighbours(revisions):
    return np.corrcoef(revisions[:, 1:].ravel(), revisions[:, :-1].ravel())[0, 1]


@pytest.mark.parametrize(
    ("kind", "first", "last"),
    [("issued", 2.0, 3.4), ("rotterdam", 1.03, 3.2), ("hourly", 1.3, 4.1)],
)
def test_errors_grow_with_the_lead(kind, first, last):
    errors = errors_of(kind)
    assert (rms(errors[:, 0]), rms(errors[:, -1])) == pytest.approx((first, last), rel=0.12)


def test_issued_forecasts_stand_for_hours_and_then_move_smoothly():
    revisions = revisions_of("issued")
    unchanged = np.abs(revisions) < 1e-9
    assert np.array_equal(unchanged.all(axis=1), unchanged.any(axis=1))
    assert unchanged.mean() == pytest.approx(0.875, abs=0.02)
    assert unchanged[23::24].mean() > 0.75  # a new day's request continues the last one's
    assert rms(revisions) == pytest.approx(0.57, abs=0.05)
    assert between_neighbours(revisions) == pytest.approx(0.85, abs=0.03)
    last_errors = errors_of("issued")[:, 0]
    assert np.corrcoef(last_errors[1:], last_errors[:-1])[0, 1] == pytest.approx(0.6, abs=0.05)


def test_rotterdams_forecasts_jump_at_midnight():
    revisions = revisions_of("rotterdam")
    at_midnight = np.arange(len(revisions)) % 24 == 23
    assert rms(revisions[~at_midnight]) == pytest.approx(0.64, abs=0.02)
    assert rms(revisions[at_midnight]) == pytest.approx(3.7, abs=0.4)
    assert between_neighbours(revisions[~at_midnight]) == pytest.approx(0, abs=0.06)
    assert between_neighbours(revisions[at_midnight]) > 0.95


def test_hourly_forecasts_in_greensboro_are_those_of_the_first_release():
    weather = world_of(1, "greensboro", "hourly").weather()
    assert weather.fingerprint == "7136181f"
    served = day_as_xml(weather, START, seed=1).encode()
    assert hashlib.sha256(served).hexdigest().startswith("afd09f5f0bff4643")


@pytest.mark.parametrize("kind", FORECAST_KINDS)
def test_forecasts_are_possible_weather_and_follow_the_seed(kind):
    weather = world_of(2, forecasts=kind).weather()
    forecasts = day_of_forecasts(weather, START, 1)
    assert np.array_equal(forecasts, day_of_forecasts(weather, START, 1))
    assert not np.array_equal(forecasts, day_of_forecasts(weather, START, 2))
    assert (forecasts[..., 1:] >= 0).all()
    assert (forecasts[..., 2:] <= (360, 1)).all()


@pytest.mark.parametrize(("measured", "extreme"), [(48, 50), (55, 50), (-48, -50), (-60, -50)])
def test_no_temperature_is_served_that_the_servers_customers_cannot_take(measured, extreme):
    weather = Weather(np.tile([float(measured), 5, 180, 0.5], (8760, 1)))
    served = map(float, re.findall('temp="(.*?)"', day_as_xml(weather, START, 1)))
    assert max(served, key=abs) == extreme
