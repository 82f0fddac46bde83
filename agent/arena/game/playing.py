"""Plays one game on the official server."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from agent.arena.game.folder import UNFINISHED_FILE, claim, mark_unfinished, remove_full_logs
from agent.arena.game.outside_broker import OutsideBroker, outside_command
from agent.arena.game.seat import BareSeat, Seat, has_only_our_parts
from agent.arena.game.spec import GameResult, GameSpec
from agent.arena.game.world import in_place_of_record, weather_of, world_played
from agent.broker.naming.own_code import own_code_of
from agent.broker.settings import AgentSettings
from bridge.boot import boot_for_game
from bridge.broker import JavaBroker
from bridge.jvm import pass_on_jvms
from bridge.messages import Status
from bridge.process import Child, wait_for, warm
from bridge.server import Server, ServerSettings
from bridge.server_changes import check_allowed, check_changes
from bridge.server_news import Standing, read_errors, read_progress
from bridge.weather import Weather, WeatherService

_STALL_SECONDS = 240  # beyond the time that brokers are allowed
_LAST_MESSAGES_SECONDS = 30


def play_game(spec: GameSpec, folder: Path, progress: Callable[[int], None]) -> GameResult:
    """`progress` gets the timeslots played, several times a second, and raises to abort.

    If one of our processes dies the game fails, so that playing it again gives the true result.
    Within `warm.kept_warm`, a game with no fault passes its processes on to the next.
    """
    boot, weather = prepare_world(spec, lambda: progress(0))
    with ExitStack() as processes:
        game = Game(processes, spec, folder, boot, weather)
        game.log_in(lambda: progress(0))
        result = game.finish(progress)
        if _went_well(result):
            for seat in game.seats:
                seat.pass_on_agent()
            pass_on_jvms([*(seat.java for seat in game.seats), game.server])
    for played in game.rivals:
        if not spec.state_log:
            remove_full_logs(played.log.parent)
    return result


def _went_well(result: GameResult) -> bool:
    troubled = (seat.fault or seat.late_slots or seat.fallback_slots for seat in result.seats)
    return not (result.dropped_slots or result.server_errors or any(troubled))


def prepare_world(spec: GameSpec, watch: Callable[[], None]) -> tuple[Path, Weather]:
    """The game's boot record and weather, once it is known that it can be played."""
    if not spec.entrants:
        raise ValueError("a game needs at least one broker, such as baseline")
    for entrant in spec.entrants:
        if entrant.is_outside:
            outside_command(entrant.text)
    check_changes(spec.server_settings, watch)
    record = None if spec.boot_data is None else Path(spec.boot_data)
    weather = weather_of(spec if record is None else in_place_of_record(spec, record))
    boot = boot_for_game(spec.seed, weather, spec.timeslots, record, watch, spec.server_settings)
    return boot, weather


class Game:
    """A running game's processes, which end with `processes`.

    `seats` are those of our brokers, and `rivals` are the outside ones.
    """

    _poll_seconds = 0.2
    _plays_many = False

    def __init__(
        self,
        processes: ExitStack,
        spec: GameSpec,
        folder: Path,
        boot: Path,
        weather: Weather | None = None,
    ) -> None:
        check_allowed(spec.server_settings)
        self._processes, self._folder = processes, folder.resolve()
        self._entrants = {f"seat{seat}": each for seat, each in enumerate(spec.entrants, start=1)}
        self._ours = [login for login, each in self._entrants.items() if not each.is_outside]
        self._this_game = processes.enter_context(ExitStack())
        self._set_up(spec, boot, weather)
        claim(folder)
        self.server = processes.enter_context(
            Server.for_game(folder, self._settings, self._weather.url, boot)
        )
        mark_unfinished(folder)
        self.seats = [self._take_seat(login) for login in self._ours]

    def log_in(self, watch: Callable[[], None]) -> None:
        """A game that lacks a player is not the game that was asked for, so it does not start."""

        def watch_all() -> None:
            watch()
            self._check()
            for rival in self.rivals:
                if not self.server.has_login(rival.login):
                    rival.check(" before logging in")

        url, lockstep = self.server.jms_url(watch_all), self._spec.clock == "lockstep"
        for login, entrant in self._entrants.items():
            if entrant.is_outside:
                rival = OutsideBroker(entrant.text, login, self._folder / login, url, lockstep)
                self.rivals.append(self._this_game.enter_context(rival))
        players: dict[str, Child] = {rival.login: rival for rival in self.rivals}
        for login, seat in zip(self._ours, self.seats, strict=True):
            seat.log_in({"username": login, "jmsBrokerUrl": url}, watch_all)
            players[login] = seat.java
        for login, player in players.items():
            self._wait_for_login(login, player, watch_all)

    def finish(self, progress: Callable[[int], None]) -> GameResult:
        spec = self._spec
        statuses, standings = self._wait_for_end(progress)
        played = read_progress(self._folder)
        if played.timeslots < spec.timeslots:
            raise self.server.failure(f"gave up after {played.timeslots} timeslots")
        results = {}
        for login, seat, status in zip(self._ours, self.seats, statuses, strict=True):
            seat.finish(lambda: progress(spec.timeslots))
            standing = standings[login]
            results[login] = seat.result(status, standing.balance, standing.late_slots)
        for rival in self.rivals:
            standing = standings[rival.login]
            if not standing.late_slots:
                rival.finish(lambda: progress(spec.timeslots))
            label = self._entrants[rival.login].label
            results[rival.login] = rival.result(label, standing, spec.timeslots)
        seats = tuple(results[login] for login in self._entrants)
        seconds, errors = time.monotonic() - self._started, read_errors(self._folder)
        (self._folder / UNFINISHED_FILE).unlink(missing_ok=True)
        return GameResult(spec, seats, played.dropped_slots, seconds, self._world, errors)

    def watch(self) -> None:
        """Raise if one of our processes has died. Stop waiting for an outside one that has."""
        self._check()
        for rival in self.rivals:
            if rival.left_after is None and rival.exit_code is not None:
                rival.left_after = read_progress(self._folder).timeslots
                self.server.stop_waiting_for(rival.login)

    def _set_up(self, spec: GameSpec, boot: Path, weather: Weather | None) -> None:
        placed = in_place_of_record(spec, boot)
        weather = weather or weather_of(placed)
        self._spec, self._world = spec, world_played(placed, weather, boot)
        self._started = time.monotonic()
        # The state log records brokers' moves as the server parses their XML.
        batched = spec.clock == "lockstep" and not spec.state_log
        self._settings = ServerSettings(
            spec.seed,
            spec.timeslots,
            seats=tuple(self._entrants),
            batched_seats=tuple(self._ours) if batched else (),
            clock=spec.clock,
            stock_slot_seconds=spec.stock_slot_seconds,
            state_log=spec.state_log,
            jms_port=spec.jms_port,
            patience_seconds=2 * spec.lockstep_deadline_seconds,
            changes=spec.server_settings,
            secret_length=spec.secret_length,
            plays_many=self._plays_many,
        )
        self._weather = self._this_game.enter_context(WeatherService(weather, spec.seed))
        self.rivals: list[OutsideBroker] = []

    def _take_seat(self, login: str) -> BareSeat:
        return Seat(self._processes, self._start_java(login), self._agent_settings(login))

    def _start_java(self, login: str) -> JavaBroker:
        spec, folder = self._spec, self._folder / login
        folder.mkdir(exist_ok=True)
        deadline_seconds = spec.lockstep_deadline_seconds if spec.clock == "lockstep" else None
        return JavaBroker(folder, deadline_seconds, batched=login in self._settings.batched_seats)

    def _agent_settings(self, login: str) -> AgentSettings:
        spec, number = self._spec, list(self._entrants).index(login)
        broker = (*spec.brokers, *spec.rivals)[number]
        return AgentSettings(
            broker,
            spec.seed,
            number + 1,
            spec.device,
            str(self._folder / login),
            spec.tape_slots,
            own_code_of([self._entrants[login]], spec.own_code),
            server_settings=spec.server_settings,
            debugger=spec.debugger and spec.clock == "lockstep",
            stays=self._plays_many or (warm.is_wanted() and has_only_our_parts(broker)),
        )

    def _wait_for_login(self, login: str, player: Child, watch: Callable[[], None]) -> None:
        seconds = self._spec.login_seconds
        if wait_for(lambda: self.server.has_login(login) or None, watch, seconds) is None:
            raise player.failure(f"did not log in within {seconds:g} s")

    def _wait_for_end(
        self, progress: Callable[[int], None]
    ) -> tuple[list[Status], dict[str, Standing]]:
        played, moved_at, finished = 0, time.monotonic(), False
        while True:
            self.watch()
            standings = self.server.standings()
            statuses = [self._status(seat) for seat in self.seats]
            if standings is not None and all(status.phase == "ended" for status in statuses):
                return statuses, standings
            now = read_progress(self._folder).timeslots, standings is not None
            if now != (played, finished) or any(seat.is_held for seat in self.seats):
                (played, finished), moved_at = now, time.monotonic()
            patience = _STALL_SECONDS + self._settings.patience_seconds
            if time.monotonic() - moved_at > (_LAST_MESSAGES_SECONDS if finished else patience):
                raise self.server.failure(f"stalled after {played} timeslots")
            progress(played)
            time.sleep(self._poll_seconds)

    def _status(self, seat: BareSeat) -> Status:
        status = seat.status()
        if status.failure is not None:
            raise seat.java.failure(f"gave up: {status.failure}", quote_log=False)
        return status

    def _check(self) -> None:
        self.server.check()
        self._weather.check()
        for seat in self.seats:
            seat.check()
