"""Starts the official Power TAC server, for a boot run or a game."""

import math
import random
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from bridge.jvm import LIGHT_OPTIMISING, QUICK_COMPILER_ONLY, QUIET_LOGS, JavaProgram, Jvm
from bridge.process import read_if_there, wait_for
from bridge.process.warm import timeslots_expected
from bridge.server_news import OUTCOME_FILE, PROGRESS_FILE, Standing, read_standings
from bridge.toolchain import libraries

Clock = Literal["lockstep", "stock"]

PROPERTIES_FILE = "server.properties"
ABORT_FILE = "abort"  # the server deletes a file of this name, and ends the game
FEWEST_OFFICIAL_TIMESLOTS, MEAN_OFFICIAL_TIMESLOTS = 1320, 1440
OPENING_SECONDS = 60  # more for the first lock-step timeslot, when brokers digest the boot data
_START_SECONDS = 120
_OPTIMISING_PAYS_AT = 2000  # timeslots. Before, that compiler costs more time than it saves
_OPTIONS = (
    *("-Xms640m", "-Xmn256m", "-Xmx3g", "-XX:MetaspaceSize=128m"),
    "-XX:MaxTenuringThreshold=0",  # what outlives a timeslot is kept for the game: copy it once
)
# Brokers derive the timeslot from wall time; under lock-step none may ever run out.
_ENDLESS_SLOT_SECONDS = 3600
_OUR_PROPERTIES = re.compile(
    r"serverUrl = http://127\.0\.0\.1:\d+/\nserver\.weatherService\.blocking = true\n"
    r"(common\.competition\.\w+ = [\d.]+\n){3,4}\Z"
)


@dataclass(frozen=True)
class ServerSettings:
    seed: int
    timeslots: int
    seats: tuple[str, ...]
    batched_seats: tuple[str, ...] = ()  # ours, which take a timeslot's messages as one
    clock: Clock = "lockstep"
    stock_slot_seconds: float = 5
    state_log: bool = False
    jms_port: int = 0  # 0 takes a free one
    patience_seconds: float = 60  # for the slowest broker, in each lock-step timeslot
    changes: Mapping[str, str] = field(default_factory=dict)  # to the server's own properties
    secret_length: bool = False  # the server's logs show the tournaments' rule for it
    plays_many: bool = False  # whether this JVM is meant for game after game


class Server(Jvm):
    """The server's JVM. It stays up after its game, until the `with` block is left."""

    def __init__(
        self,
        folder: Path,
        settings: ServerSettings,
        weather_url: str,
        arguments: Sequence[str],
        properties: Mapping[str, object],
    ) -> None:
        self._folder = folder.resolve()
        lockstep = settings.clock == "lockstep"
        quick = lockstep and not settings.state_log
        _write_properties(folder, settings, weather_url, properties)
        modules = ["lockstep-clock"] if lockstep else []
        if quick:
            modules += ["shortcuts", "patches"]
        optimising = settings.plays_many or (quick and timeslots_expected() >= _OPTIMISING_PAYS_AT)
        program = JavaProgram(
            "server" if settings.seats else "boot",
            "org.wavetac.server.ServerMain",
            [*modules, "server"],
            (*LIGHT_OPTIMISING, *_OPTIONS) if optimising else (QUICK_COMPILER_ONLY, *_OPTIONS),
            _official_logs(folder) if settings.state_log else QUIET_LOGS,
            shared=quick and not settings.plays_many,  # `cut_short` needs its own working folder
        )
        super().__init__("the server", program, folder)
        self._play(settings, arguments)

    @classmethod
    def for_boot(
        cls,
        folder: Path,
        seed: int,
        weather_url: str,
        first_day: date,
        record: str,
        changes: Mapping[str, str],
    ) -> "Server":
        properties = {
            "common.competition.simulationBaseTime": first_day.isoformat(),
            "server.competitionControlService.bootstrapTimeslotMillis": 1000
            * _ENDLESS_SLOT_SECONDS,
        }
        settings = ServerSettings(seed, 0, (), changes=changes)
        return cls(
            folder, settings, weather_url, ["--boot", str(folder.resolve() / record)], properties
        )

    @classmethod
    def for_survey(cls, folder: Path, weather_url: str, changes: Mapping[str, str]) -> "Server":
        """Sets up a boot run and goes no further."""
        settings = ServerSettings(0, 0, (), changes=changes)
        dump = folder.resolve() / "dump.txt"
        return cls(folder, settings, weather_url, ["--config-dump", str(dump)], {})

    @classmethod
    def for_game(
        cls, folder: Path, settings: ServerSettings, weather_url: str, boot_record: Path
    ) -> "Server":
        arguments = _game_arguments(settings, boot_record)
        return cls(folder, settings, weather_url, arguments, _game_properties(settings))

    def play_again(self, settings: ServerSettings, weather_url: str, boot_record: Path) -> None:
        """After a game, start one with the same seats and clock. It replaces the last's files."""
        signs = [f"{seat}.{sign}" for seat in settings.seats for sign in ("login", "gone")]
        for name in (OUTCOME_FILE, PROGRESS_FILE, "jms-url", *signs):
            (self._folder / name).unlink(missing_ok=True)
        self.log.write_bytes(b"")
        _write_properties(self._folder, settings, weather_url, _game_properties(settings))
        self.clear_away()
        self._play(settings, _game_arguments(settings, boot_record))

    def cut_short(self) -> None:
        """End the game before its next timeslot."""
        (self._folder / ABORT_FILE).touch()

    def jms_url(self, watch: Callable[[], None]) -> str:
        def listening() -> str | None:
            if self.standings() is not None:  # the server reports no failure of its own
                raise self.failure("could not set up the game")
            return read_if_there(self._folder / "jms-url")

        url = wait_for(listening, watch, _START_SECONDS)
        if url is None:
            raise self.failure(f"did not start within {_START_SECONDS} s")
        return url

    def surveyed_types(self) -> dict[str, str]:
        """Each setting's Java type. Empty unless a survey's set-up has succeeded."""
        lines = (read_if_there(self._folder / "settings.txt") or "").splitlines()
        return {key: kind for key, _, kind in (line.rpartition(" ") for line in lines)}

    def has_login(self, seat: str) -> bool:
        return (self._folder / f"{seat}.login").exists()

    def stop_waiting_for(self, seat: str) -> None:
        (self._folder / f"{seat}.gone").touch()

    def standings(self) -> dict[str, Standing] | None:
        """By login name, once the server has finished, well or badly."""
        return read_standings(self._folder)

    def _play(self, settings: ServerSettings, arguments: Sequence[str]) -> None:
        named = {
            "seed": settings.seed,
            "lockstep": settings.clock == "lockstep",
            "seats": ",".join(settings.seats),
            "batchedSeats": ",".join(settings.batched_seats),
            "jmsPort": settings.jms_port,
            "openingMillis": 1000 * OPENING_SECONDS,
            "patienceMillis": round(1000 * settings.patience_seconds),
        }
        self._begin(named, ["--config", (self._folder / PROPERTIES_FILE).as_uri(), *arguments])


def wrote_properties(folder: Path) -> bool:
    """Whether the settings in this folder are those that `Server` wrote for a game."""
    path = folder / PROPERTIES_FILE
    return path.is_file() and _OUR_PROPERTIES.search(path.read_text(errors="replace")) is not None


def official_timeslots(seed: int) -> int:
    """As in tournaments: after the least length, each timeslot has one chance in 121 of the end."""
    chance = 1 / (MEAN_OFFICIAL_TIMESLOTS - FEWEST_OFFICIAL_TIMESLOTS + 1)
    draw = random.Random(f"length of game {seed}").random()
    return FEWEST_OFFICIAL_TIMESLOTS + math.floor(math.log(1 - draw) / math.log(1 - chance))


def _game_properties(settings: ServerSettings) -> dict[str, object]:
    lockstep = settings.clock == "lockstep"
    slot_seconds = _ENDLESS_SLOT_SECONDS if lockstep else settings.stock_slot_seconds
    properties: dict[str, object] = {
        "common.competition.minimumTimeslotCount": settings.timeslots,
        "common.competition.expectedTimeslotCount": settings.timeslots,
        "common.competition.simulationTimeslotSeconds": slot_seconds,
    }
    if settings.secret_length:
        properties |= {
            "common.competition.minimumTimeslotCount": FEWEST_OFFICIAL_TIMESLOTS,
            "common.competition.expectedTimeslotCount": MEAN_OFFICIAL_TIMESLOTS,
            "common.competition.fixedTimeslotCount": settings.timeslots,  # never sent
        }
    return properties


def _game_arguments(settings: ServerSettings, boot_record: Path) -> list[str]:
    record = boot_record.resolve().as_uri()
    return ["--sim", "--boot-data", record, "--brokers", ",".join(settings.seats)]


def _write_properties(
    folder: Path, settings: ServerSettings, weather_url: str, properties: Mapping[str, object]
) -> None:
    properties = {
        **settings.changes,
        "server.weatherService.serverUrl": weather_url,
        "server.weatherService.blocking": "true",
        **properties,
    }
    lines = (f"{name} = {value}\n" for name, value in properties.items())
    (folder / PROPERTIES_FILE).write_text("".join(lines))


def _official_logs(folder: Path) -> str:
    """Copies out the server's own log settings: on the classpath, another jar's hide them."""
    (jar,) = (jar for jar in libraries("server") if jar.name.startswith("server-main"))
    name = "server-log4j2.xml"
    with zipfile.ZipFile(jar) as files:
        (folder / name).write_bytes(files.read("log4j2.xml"))
    return name
