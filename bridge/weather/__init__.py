"""Measured weather, served to the Power TAC server on loopback."""

from bridge.weather.measured import Weather, default_weather, read_weather
from bridge.weather.service import WeatherService

__all__ = ["Weather", "WeatherService", "default_weather", "read_weather"]
