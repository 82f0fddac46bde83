"""What a user should know about the world that their own files make."""

from pathlib import Path

from agent.arena.storage.settings import Settings
from bridge.boot.record_check import check_boot_record, made_in, place_of
from bridge.weather import Weather, read_weather
from bridge.weather.worlds import world_of


def notes_on(settings: Settings) -> tuple[str, ...]:
    """For settings that have passed `check_settings`."""
    notes = []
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
