"""Measured weather and forecasts of it, served to the Power TAC server on loopback."""

from bridge.weather.files import read_weather
from bridge.weather.measured import Weather
from bridge.weather.service import WeatherService
from bridge.weather.worlds import default_weather

__all__ = ["Weather", "WeatherService", "default_weather", "read_weather"]
