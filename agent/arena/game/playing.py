"""Plays one game on the official server."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import msgspec

from agent.arena.game.folder import claim, remove_full_logs
from agent.arena.game.rival import Rival, rival_command
from agent.arena.game.seat import Seat
from agent.arena.game.spec import GameResult, GameSpec, SeatResult
from agent.arena.game.world import in_place_of_record, weather_of, world_played
from agent.settings import AgentSettings
from bridge.boot import boot_for_game
from bridge.broker import JavaBroker
from bridge.messages import Status
from bridge.process import Child, wait_for
from bridge.server import Server, ServerSettings, Standing
from bridge.server_changes import check_allowed, check_changes
from bridge.weather import Weather, WeatherService

_POLL_SECONDS = 0.2
_STALL_SECONDS = 240  # beyond the time that brokers are allowed
_LAST_MESSAGES_SECONDS = 30


def play_game(spec: GameSpec, folder: Path, progress: Callable[[int], None]) -> GameResult:
    """`progress` gets the timeslots played, several times a second, and raises to abort.

    If one of our processes dies the game fails, so that playing it again gives the true result.
    """
    if not spec.brokers:
        raise ValueError("a game needs at least one of our brokers, such as baseline")
    for rival in spec.rivals:
        rival_command(rival)
    check_changes(spec.server_settings, lambda: progress(0))
    record = None if spec.boot_data is None else Path(spec.boot_data)
    weather = weather_of(spec if record is None else in_place_of_record(spec, record))
    boot = boot_for_game(
        spec.seed, weather, spec.timeslots, record, lambda: progress(0), spec.server_settings
    )
    with ExitStack() as processes:
        game = Game(processes, spec, folder, boot, weather)
        game.log_in(lambda: progress(0))
        result = game.finish(progress)
    for played in game.rivals:
        if not spec.state_log:
            remove_full_logs(played.log.parent)
    return result


class Game:
    """A running game's processes, which end with `processes`."""

    def __init__(
        self,
        processes: ExitStack,
        spec: GameSpec,
        folder: Path,
        boot: Path,
        weather: Weather | None = None,
    ) -> None:
        check_allowed(spec.server_settings)
        placed = in_place_of_record(spec, boot)
        weather = weather or weather_of(placed)
        self._world = world_played(placed, weather, boot)
        self._started = time.monotonic()
        self._processes, self._spec, self._folder = processes, spec, folder.resolve()
        logins = tuple(f"seat{seat + 1}" for seat in range(len(spec.brokers) + len(spec.rivals)))
        ours = logins[: len(spec.brokers)]
        self._rival_logins = logins[len(ours) :]
        claim(folder)
        self._settings = ServerSettings(
            spec.seed,
            spec.timeslots,
            seats=logins,
            # The state log records brokers' moves as the server parses their XML.
            batched_seats=ours if spec.clock == "lockstep" and not spec.state_log else (),
            clock=spec.clock,
            stock_slot_seconds=spec.stock_slot_seconds,
            state_log=spec.state_log,
            jms_port=spec.jms_port,
            patience_seconds=2 * spec.lockstep_deadline_seconds,
            changes=spec.server_settings,
            secret_length=spec.secret_length,
        )
        self._weather = processes.enter_context(WeatherService(weather, spec.seed))
        self.server = processes.enter_context(
            Server.for_game(folder, self._settings, self._weather.url, boot)
        )
        self.seats = [self._take_seat(number, login) for number, login in enumerate(ours, 1)]
        self._by_login = dict(zip(ours, self.seats, strict=True))
        self.rivals: list[Rival] = []

    def log_in(self, watch: Callable[[], None]) -> None:
        """A game that lacks a player is not the game that was asked for, so it does not start."""

        def watch_all() -> None:
            watch()
            self._check()
            for rival in self.rivals:
                if not self.server.has_login(rival.login):
                    rival.check(" before logging in")

        url = self.server.jms_url(watch_all)
        for text, login in zip(self._spec.rivals, self._rival_logins, strict=True):
            rival = Rival(text, login, self._folder / login, url, self._spec.clock == "lockstep")
            self.rivals.append(self._processes.enter_context(rival))
        for login, seat in self._by_login.items():
            seat.log_in({"username": login, "jmsBrokerUrl": url}, watch_all)
        players: dict[str, Child] = {login: seat.java for login, seat in self._by_login.items()}
        players |= {rival.login: rival for rival in self.rivals}
        for login, player in players.items():
            self._wait_for_login(login, player, watch_all)

    def finish(self, progress: Callable[[int], None]) -> GameResult:
        spec = self._spec
        statuses, standings = self._wait_for_end(progress)
        if statuses[0].timeslots < spec.timeslots:
            raise self.server.failure(f"gave up after {statuses[0].timeslots} timeslots")
        results = []
        for (login, seat), broker, status in zip(
            self._by_login.items(), spec.brokers, statuses, strict=True
        ):
            seat.finish(lambda: progress(spec.timeslots))
            profit, held_up = msgspec.structs.astuple(standings[login])
            late, fault = max(status.late_slots, held_up), seat.fault(status)
            results.append(
                SeatResult(broker, profit, status.accounts, late, status.fallback_slots, fault)
            )
        for rival in self.rivals:
            profit, late = msgspec.structs.astuple(standings[rival.login])
            results.append(
                SeatResult(rival.text, profit, None, late, 0, rival.fault(late, spec.timeslots))
            )
        seconds = time.monotonic() - self._started
        return GameResult(spec, tuple(results), statuses[0].dropped_slots, seconds, self._world)

    def _take_seat(self, number: int, login: str) -> Seat:
        spec, folder = self._spec, self._folder / login
        folder.mkdir(exist_ok=True)
        deadline_seconds = spec.lockstep_deadline_seconds if spec.clock == "lockstep" else None
        java = JavaBroker(folder, deadline_seconds, batched=login in self._settings.batched_seats)
        settings = AgentSettings(
            spec.brokers[number - 1], spec.seed, number, spec.device, str(folder), spec.keep_tape
        )
        return Seat(self._processes, java, settings)

    def _wait_for_login(self, login: str, player: Child, watch: Callable[[], None]) -> None:
        seconds = self._spec.login_seconds
        if wait_for(lambda: self.server.has_login(login) or None, watch, seconds) is None:
            raise player.failure(f"did not log in within {seconds:g} s")

    def _wait_for_end(
        self, progress: Callable[[int], None]
    ) -> tuple[list[Status], dict[str, Standing]]:
        played, moved_at, finished = 0, time.monotonic(), False
        while True:
            self._check()
            standings = self.server.standings()
            leavers = [r for r in self.rivals if r.left_after is None and r.exit_code is not None]
            statuses = [self._status(seat) for seat in self.seats]
            for rival in leavers:
                rival.left_after = statuses[0].timeslots
                self.server.stop_waiting_for(rival.login)
            if standings is not None and all(status.phase == "ended" for status in statuses):
                return statuses, standings
            if statuses[0].timeslots > played or finished != (standings is not None):
                played, moved_at = statuses[0].timeslots, time.monotonic()
            finished = standings is not None
            patience = _STALL_SECONDS + self._settings.patience_seconds
            if time.monotonic() - moved_at > (_LAST_MESSAGES_SECONDS if finished else patience):
                raise self.server.failure(f"stalled after {played} timeslots")
            progress(played)
            time.sleep(_POLL_SECONDS)

    def _status(self, seat: Seat) -> Status:
        status = seat.status()
        if status.failure is not None:
            raise seat.java.failure(f"gave up: {status.failure}", quote_log=False)
        return status

    def _check(self) -> None:
        self.server.check()
        self._weather.check()
        for seat in self.seats:
            seat.check()
