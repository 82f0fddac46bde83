"""Makes each seed's boot record once, and keeps it."""

import shutil
from collections.abc import Callable, Mapping
from datetime import date, datetime, time, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from bridge.boot.record_check import check_boot_record
from bridge.jvm import pass_on_jvms
from bridge.process import wait_for
from bridge.server import Server
from bridge.server_changes import digest_of
from bridge.toolchain import SERVER_VERSION, writable_cache
from bridge.weather import Weather, WeatherService
from bridge.weather.worlds import BOOT_DAYS, Place, first_day, world_of

_RECIPE = 2  # raise it when a change here or in the weather noise makes cached records stale
_BOOT_SECONDS = 900
_STAND_IN: Place = "greensboro"  # the mildest, for a warm-up before weather of any kind


def boot_for_game(
    seed: int,
    weather: Weather,
    timeslots: int,
    record: Path | None,
    watch: Callable[[], None],
    server_settings: Mapping[str, str] | None = None,
) -> Path:
    """The user's record or else the seed's, once it is sure that the weather covers the game."""
    if record is not None:
        weather.check_covers(check_boot_record(record), timeslots)
        return record
    if weather.start is None:
        return boot_record(seed, weather, watch, None, server_settings)
    midnight = datetime.combine((weather.start + timedelta(hours=23)).date(), time())
    try:
        weather.check_covers(midnight, BOOT_DAYS * 24 + timeslots)
    except ValueError:  # the file need hold only the game, as for the official server
        weather.check_covers(midnight, timeslots)
        stand_in = world_of(seed, _STAND_IN, weather.forecast_kind).weather()
        day = midnight.date() - timedelta(BOOT_DAYS)
        return boot_record(seed, stand_in, watch, day, server_settings)
    return boot_record(seed, weather, watch, midnight.date(), server_settings)


def boot_record(
    seed: int,
    weather: Weather,
    watch: Callable[[], None] = lambda: None,
    day: date | None = None,
    server_settings: Mapping[str, str] | None = None,
) -> Path:
    """The seed's record from the cache, made first if it is missing or damaged."""
    changes = server_settings or {}
    name = _name(seed, weather, day, changes)
    record = writable_cache() / "boot" / f"{name}.xml"
    record.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(record.parent / f"{name}.lock")
    while True:
        try:
            with lock.acquire(timeout=0.2):
                try:
                    check_boot_record(record)
                except (ValueError, FileNotFoundError):
                    _run_boot(seed, weather, day or first_day(seed), changes, record, watch)
                return record
        except Timeout:
            watch()


def _name(seed: int, weather: Weather, day: date | None, changes: Mapping[str, str]) -> str:
    """Holds all that a record depends on, so that it is never used for another world."""
    parts = [SERVER_VERSION, str(_RECIPE), weather.fingerprint, f"seed{seed}"]
    if day:
        parts.append(str(day))
    if changes:
        parts.append(f"set{digest_of(changes)}")
    return "-".join(parts)


def _run_boot(
    seed: int,
    weather: Weather,
    day: date,
    changes: Mapping[str, str],
    record: Path,
    watch: Callable[[], None],
) -> None:
    folder = record.with_suffix(".run")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    with (
        WeatherService(weather, seed) as service,
        Server.for_boot(folder, seed, service.url, day, record.name, changes) as server,
    ):

        def watch_all() -> None:
            watch()
            server.check()

        if wait_for(server.standings, watch_all, _BOOT_SECONDS) is None:
            raise server.failure(f"did not finish its boot run within {_BOOT_SECONDS} s")
        service.check()
        try:
            check_boot_record(folder / record.name)
        except (ValueError, FileNotFoundError) as error:
            raise server.failure("failed in its boot run") from error
        pass_on_jvms([server])
    (folder / record.name).replace(record)
    shutil.rmtree(folder)
