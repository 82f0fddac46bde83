"""The world that a seed stands for: a place, a date and a kind of weather forecast."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from bridge.weather.measured import FORECAST_KINDS, ForecastKind, Weather

Place = Literal["denver", "chicago", "phoenix", "greensboro"]
PLACES: tuple[Place, ...] = get_args(Place)
PLACES_FOLDER = Path(__file__).with_name("places")
SEASONS = ("summer", "autumn", "winter", "spring")
BOOT_DAYS = 15
# Three places against four seasons, so any 12 seeds in a row meet every pair. In this order the
# ruinous pair, Phoenix in summer, is seed 12 and not one of the first four.
_PLACES_IN_TURN: tuple[Place, ...] = ("phoenix", "denver", "chicago")
# After the boot days, the game opens in the season's first full month.
_FIRST_DAYS = (date(2009, 6, 10), date(2009, 9, 10), date(2009, 12, 10), date(2010, 3, 10))


@dataclass(frozen=True)
class World:
    place: Place
    season: str
    opens: date
    forecasts: ForecastKind

    def weather(self) -> Weather:
        return _typical_year(self.place, self.forecasts)


def world_of(seed: int, place: Place | None = None, forecasts: ForecastKind = "issued") -> World:
    """With no place named, seeds go round those of the finals."""
    if place is not None and place not in PLACES:
        raise ValueError(f"unknown place {place!r}: use one of {', '.join(PLACES)}")
    if forecasts not in FORECAST_KINDS:
        raise ValueError(f"unknown forecasts {forecasts!r}: use one of {', '.join(FORECAST_KINDS)}")
    opens = first_day(seed) + timedelta(BOOT_DAYS)
    return World(place or _PLACES_IN_TURN[seed % 3], season(seed), opens, forecasts)


def default_weather(seed: int = 1) -> Weather:
    return world_of(seed).weather()


def season(seed: int) -> str:
    return SEASONS[seed % 4]


def season_of(day: date) -> str:
    """In the northern hemisphere, each from the 21st of its first month."""
    months_since_midsummer = day.month - 6 - (day.day < 21)
    return SEASONS[months_since_midsummer % 12 // 3]


def first_day(seed: int) -> date:
    """Of the boot run. Seeds go round the seasons; each round starts on other days of them."""
    return _FIRST_DAYS[seed % 4] + timedelta(days=seed // 4 * 5 % 22)


@cache
def _typical_year(place: Place, forecasts: ForecastKind) -> Weather:
    hours = np.loadtxt(PLACES_FOLDER / f"{place}.csv", delimiter=",")
    return Weather(hours, forecast_kind=forecasts)
