"""Episodes: a day of delivery slots each, drawn from the product's own worlds."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from types import SimpleNamespace
from typing import Self

import numpy as np

from agent.broker.parts.price.first_auction import calendar_mwh
from agent.simulator.auction import MOST_BROKERS
from agent.simulator.settings import SETTINGS
from bridge.weather.forecasts import day_of_forecasts
from bridge.weather.worlds import World
from strategies.units import DAY, OPEN_SLOTS, Floats, Integers
from wavetac_numba.records import Records, blank, record_type

SLOTS = DAY
_BY_AUCTION = (np.float32, (SLOTS, OPEN_SLOTS))  # by slot and lead less one
EPISODE = record_type(
    "load_error",  # as a share of the load, which is what brokers are told
    "foresight_error",  # of the big buyer's next order, as a share of it
    # How the price model errs in this episode: see forecasts.py.
    *("sees_steps", "constant_error", "later_error", "shortfall_error"),
    *("stray_chance", "stray_dumps_mwh", "brokers_mwh", "usual_per_degree"),
    is_constant=np.int64,  # whether the price model is `constant`
    brokers=np.int64,
    key=np.int64,
    settings=SETTINGS,
    demand_mwh=_BY_AUCTION,  # the big buyer's
    mwh_per_degree=_BY_AUCTION,
    capacity_mwh=_BY_AUCTION,
    foreseen_demand_mwh=(np.float32, SLOTS),  # before the first auction
    # A broker's net load is its use times the shape, less its production times the sun.
    use_mwh=(np.float32, MOST_BROKERS),
    production_mwh=(np.float32, MOST_BROKERS),
    sun=(np.float32, SLOTS),
    forecast_shape=_BY_AUCTION,
    loads_mwh=(np.float32, (SLOTS, MOST_BROKERS)),  # as they turn out
)

_WARM_UP_HOURS = 2 * DAY
_HOTTEST_C = 50  # the weather service goes no further
_DEFAULT_SCALE = 0.049
_DEMAND_NOISE, _DEMAND_DRIFT = 1126, 500  # in the big buyer's own units, by slot and by episode
_QUADRATIC_DRIFT, _CONSTANT_DRIFT = 0.057, 0.079  # where the generator's random walks settle
_TYPICAL_ERROR_C = 2.0
_TOWN_MWH = 40, 85
_PRODUCERS_SHARE = 0.15  # of brokers
_LOAD_ERRORS = 0.05, 0.3
_LOAD_REVISION = 0.12  # in each auction, as a share of the last error
_OWN_LOAD_ERROR = 0.35  # the rest is common to all brokers
_LOAD_ERROR_SPREAD = 0.35  # from slot to slot, as a logarithm: customers come and go
_WORST_FORESIGHT = 0.05
_COARSE_STEP_PER_MWH = 12


@dataclass(frozen=True)
class Temperatures:
    """By world and hour."""

    measured_c: Floats
    forecast_c: Floats  # made in that hour, by the hours ahead less one
    first_hours_of_week: Integers

    @classmethod
    def of(cls, worlds: Sequence[tuple[int, World]], days: int) -> Self:
        """Each seed's world for so many days of a game, and the hours before them."""
        measured, forecast, first_hours = [], [], []
        for seed, world in worlds:
            first = datetime.combine(world.opens, time()) - timedelta(hours=_WARM_UP_HOURS)
            starts = [first + timedelta(day) for day in range(days + _WARM_UP_HOURS // DAY + 1)]
            weather = world.weather()
            measured.append(weather.observed(first, DAY * len(starts))[:, 0])
            by_day = [day_of_forecasts(weather, start, seed)[..., 0] for start in starts]
            forecast.append(np.concatenate(by_day))
            first_hours.append(DAY * first.weekday())
        clipped = (np.clip(table, -_HOTTEST_C, _HOTTEST_C) for table in (measured, forecast))
        return cls(next(clipped), next(clipped), np.array(first_hours))


def draw_episodes(
    temperatures: Temperatures,
    settings: Records,
    brokers: Integers,
    random: np.random.Generator,
    use_mwh: Floats | None = None,
) -> Records:
    """One for each record of settings and each number of brokers, on a random day of a world.

    `use_mwh` fixes each seat's mean load, which is otherwise drawn too.
    """
    count, (worlds, hours) = len(settings), temperatures.measured_c.shape
    world = random.integers(worlds, size=count)
    opened = random.integers(_WARM_UP_HOURS, hours - 2 * DAY + 1, size=count)
    episodes = blank(EPISODE, count)
    episodes.key = random.integers(2**32, size=count)
    episodes.settings = settings
    episodes.settings.quadratic *= random.lognormal(0, _QUADRATIC_DRIFT, count)
    episodes.settings.constant *= random.lognormal(0, _CONSTANT_DRIFT, count)
    episodes.brokers = brokers
    add_weather(episodes, temperatures, world, opened)
    delivery = opened[:, None] + OPEN_SLOTS + np.arange(SLOTS)
    hours_of_week = temperatures.first_hours_of_week[world, None] + delivery
    _add_calendar(episodes, hours_of_week, random)
    if use_mwh is None:
        _share_town(episodes, brokers, random)
    else:
        episodes.use_mwh[:, : len(use_mwh)] = use_mwh
    _add_loads(episodes, hours_of_week % DAY, random)
    _add_forecast_errors(episodes, random)
    return episodes


def add_weather(
    episodes: Records, temperatures: Temperatures, world: Integers, opened: Integers
) -> None:
    """What temperatures do to demand and capacity. The first slot opens in the hour `opened`."""
    # Fields of a record array are slow to look up and to read, and these are read often.
    table = episodes.settings[:, None]
    settings = SimpleNamespace(**{field: np.array(table[field]) for field in table.dtype.names})
    fading, scale = settings.fading, settings.demand_scale

    def demand_mwh(celsius: Floats) -> Floats:
        cooling = settings.cooling_slope * np.maximum(celsius - settings.cooling_above_c, 0)
        heating = settings.heating_slope * np.minimum(celsius - settings.heating_below_c, 0)
        mwh: Floats = scale * (cooling + heating)
        return mwh

    hours = opened[:, None] + np.arange(-_WARM_UP_HOURS, SLOTS + OPEN_SLOTS - 1)
    smoothed = demand_mwh(temperatures.measured_c[world[:, None], hours])
    for hour in range(1, hours.shape[1]):
        smoothed[:, hour] += (1 - fading[:, 0]) * (smoothed[:, hour - 1] - smoothed[:, hour])
    # These go by the hour in which the order is made, and run ahead through its forecast.
    smoothed, hours = smoothed[:, _WARM_UP_HOURS:], hours[:, _WARM_UP_HOURS:]
    per_degree = np.zeros_like(smoothed)
    forecasts_c = np.moveaxis(temperatures.forecast_c[world[:, None], hours], 2, 0).copy()
    by_lead = np.empty((3, OPEN_SLOTS, len(episodes), SLOTS), np.float32)
    for column, celsius in enumerate(forecasts_c):
        warmer, colder = (demand_mwh(celsius + sign * _TYPICAL_ERROR_C) for sign in (1, -1))
        smoothed += fading * (demand_mwh(celsius) - smoothed)
        per_degree += fading * (np.abs(warmer - colder) / (2 * _TYPICAL_ERROR_C) - per_degree)
        made = slice(OPEN_SLOTS - 1 - column, OPEN_SLOTS - 1 - column + SLOTS)
        hot_c = np.maximum(celsius[:, made] - settings.hot_emergency_c, 0)
        cold_c = np.maximum(settings.cold_emergency_c - celsius[:, made], 0)
        emergency = settings.hot_emergency_slope * hot_c + settings.cold_emergency_slope * cold_c
        capacity_mwh = settings.capacity_mwh + settings.emergency_scale * emergency
        by_lead[:, column] = smoothed[:, made], per_degree[:, made], capacity_mwh
    episodes.demand_mwh, episodes.mwh_per_degree, episodes.capacity_mwh = np.moveaxis(by_lead, 1, 3)


def _add_calendar(episodes: Records, hours_of_week: Integers, random: np.random.Generator) -> None:
    scale = episodes.settings.demand_scale[:, None]
    usual = episodes.settings.mean_demand[:, None] + calendar_mwh(hours_of_week) / _DEFAULT_SCALE
    usual += random.normal(0, _DEMAND_DRIFT, scale.shape)
    episodes.demand_mwh += (scale * usual)[..., None]
    episodes.foreseen_demand_mwh = episodes.demand_mwh[..., -1]
    episodes.demand_mwh += (scale * random.normal(0, _DEMAND_NOISE, usual.shape))[..., None]


def _share_town(episodes: Records, brokers: Integers, random: np.random.Generator) -> None:
    """The brokers share a town's load: evenly at times, and at times one has nearly all."""
    count = len(episodes)
    seated = np.arange(MOST_BROKERS) < brokers[:, None]
    shares = seated * random.gamma(random.choice([0.7, 8], (count, 1)), size=seated.shape)
    episodes.use_mwh = random.uniform(*_TOWN_MWH, (count, 1)) * shares / shares.sum(1)[:, None]
    has_producers = seated & (random.random(seated.shape) < _PRODUCERS_SHARE)
    episodes.production_mwh = has_producers * random.uniform(0, 40, seated.shape)


def _add_loads(episodes: Records, hours: Integers, random: np.random.Generator) -> None:
    count = len(episodes)
    episodes.sun = 0.2 + 0.8 * np.sin(np.pi * (hours - 6) / 12).clip(0)
    episodes.load_error = random.uniform(*_LOAD_ERRORS, count)
    error = episodes.load_error[:, None, None]
    shape = 1 + 0.25 * np.sin(2 * np.pi * (hours - 13) / DAY) + random.normal(0, 0.1, hours.shape)
    revisions = _LOAD_REVISION * error * random.standard_normal((count, SLOTS, OPEN_SLOTS))
    episodes.forecast_shape = shape[..., None] + revisions.cumsum(axis=2)
    surprises = random.standard_normal((count, SLOTS, 1))
    surprises = surprises + random.normal(0, _OWN_LOAD_ERROR, (count, SLOTS, MOST_BROKERS))
    surprises *= random.lognormal(-(_LOAD_ERROR_SPREAD**2), _LOAD_ERROR_SPREAD, (count, SLOTS, 1))
    used_mwh = episodes.use_mwh[:, None] * (episodes.forecast_shape[..., :1] + error * surprises)
    episodes.loads_mwh = used_mwh - episodes.production_mwh[:, None] * episodes.sun[..., None]


def _add_forecast_errors(episodes: Records, random: np.random.Generator) -> None:
    count, settings = len(episodes), episodes.settings
    episodes.foresight_error = _WORST_FORESIGHT * random.uniform(-2, 1, count).clip(0)
    episodes.sees_steps = random.random(count) * (settings.step_per_mwh > _COARSE_STEP_PER_MWH)
    episodes.constant_error = random.lognormal(0, 0.25, count)
    episodes.later_error = random.lognormal(0, 0.25, count)
    episodes.shortfall_error = random.lognormal(0, 0.07, count)
    episodes.usual_per_degree = episodes.mwh_per_degree[..., -1].mean(axis=1)
    # With no big buyer the networks are far from what they know, and see orders that never come.
    is_lost = settings.has_big_buyer == 0
    episodes.stray_chance = random.uniform(0, np.where(is_lost, 0.15, 0.08))
    episodes.stray_dumps_mwh = is_lost * random.uniform(0, 8, count)
    episodes.brokers_mwh = random.lognormal(np.log(np.where(is_lost, 40, 18)), 0.4 + 0.4 * is_lost)
