"""Sorts checked options into those that decide results and those that do not."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from agent.arena.analysis.results import read_results
from agent.arena.arguments import FilePath, names_of
from agent.arena.runners.run import RunOptions
from agent.arena.storage.manifest import MANIFEST
from agent.arena.storage.settings import Command, Settings
from agent.broker.naming.objects import AnyBroker


def settings_of(
    command: Command, brokers: Iterable[AnyBroker], options: Mapping[str, Any]
) -> Settings:
    given = _given(options, Settings.__struct_fields__)
    settings = Settings(command, names_of(brokers), **given)
    if (first := _first_format_settings(options.get("out"))) is None:
        return settings
    place = settings.place or (None if settings.weather else first.place)
    return replace(settings, place=place, forecasts=given.get("forecasts", first.forecasts))


def run_options_of(options: Mapping[str, Any]) -> RunOptions:
    return RunOptions(**_given(options, (field.name for field in fields(RunOptions))))


def _given(options: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: options[name] for name in names if options.get(name) is not None}


def _first_format_settings(out: FilePath | None) -> Settings | None:
    """A folder of format 1 was begun by a command that named no world, so it keeps its own."""
    if out is None or not Path(out, MANIFEST).is_file():
        return None
    begun = read_results(out)
    return begun.manifest.settings if begun.manifest.format_version == 1 and begun.games else None
