"""What a user should know about the games' length, and the world that their own files make."""

from collections.abc import Mapping
from pathlib import Path

from agent.arena.arguments import Length
from agent.arena.storage.settings import Settings
from bridge.boot.record_check import check_boot_record, made_in, place_of
from bridge.weather import Weather, read_weather
from bridge.weather.worlds import world_of
from strategies.market_rules import rule_values


def notes_on(settings: Settings) -> tuple[str, ...]:
    """For settings that have passed `check_settings`."""
    notes = on_length(settings.timeslots, settings.server_settings)
    weather = None if settings.weather is None else read_weather(Path(settings.weather))
    name = Path(settings.weather or "").name
    if weather is not None:
        notes += [f"{name} has {assumption}." for assumption in weather.assumptions]
        if weather.forecasts is not None and settings.forecasts != "issued":
            notes.append(f"{name} brings its own forecasts, so --forecasts does not apply.")
    if settings.boot_data is not None:
        notes += _on_boot_record(settings, Path(settings.boot_data), weather)
    elif weather is not None and weather.start is not None and len(settings.seeds) > 1:
        notes.append(f"{name} sets every game's date, so the seeds do not span the seasons.")
    return tuple(notes)


def on_length(timeslots: Length | None, server_settings: Mapping[str, str]) -> list[str]:
    """The server assesses a week's peaks in the first timeslot of the next."""
    rules = rule_values(server_settings)
    if not isinstance(timeslots, int) or not rules["has_capacity_fee"]:
        return []
    interval = int(rules["assessment_hours"])
    assessed = (timeslots - 1) // interval * interval
    if 4 * (timeslots - assessed) < timeslots:
        return []
    hours = f"the last {timeslots - assessed:,}" if assessed else "any"
    return [
        f"No capacity fees are charged for {hours} of a game's {timeslots:,} hours, which flatters "
        f"a broker that ignores peaks. They fall due in a game of {assessed + interval + 1:,}."
    ]


def _on_boot_record(settings: Settings, record: Path, weather: Weather | None) -> list[str]:
    notes = [
        f"The boot record opens every game on {check_boot_record(record):%Y-%m-%d}, "
        "so the seeds do not span the seasons."
    ]
    if weather is not None:
        name, same = Path(settings.weather or "").name, made_in(record, weather)
    elif settings.place is not None:
        name, same = settings.place, made_in(record, world_of(0, settings.place).weather())
    else:
        name, same = "that of each seed's place", place_of(record) is not None
    if same is None:
        notes.append(f"{name} does not cover the boot record's days, so its weather may differ.")
    elif not same:
        notes.append(
            f"The game's weather ({name}) is not the boot record's, "
            "so brokers start from a history of other weather."
        )
    if settings.server_settings:
        notes.append("--set changes the game, but not the boot record that you gave.")
    return notes
