"""Measured weather, served to the Power TAC server on loopback."""

from bridge.weather.files import default_weather, read_weather
from bridge.weather.measured import Weather
from bridge.weather.service import WeatherService

__all__ = ["Weather", "WeatherService", "default_weather", "read_weather"]
