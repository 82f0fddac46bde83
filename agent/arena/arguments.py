"""Turns the arguments of `compare`, `play` and their like into settings, and documents them."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from os import PathLike
from pathlib import Path
from textwrap import dedent, indent
from typing import TypeVar

from msgspec.structs import replace

from agent.arena.judging.results import read_results
from agent.arena.storing.manifest import MANIFEST
from agent.arena.storing.settings import MOST_SEEDS, Settings
from agent.brokers.objects import AnyBroker, Broker, name_of
from bridge.weather.measured import ForecastKind
from bridge.weather.worlds import Place

FilePath = str | PathLike[str]
Seeds = Iterable[int] | str
Function = TypeVar("Function", bound=Callable[..., object])

_SHARED = {
    "seeds": 'Such as range(1, 13) or "1-12". Any 12 in a row meet every place in every season.',
    "timeslots": "A game's length in simulated hours, or \"official\" for a tournament's.",
    "out": "The results folder to start or to resume. By default, a new one in results/.",
    "jobs": "Games at once on this machine. By default, as its cores and memory allow.",
    "scheduler": "The address of a Dask scheduler, to play on its cluster.",
    "keep_going": "If a game fails, play the others before raising GameError.",
    "clock": '"lockstep" goes on once every broker has acted; "stock" takes 5 s a timeslot.',
    "rivals": "Further brokers, which sit in the last seats of every game.",
    "boot_data": "A boot record to start from, in place of each seed's.",
    "weather": "A weather file: EPW, TMY3, the weather server's XML or a state log.",
    "device": 'Where a forecaster\'s wavelet networks train: "auto", "cpu" or "cuda".',
    "state_log": "Keep the server's state log and full logs, which are large.",
    "progress": "A function that gets a Progress several times a second.",
    "place": '"denver", "chicago", "phoenix" or "greensboro". By default, the seed\'s.',
    "forecasts": 'The kind of weather forecast: "issued" (the default), "rotterdam" or "hourly".',
    "server_settings": "Changes to the server's own properties, by key.",
    "tape": 'How many timeslots to keep for `replay`, or "all". By default, what fits.',
}


def with_shared_arguments(function: Function) -> Function:
    """Ends a docstring's list of arguments with those that the game functions share."""
    own = function.__doc__ or ""
    code = function.__code__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    lines = [f"{name}: {_SHARED[name]}" for name in names if f" {name}: " not in own]
    summary, _, rest = own.partition("\n")
    function.__doc__ = f"{summary}\n{dedent(rest)}" + indent("\n".join(lines), "    ")
    return function


def names_of(brokers: Iterable[AnyBroker] | AnyBroker) -> tuple[str, ...]:
    several = isinstance(brokers, Iterable) and not isinstance(brokers, str | Broker)
    return tuple(map(name_of, brokers if several else [brokers]))  # type: ignore[arg-type]


def numbers_of(numbers: Seeds, flag: str = "--seeds") -> tuple[int, ...]:
    if isinstance(numbers, str):
        numbers = parse_numbers(numbers, flag)
    if not isinstance(numbers, Iterable):
        raise ValueError(f"{flag} takes several numbers, as range(2, 5) or [3], not {numbers!r}")
    chosen = list(islice(numbers, MOST_SEEDS + 1))
    for number in chosen:
        if not (str(number).removeprefix("-").removesuffix(".0").isdecimal()):
            raise ValueError(f"{flag} cannot be {number!r}, which is not a whole number")
    return tuple(sorted(set(map(int, chosen))))


def parse_numbers(text: str, flag: str) -> list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        bounds = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", part)
        if bounds is None or int(bounds[2] or bounds[1]) < int(bounds[1]):
            raise ValueError(f"{flag} takes numbers and rising ranges, as 2-4,9, not {text!r}")
        span = range(int(bounds[1]), int(bounds[2] or bounds[1]) + 1)
        if len(numbers) + len(span) > MOST_SEEDS:
            raise ValueError(f"{flag} takes at most {MOST_SEEDS:,} numbers")
        numbers += span
    return numbers


def in_world(
    settings: Settings,
    out: FilePath | None,
    place: Place | None,
    forecasts: ForecastKind | None,
    boot_data: FilePath | None,
    weather: FilePath | None,
    server_settings: Mapping[str, object] | None,
) -> Settings:
    """A folder of format 1 was begun by a command that named no world, so it keeps its own."""
    if out is not None and Path(out, MANIFEST).is_file():
        begun = read_results(out)
        if begun.manifest.format_version == 1 and begun.games:
            place = place or (None if weather else begun.manifest.settings.place)
            forecasts = forecasts or begun.manifest.settings.forecasts
    changes = {
        key: str(value).lower() if isinstance(value, bool) else str(value).strip()
        for key, value in sorted((server_settings or {}).items())
    }
    return replace(
        settings,
        place=place,
        forecasts=forecasts or "issued",
        boot_data=None if boot_data is None else str(Path(boot_data).absolute()),
        weather=None if weather is None else str(Path(weather).absolute()),
        server_settings=changes,
    )
