"""Sorts checked options into those that decide results and those that do not."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from agent.arena.arguments import FilePath, names_of
from agent.arena.conditions import changes_in
from agent.arena.runners.run import RunOptions
from agent.arena.storage.games import has_games
from agent.arena.storage.manifest import MANIFEST, Manifest, read_manifest
from agent.arena.storage.settings import Command, Settings
from agent.broker.naming.objects import AnyBroker
from strategies.market_rules import rule_values
from strategies.units import WEEK

_USUAL_SIZES = (2, 3, 5)


def settings_of(
    command: Command, brokers: Iterable[AnyBroker], options: Mapping[str, Any]
) -> Settings:
    given, begun = _given(options, Settings.__struct_fields__), _begun(options.get("out"))
    given["server_settings"] = changes_in(options)
    settings = Settings(command, names_of(brokers), **given)
    if command == "tournament" and options.get("sizes") is None:
        sizes = (size for size in _USUAL_SIZES if size <= len(settings.brokers))
        settings = replace(settings, sizes=tuple(sizes))
    if settings.timeslots is None:
        settings = replace(settings, timeslots=_usual_length(settings, begun))
    if begun is None or begun.first_format > 1:
        return settings
    # The command that began a folder of format 1 named no world, so the folder keeps its own.
    place = settings.place or (None if settings.weather else begun.settings.place)
    forecasts = given.get("forecasts", begun.settings.forecasts)
    return replace(settings, place=place, forecasts=forecasts)


def run_options_of(options: Mapping[str, Any]) -> RunOptions:
    return RunOptions(**_given(options, (field.name for field in fields(RunOptions))))


def _given(options: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: options[name] for name in names if options.get(name) is not None}


def _usual_length(settings: Settings, begun: Manifest | None) -> int:
    """It ends with an assessment of peaks, unless the folder was begun with an earlier default."""
    hours, earlier = (8 * WEEK, 1440) if settings.command == "play" else (4 * WEEK, 672)
    if begun is not None and begun.first_format <= 4 and begun.settings.timeslots == earlier:
        return earlier
    interval = int(rule_values(settings.server_settings)["assessment_hours"])
    return (hours // interval * interval or hours) + 1


def _begun(out: FilePath | None) -> Manifest | None:
    """Of a folder that holds games."""
    if out is None or not Path(out, MANIFEST).is_file() or not has_games(Path(out)):
        return None
    return read_manifest(Path(out))
