"""Boot records: the two weeks of warm-up that every game starts from."""

import shutil
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree
from filelock import FileLock, Timeout

from bridge.process import wait_for
from bridge.server import Server
from bridge.toolchain import SERVER_VERSION, cache_folder
from bridge.weather import Weather, WeatherService

SEASONS = ("summer", "autumn", "winter", "spring")
# After 15 days of boot, the game opens in the season's first full month.
_FIRST_DAYS = (date(2009, 6, 10), date(2009, 9, 10), date(2009, 12, 10), date(2010, 3, 10))
_RECIPE = 1  # raise it when a change here or in the weather noise makes cached records stale
_BOOT_SECONDS = 900
_PARTS = ("config/competition", "bootstrap/market-bootstrap-data", "bootstrap/weather-report")


def season(seed: int) -> str:
    return SEASONS[seed % 4]


def first_day(seed: int) -> date:
    """Consecutive seeds go round the seasons; each round starts on other days of them."""
    return _FIRST_DAYS[seed % 4] + timedelta(days=seed // 4 * 5 % 22)


def check_boot_record(path: Path) -> None:
    """Raise ValueError unless the file is a whole boot record that this server can use."""
    try:
        root = ElementTree.parse(path).getroot()
    except (ParseError, DefusedXmlException) as error:
        raise ValueError(f"{path} is cut short or is not a boot record ({error})") from error
    for part in _PARTS:
        if root is None or root.find(part) is None:
            raise ValueError(f"{path} is not a whole boot record: it has no {part}")


def boot_record(seed: int, weather: Weather, watch: Callable[[], None] = lambda: None) -> Path:
    """The seed's record from the cache, made first if it is missing or damaged."""
    name = f"{SERVER_VERSION}-{_RECIPE}-{weather.fingerprint}-seed{seed}"
    record = cache_folder() / "boot" / f"{name}.xml"
    record.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(record.parent / f"{name}.lock")
    while True:
        try:
            with lock.acquire(timeout=0.2):
                try:
                    check_boot_record(record)
                except (ValueError, FileNotFoundError):
                    _run_boot(seed, weather, record, watch)
                return record
        except Timeout:
            watch()


def _run_boot(seed: int, weather: Weather, record: Path, watch: Callable[[], None]) -> None:
    folder = record.with_suffix(".run")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    with (
        WeatherService(weather, seed) as service,
        Server.for_boot(folder, seed, service.url, first_day(seed), record.name) as server,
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
    (folder / record.name).replace(record)
    shutil.rmtree(folder)
