"""Plays one game on the official server."""

import shutil
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import msgspec

from agent.arena.seat import Seat
from agent.settings import AgentSettings
from bridge.boot import boot_record
from bridge.broker import JavaBroker
from bridge.messages import Accounts, Status
from bridge.server import Clock, Server, ServerSettings, Standing
from bridge.weather import WeatherService, default_weather

_POLL_SECONDS = 0.2
_STALL_SECONDS = 300
_LAST_MESSAGES_SECONDS = 30


class GameSpec(msgspec.Struct, frozen=True):
    """All that decides a game's result, and how it is run."""

    name: str
    seed: int
    brokers: tuple[str, ...]  # as typed, in seat order
    timeslots: int
    clock: Clock = "lockstep"
    rivals: tuple[str, ...] = ()  # commands or jars, seated after our brokers
    boot_data: str | None = None  # a path
    weather: str | None = None  # a path
    device: str = "auto"
    state_log: bool = False
    stock_slot_seconds: float = 5
    lockstep_deadline_seconds: float = 30
    jms_port: int = 0  # the server's; 0 takes a free one


class SeatResult(msgspec.Struct, frozen=True):
    broker: str
    profit: float  # the server's own final balance
    accounts: Accounts | None  # a rival's are its own secret
    late_slots: int
    fallback_slots: int
    fault: str | None = None  # the agent's first traceback, or how it died


class GameResult(msgspec.Struct, frozen=True):
    spec: GameSpec
    seats: tuple[SeatResult, ...]
    dropped_slots: int
    seconds: float


def play_game(spec: GameSpec, folder: Path, progress: Callable[[int], None]) -> GameResult:
    """`progress` gets the timeslots played, several times a second, and raises to abort."""
    boot = boot_record(spec.seed, default_weather(), lambda: progress(0))
    with ExitStack() as processes:
        game = Game(processes, spec, folder, boot)
        game.log_in(lambda: progress(0))
        return game.finish(progress)


class Game:
    """A running game's processes, which end with `processes`."""

    def __init__(self, processes: ExitStack, spec: GameSpec, folder: Path, boot: Path) -> None:
        self._started = time.monotonic()
        self._spec = spec
        self._logins = tuple(f"seat{number}" for number in range(1, len(spec.brokers) + 1))
        shutil.rmtree(folder, ignore_errors=True)  # what an interrupted game left
        folder.mkdir(parents=True)
        settings = ServerSettings(
            spec.seed,
            spec.timeslots,
            seats=self._logins,
            batched_seats=self._logins,
            clock=spec.clock,
            stock_slot_seconds=spec.stock_slot_seconds,
            state_log=spec.state_log,
            jms_port=spec.jms_port,
        )
        self._weather = processes.enter_context(WeatherService(default_weather(), spec.seed))
        self.server = processes.enter_context(
            Server.for_game(folder, settings, self._weather.url, boot)
        )
        self.seats = [
            _take_seat(processes, spec, number, folder.resolve() / login)
            for number, login in enumerate(self._logins, start=1)
        ]

    def log_in(self, watch: Callable[[], None]) -> None:
        def watch_all() -> None:
            watch()
            self._check()

        url = self.server.jms_url(watch_all)
        for login, seat in zip(self._logins, self.seats, strict=True):
            seat.log_in({"username": login, "jmsBrokerUrl": url}, watch_all)

    def finish(self, progress: Callable[[int], None]) -> GameResult:
        statuses, standings = self._wait_for_end(progress)
        if statuses[0].timeslots < self._spec.timeslots:
            raise self.server.failure(f"gave up after {statuses[0].timeslots} timeslots")
        for seat in self.seats:
            seat.finish(lambda: progress(self._spec.timeslots))
        seats = tuple(
            SeatResult(
                broker,
                standings[login].balance,
                status.accounts,
                status.late_slots,
                status.fallback_slots,
            )
            for broker, login, status in zip(
                self._spec.brokers, self._logins, statuses, strict=True
            )
        )
        seconds = time.monotonic() - self._started
        return GameResult(self._spec, seats, statuses[0].dropped_slots, seconds)

    def _wait_for_end(
        self, progress: Callable[[int], None]
    ) -> tuple[list[Status], dict[str, Standing]]:
        played, moved_at = 0, time.monotonic()
        while True:
            self._check()
            standings = self.server.standings()
            statuses = [seat.status() for seat in self.seats]
            if standings is not None and all(status.phase == "ended" for status in statuses):
                return statuses, standings
            if statuses[0].timeslots > played:
                played, moved_at = statuses[0].timeslots, time.monotonic()
            patience = _STALL_SECONDS if standings is None else _LAST_MESSAGES_SECONDS
            if time.monotonic() - moved_at > patience:
                raise self.server.failure(f"stalled after {played} timeslots")
            progress(played)
            time.sleep(_POLL_SECONDS)

    def _check(self) -> None:
        self.server.check()
        self._weather.check()
        for seat in self.seats:
            seat.java.check()


def _take_seat(processes: ExitStack, spec: GameSpec, number: int, folder: Path) -> Seat:
    folder.mkdir()
    lockstep = spec.clock == "lockstep"
    deadline_seconds = spec.lockstep_deadline_seconds if lockstep else 0
    settings = AgentSettings(spec.brokers[number - 1], spec.seed, number, spec.device, str(folder))
    return Seat(processes, JavaBroker(folder, lockstep, deadline_seconds), settings)
