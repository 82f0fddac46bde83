"""An experiment's settings: how they are checked, and the games that they call for."""

import hashlib
import sys
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Literal

import msgspec

from agent.arena.game import GameSpec
from agent.arena.game.rival import rival_command
from agent.brokers import check_broker, parse_broker
from bridge.boot import check_boot_record
from bridge.server import Clock, official_timeslots
from bridge.server_changes import check_allowed
from bridge.weather import read_weather
from bridge.weather.measured import ForecastKind
from bridge.weather.worlds import Place, world_of

MOST_SEEDS = 100_000
LARGEST_SEED = 2**31 - 1
MOST_TIMESLOTS = 8760
SWAPPED = "-ba"  # ends the name of a comparison's game in which B has the first seat

Length = int | Literal["official"]


class Settings(msgspec.Struct, frozen=True):
    """What a results folder holds. Games on someone else's server have no seeds."""

    command: Literal["compare", "play", "join"]
    brokers: tuple[str, ...]
    seeds: tuple[int, ...] = ()
    timeslots: Length | None = None
    clock: Clock = "lockstep"
    rivals: tuple[str, ...] = ()
    boot_data: str | None = None
    weather: str | None = None
    device: str = "auto"
    state_log: bool = False
    place: Place | None = None  # by default, each seed's
    forecasts: ForecastKind = "issued"
    server_settings: dict[str, str] = {}


def planned_games(settings: Settings) -> list[GameSpec]:
    seatings = {"": settings.brokers}
    if settings.command == "compare":
        seatings = {"-ab": settings.brokers, SWAPPED: settings.brokers[::-1]}
    return [
        game_spec(settings, f"seed{seed}{suffix}", seed, brokers)
        for seed in settings.seeds
        for suffix, brokers in seatings.items()
    ]


def game_spec(settings: Settings, name: str, seed: int, brokers: tuple[str, ...]) -> GameSpec:
    return GameSpec(
        name,
        seed,
        brokers,
        _timeslots(settings, seed),
        clock=settings.clock,
        rivals=settings.rivals,
        boot_data=settings.boot_data,
        weather=settings.weather,
        device=settings.device,
        state_log=settings.state_log,
        place=settings.place,
        forecasts=settings.forecasts,
        server_settings=settings.server_settings,
        secret_length=settings.timeslots == "official",
    )


def check_settings(settings: Settings) -> None:
    """Raise ValueError now for what would stop a game later."""
    if not 1 <= len(settings.seeds) <= MOST_SEEDS:
        raise ValueError(f"give from 1 to {MOST_SEEDS:,} seeds, not {len(settings.seeds):,}")
    for seed in settings.seeds:
        if not 0 <= seed <= LARGEST_SEED:
            raise ValueError(f"a seed is from 0 to {LARGEST_SEED}, not {seed}")
    if settings.timeslots != "official" and settings.timeslots not in range(1, MOST_TIMESLOTS + 1):
        raise ValueError(
            f"--timeslots is from 1 to {MOST_TIMESLOTS}, or official, not {settings.timeslots!r}"
        )
    world_of(0, settings.place, settings.forecasts)
    if settings.place and settings.weather:
        raise ValueError("--place and --weather each choose the weather: give only one")
    check_allowed(settings.server_settings)
    if settings.clock not in ("lockstep", "stock"):
        raise ValueError(f"unknown clock {settings.clock!r}: use lockstep or stock")
    if settings.device not in ("auto", "cpu", "cuda"):
        raise ValueError(f"unknown device {settings.device!r}: use auto, cpu or cuda")
    if not settings.brokers:
        raise ValueError("name at least one broker, such as enhanced")
    for broker in settings.brokers:
        check_broker(broker)
    for flag, path in (("--boot-data", settings.boot_data), ("--weather", settings.weather)):
        if path is not None and not Path(path).is_file():
            raise ValueError(f"{flag} {path} is not a file")
    weather = None if settings.weather is None else read_weather(Path(settings.weather))
    opening = None if settings.boot_data is None else check_boot_record(Path(settings.boot_data))
    if weather is not None and (start := opening or weather.start) is not None:
        weather.check_covers(start, max(_timeslots(settings, seed) for seed in settings.seeds))


def input_digests(settings: Settings) -> dict[str, str]:
    """The SHA-256 of each of the user's files that decides results, by what it is for."""
    files = {"--boot-data": settings.boot_data, "--weather": settings.weather}
    for rival in settings.rivals:
        with suppress(ValueError):  # it may exist only on a cluster's workers
            jars = (word for word in rival_command(rival) if word.lower().endswith(".jar"))
            files |= {f"the rival's {Path(jar).name}": jar for jar in jars}
    digests = {name: _digest(path) for name, path in files.items() if path and _is_file(path)}
    return digests | module_digests(settings.brokers)


def module_digests(brokers: tuple[str, ...]) -> dict[str, str]:
    """Of the modules that hold users' own parts, once `check_broker` has imported them."""
    parts = (name for broker in brokers for name in astuple(parse_broker(broker)))
    modules = (name.partition(":")[0] for name in parts if ":" in name)
    files = {module: getattr(sys.modules.get(module), "__file__", None) for module in modules}
    return {f"module {module}": _digest(path) for module, path in files.items() if path}


def _timeslots(settings: Settings, seed: int) -> int:
    return official_timeslots(seed) if settings.timeslots == "official" else settings.timeslots or 0


def _is_file(path: str) -> bool:
    try:
        return Path(path).is_file()
    except OSError:  # a class path too long to be a file's name
        return False


def _digest(path: str) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
