"""A game's world: the weather that it is played in, and how results name it."""

from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import msgspec

from agent.arena.game.spec import GameSpec, GameWorld
from bridge.boot.record_check import check_boot_record, place_of
from bridge.messages import ServerGame
from bridge.weather import Weather, read_weather
from bridge.weather.worlds import season_of, world_of

OWN_FORECASTS = "own"


def in_place_of_record(spec: GameSpec, record: Path) -> GameSpec:
    """Unless told otherwise, a game goes on in the place where its boot record was made."""
    if spec.place or spec.weather:
        return spec
    check_boot_record(record)
    return msgspec.structs.replace(spec, place=place_of(record))


def weather_of(spec: GameSpec) -> Weather:
    if spec.weather is None:
        return world_of(spec.seed, spec.place, spec.forecasts).weather()
    return replace(read_weather(Path(spec.weather)), forecast_kind=spec.forecasts)


def world_played(spec: GameSpec, weather: Weather, boot: Path) -> GameWorld:
    opens = check_boot_record(boot).date()
    kind = spec.forecasts if weather.forecasts is None else OWN_FORECASTS
    return _named(spec, opens, kind)


def world_planned(spec: GameSpec) -> GameWorld:
    """As far as it can be told without the user's files."""
    seeds_date = spec.boot_data is None and spec.weather is None
    opens = world_of(spec.seed).opens if seeds_date else None
    return _named(spec, opens, spec.forecasts if spec.weather is None else None)


def world_announced(game: ServerGame) -> GameWorld:
    """Someone else's server does not say where its weather is from."""
    opens = datetime.fromtimestamp(game.opens_epoch_seconds, UTC).date()
    return GameWorld(season=season_of(opens), opens=opens)


def _named(spec: GameSpec, opens: date | None, forecasts: str | None) -> GameWorld:
    place = Path(spec.weather).name if spec.weather else world_of(spec.seed, spec.place).place
    return GameWorld(place, season_of(opens) if opens else None, opens, forecasts)
