"""Plays game after game on someone else's servers, several at once, while there are any."""

import math
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Literal, NoReturn

from msgspec.structs import replace

from agent.arena.analysis.report import write_report
from agent.arena.analysis.results import Results, read_results
from agent.arena.game import GameSpec
from agent.arena.game.folder import UNFINISHED_FILE, mark_unfinished, remove_game
from agent.arena.game.seat import Seat
from agent.arena.join.login import Login
from agent.arena.join.watch import NO_MORE_GAMES, Watch
from agent.arena.runners.tapes import tape_slots
from agent.arena.runners.tracker import GAME_MEGABYTES, POLL_SECONDS, AbortedError
from agent.arena.storage.disk import require_space
from agent.arena.storage.outcome import Outcome, counted
from agent.arena.storage.settings import Settings
from agent.arena.storage.store import Store, fresh_folder
from agent.broker.naming.making import check_recipe
from agent.broker.naming.names import entrant
from agent.broker.naming.own_code import own_code_of
from agent.broker.settings import AgentSettings
from bridge.broker import JavaBroker
from bridge.errors import BridgeError
from bridge.server import FEWEST_OFFICIAL_TIMESLOTS, MEAN_OFFICIAL_TIMESLOTS
from bridge.toolchain import java_build

_TOURNAMENT_JOBS = 2  # the scheduler's default for each team
_MOST_JOBS = 16
_MOST_FALSE_STARTS = 3  # in a row: then the fault is likely to be ours


class _NoGameError(Exception):
    """The wait for a game has ended without one."""


class _LostGameError(Exception):
    def __init__(self, cause: BridgeError, timeslots: int) -> None:
        super().__init__(cause)
        self.timeslots = timeslots


def join(
    broker: str,
    login: Login,
    *,
    games: int | Literal["all"] = 1,
    out: Path | None = None,
    device: str = "auto",
    say: Callable[[str], None] = lambda line: None,
    jobs: int | None = None,
    min_timeslots: int | None = None,
) -> Results:
    """Play `games`, or until a tournament has no more, and add each to `out`.

    A game that is lost on the way does not stop the others, but raises once they have been played.
    """
    login.check()
    if games != "all" and games < 1:
        raise ValueError(f"--games is at least 1, not {games}")
    if login.tournament_url is None and (games == "all" or jobs not in (None, 1)):
        raise ValueError("--games all and --jobs are for a tournament, not for one server")
    if jobs is not None and not 1 <= jobs <= _MOST_JOBS:
        raise ValueError(f"--jobs is from 1 to {_MOST_JOBS}, not {jobs}")
    if min_timeslots is None and login.tournament_url is not None:
        min_timeslots = FEWEST_OFFICIAL_TIMESLOTS
    if entrant(broker).is_outside:
        raise ValueError("join is for our brokers: an outside one logs in to a server by itself")
    check_recipe(entrant(broker).recipe)
    java_build()
    settings = Settings("join", (broker,), clock="stock", device=device)
    with Store(out or fresh_folder("join"), settings) as store:
        most_games = math.inf if games == "all" else games
        session = _Session(store, settings, login, most_games, say, min_timeslots)
        try:
            session.run(jobs or (_TOURNAMENT_JOBS if login.tournament_url else 1))
        finally:
            session.report()
        return read_results(store.folder)


class _Session:
    """Each thread is one of the team's agents: it asks for a game, plays it, and asks again."""

    def __init__(
        self,
        store: Store,
        settings: Settings,
        login: Login,
        games: float,
        say: Callable[[str], None],
        min_timeslots: int | None,
    ) -> None:
        self._store, self._settings, self._login, self._say = store, settings, login, say
        self._own_code = own_code_of(settings.entrants)
        self._lock = threading.RLock()
        self._games_left, self._min_timeslots = games, min_timeslots
        self._begun: set[str] = set()
        self._lost: list[tuple[str, str]] = []
        self._false_starts = 0
        self._told_done = self._closing = self._aborted = False

    def run(self, jobs: int) -> None:
        self.report()
        with ThreadPoolExecutor(jobs) as threads:
            try:
                agents = [threads.submit(self._serve) for _ in range(jobs)]
                while wait(agents, POLL_SECONDS).not_done:
                    pass
            finally:
                self._aborted = True
        for agent in agents:
            agent.result()
        if self._told_done and not self._begun:
            raise BridgeError(
                'the scheduler said "done" before any game. It says so if WAVETAC_AUTH_TOKEN is '
                f"wrong, if no tournament is named exactly {self._login.tournament!r}, if the "
                "token's broker is not registered for it, or if it is over"
            )
        if self._told_done:
            self._say("The tournament has no more games for this broker")
        for name, cause in self._lost[:1]:
            tally = f"lost {len(self._lost)} of {counted(len(self._begun), 'game')}; {name}: "
            raise BridgeError(tally * (len(self._begun) > 1) + cause)

    def report(self) -> None:
        with self._lock:
            write_report(read_results(self._store.folder))

    def _serve(self) -> None:
        try:
            while self._take_turn():
                require_space(self._store.folder, GAME_MEGABYTES)
                self._play_and_keep(self._store.next_name())
        except BaseException:
            self._closing = True  # games that are under way are played to their end
            raise

    def _take_turn(self) -> bool:
        with self._lock:
            if self._closing or self._games_left < 1:
                return False
            self._games_left -= 1
            return True

    def _play_and_keep(self, name: str) -> None:
        folder = self._store.game_folder(name)
        try:
            outcome = self._play(name)
        except _NoGameError:
            remove_game(folder)
            with suppress(OSError):  # something else has been put there
                folder.rmdir()
            with self._lock:
                self._games_left += 1
        except _LostGameError as loss:
            mark_unfinished(folder, f"it was lost: {loss}")
            self._lost.append((name, str(loss)))
            self._false_starts = 0 if loss.timeslots else self._false_starts + 1
            self._closing |= self._false_starts >= _MOST_FALSE_STARTS
            self._say(f"{name}: lost: {loss}")
        else:
            self._false_starts = 0
            self._store.add(outcome)
            (folder / UNFINISHED_FILE).unlink(missing_ok=True)
            profit = outcome.seats[0].profit
            flags = f" [not clean: {'; '.join(outcome.flags)}]" if outcome.flags else ""
            self._say(f"{name}: profit {profit:,.0f} in {outcome.timeslots} timeslots{flags}")
        self.report()

    def _play(self, name: str) -> Outcome:
        login, agent = self._login, self._agent_settings(name)
        with ExitStack() as processes:
            java = JavaBroker(Path(agent.folder))
            seat = Seat(processes, java, agent)
            seat.log_in(login.for_broker_core(), java.check)
            self._say(
                f"{name}: logging in to {login.jms_url or login.tournament_url} as {login.name}"
            )
            watch = Watch(seat, login, lambda line: self._say(f"{name}: {line}"))
            try:
                while self._look(name, watch):
                    time.sleep(POLL_SECONDS)
            except BridgeError as error:
                if name in self._begun:
                    raise _LostGameError(error, watch.last.timeslots) from error
                if login.tournament_url is None or java.exit_code != 0:
                    raise
                self._after_last_try(java.log)
            seat.finish(lambda: None)
            status, seconds = watch.last, time.monotonic() - watch.opened_at
            seats = (seat.result(status, status.cash),)
            played = Outcome(name, None, status.timeslots, seats, status.dropped_slots, seconds)
            return self._with_length_rule(played)

    def _with_length_rule(self, game: Outcome) -> Outcome:
        """A server that gives up sends an ordinary end, and never says how long a game must be."""
        if self._min_timeslots is not None:
            return replace(game, min_timeslots=self._min_timeslots)
        if game.timeslots >= FEWEST_OFFICIAL_TIMESLOTS:
            return game
        doubt = (
            f"The game had {counted(game.timeslots, 'timeslot')}, and an official one has at least "
            f"{FEWEST_OFFICIAL_TIMESLOTS:,}, so the server may have given up. Give its shortest "
            "length as --min-timeslots, and a game that ends sooner is flagged."
        )
        (seat,) = game.seats
        return replace(game, seats=(replace(seat, remarks=(*seat.remarks, doubt)),))

    def _look(self, name: str, watch: Watch) -> bool:
        """Whether the game goes on. One has begun once we are seated, or have been sent to it."""
        status = watch.look()
        sent = self._login.tournament_url is not None and status.connection != "untried"
        if name not in self._begun and (sent or status.phase != "waiting"):
            self._begun.add(name)
            mark_unfinished(self._store.game_folder(name))
        if self._aborted:
            raise AbortedError
        if self._closing and name not in self._begun:
            raise _NoGameError
        return status.phase != "ended"

    def _after_last_try(self, log: Path) -> NoReturn:
        """broker-core has stopped asking the scheduler."""
        if NO_MORE_GAMES in log.read_text(errors="replace"):
            self._told_done = self._closing = True
        elif self._begun:  # the address is right, so the scheduler may come back
            self._say("still no answer from the scheduler; trying on")
        else:
            raise BridgeError(f"no answer from {self._login.tournament_url} (see {log})")
        raise _NoGameError

    def _agent_settings(self, name: str) -> AgentSettings:
        (broker,), seed = self._settings.brokers, secrets.randbits(31)
        folder = self._store.game_folder(name).resolve() / "seat1"
        folder.mkdir()
        slots = tape_slots(GameSpec(name, seed, (broker,), MEAN_OFFICIAL_TIMESLOTS), None, True)
        device = self._settings.device
        return AgentSettings(broker, seed, 1, device, str(folder), slots, self._own_code)
