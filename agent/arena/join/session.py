"""Plays game after game on someone else's servers, several at once, while there are any."""

import math
import secrets
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from pathlib import Path

from msgspec.structs import replace

from agent.arena.analysis.report import write_report
from agent.arena.analysis.results import Results, read_results
from agent.arena.arguments import names_of
from agent.arena.game import GameSpec
from agent.arena.game.folder import UNFINISHED_FILE, mark_unfinished
from agent.arena.join.game import JoinedGame, Player
from agent.arena.join.login import Login, logins_of, secrets_hidden
from agent.arena.join.names import names_for_next
from agent.arena.join.watch import NO_MORE_GAMES, NoServerError, ServerGoneError
from agent.arena.options import JoinOptions
from agent.arena.runners.tapes import tape_slots
from agent.arena.runners.tracker import GAME_MEGABYTES, POLL_SECONDS, AbortedError, GameError
from agent.arena.storage.disk import require_space
from agent.arena.storage.outcome import Outcome, counted
from agent.arena.storage.settings import Settings, check_settings
from agent.arena.storage.store import Store, fresh_folder
from agent.broker.naming.names import told_apart
from agent.broker.naming.objects import AnyBroker
from agent.broker.naming.own_code import own_code_of
from agent.broker.settings import AgentSettings
from agent.terminal import say
from bridge.errors import BridgeError
from bridge.server import FEWEST_OFFICIAL_TIMESLOTS, MEAN_OFFICIAL_TIMESLOTS
from bridge.toolchain import java_build

_TOURNAMENT_JOBS = 2  # the scheduler's default for each team
_MOST_FALSE_STARTS = 3  # in a row: then the fault is likely to be ours
_FIRST_WAIT_SECONDS = 180
_LATER_WAIT_SECONDS = 900  # a server may run a boot session between two games


class _NoGameError(Exception):
    """The wait for a game has ended without one."""


@contextmanager
def opened(brokers: Sequence[AnyBroker], options: JoinOptions) -> Iterator["Session"]:
    """Checks all that can be checked before a login, and holds the results folder."""
    settings = Settings("join", names_of(brokers), clock="stock", device=options["device"])
    if any(entrant.is_outside for entrant in settings.entrants):
        raise ValueError("join is for our brokers: an outside one logs in to a server by itself")
    check_settings(settings)
    logins = logins_of(told_apart(entrant.label for entrant in settings.entrants), options)
    with secrets_hidden():
        java_build()
        with Store(Path(options["out"] or fresh_folder("join")), settings) as store:
            yield Session(store, logins, options)


class Session:
    """Each thread is one of the team's agents: it asks for a game, plays it, and asks again."""

    def __init__(self, store: Store, logins: list[Login], options: JoinOptions) -> None:
        self._store, self._logins, self._options = store, logins, options
        self._own_code = own_code_of(store.manifest.settings.entrants)
        self._scheduler = options["tournament_url"]
        self._lock = threading.RLock()
        self._games_left = math.inf if options["games"] == "all" else options["games"]
        self._begun: set[str] = set()
        self._void: list[Outcome] = []
        self._false_starts = 0
        self._told_done = self._closing = self._aborted = False

    def run(self) -> None:
        """Raises GameError if it ends with fewer finished games than were asked for."""
        jobs = self._options["jobs"] or (_TOURNAMENT_JOBS if self._scheduler else 1)
        self.report()
        with ThreadPoolExecutor(jobs) as threads:
            try:
                agents = [threads.submit(self._serve) for _ in range(jobs)]
                while wait(agents, POLL_SECONDS).not_done:
                    pass
            finally:
                self._closing = self._aborted = True
        try:
            for agent in agents:
                agent.result()
        except NoServerError as error:
            if not self._begun:
                raise
            if self._games_left < math.inf:
                raise GameError(f"{self._tally()}; then {error}") from error
            say(f"No server has come up for {self._wait_seconds():g} s, so there are no more games")
        self._check_ending()

    def report(self) -> Results:
        with self._lock:
            results = read_results(self._store.folder)
            write_report(results)
            return results

    def _check_ending(self) -> None:
        if self._told_done and not self._begun:
            raise BridgeError(
                'the scheduler said "done" before any game. It says so if WAVETAC_AUTH_TOKEN is '
                f"wrong, if no tournament is named exactly {self._options['tournament']!r}, if the "
                "token's broker is not registered for it, or if it is over"
            )
        if self._told_done:
            say("The tournament has no more games for this broker")
        if self._void and self._games_left:
            raise GameError(self._tally())

    def _tally(self) -> str:
        finished = counted(len(self._begun) - len(self._void), "game")
        if not self._void:
            return f"finished {finished}"
        first = self._void[0]
        return f"finished {finished} and lost {len(self._void)}; {first.name}: {first.why_void[0]}"

    def _wait_seconds(self) -> float:
        return self._options["wait"] or (
            _LATER_WAIT_SECONDS if self._is_back() else _FIRST_WAIT_SECONDS
        )

    def _is_back(self) -> bool:
        """Whether the one server has had a game with us, so its address and our names hold."""
        return bool(self._begun) and not self._scheduler

    def _serve(self) -> None:
        try:
            while self._take_turn():
                counts = False
                try:
                    require_space(self._store.folder, GAME_MEGABYTES * len(self._logins))
                    counts = self._play_and_keep(self._store.next_name())
                finally:
                    with self._lock:
                        self._games_left += not counts
        except BaseException:
            self._closing = True  # games that are under way are played to their end
            raise

    def _take_turn(self) -> bool:
        with self._lock:
            if self._closing or self._games_left < 1:
                return False
            self._games_left -= 1
            return True

    def _play_and_keep(self, name: str) -> bool:
        """Whether a game came of it that counts."""
        game = JoinedGame(name, self._store.game_folder(name), say)
        try:
            self._play(game)
        except (_NoGameError, NoServerError) as ending:
            self._store.give_back(name)
            if isinstance(ending, NoServerError):
                raise
            return False
        outcome = self._with_length_rule(game.outcome())
        self._store.add_played(outcome)
        (game.folder / UNFINISHED_FILE).unlink(missing_ok=True)
        say(_in_words(outcome))
        if outcome.why_void:
            self._void.append(outcome)
        never_played = any(not player.watch.last.timeslots for player in game.players)
        self._false_starts = self._false_starts + 1 if never_played else 0
        self._closing |= self._false_starts >= _MOST_FALSE_STARTS
        self.report()
        return not outcome.why_void

    def _play(self, game: JoinedGame) -> None:
        with ExitStack() as processes:
            game.log_in(processes, self._entrants(game), self._wait_seconds(), self._is_back())
            while game.goes_on:
                lost = game.look()
                self._note_beginning(game)
                for player in lost:
                    self._on_loss(game, player)
                if self._closing and game.name not in self._begun:
                    raise _NoGameError
                if self._aborted:
                    raise AbortedError
                time.sleep(POLL_SECONDS)
            game.finish()

    def _note_beginning(self, game: JoinedGame) -> None:
        """A game has begun once the server says so, or a scheduler has sent us to it."""
        sent = self._scheduler and game.players[0].watch.last.connection != "untried"
        if game.name not in self._begun and (sent or game.announced):
            self._begun.add(game.name)
            mark_unfinished(game.folder)

    def _on_loss(self, game: JoinedGame, player: Player) -> None:
        """Raises unless there is a game to go on with."""
        assert player.loss is not None
        has_company = any(other.is_active and other.is_seated for other in game.players)
        if game.name in self._begun or (has_company and player.is_seated):
            if game.goes_on:
                say(f"{game.name}: {player.label} was lost: {player.loss}")
        elif self._scheduler and player.seat.java.exit_code == 0:
            self._after_last_try(player.seat.java.log)
        elif isinstance(player.loss, ServerGoneError):
            self._false_starts += 1
            if self._false_starts >= _MOST_FALSE_STARTS:
                raise player.loss
            say(f"{game.name}: {player.loss}; waiting for the next game")
            raise _NoGameError
        else:
            raise player.loss

    def _after_last_try(self, log: Path) -> None:
        """broker-core has stopped asking the scheduler."""
        if NO_MORE_GAMES in log.read_text(errors="replace"):
            self._told_done = self._closing = True
        elif self._begun:  # the address is right, so the scheduler may come back
            say("still no answer from the scheduler; trying on")
        else:
            raise BridgeError(f"no answer from {self._scheduler} (see {log})")
        raise _NoGameError

    def _with_length_rule(self, game: Outcome) -> Outcome:
        shortest = self._options["min_timeslots"]
        if shortest is None and self._scheduler:
            shortest = FEWEST_OFFICIAL_TIMESLOTS
        return with_length_rule(game, shortest)

    def _entrants(self, game: JoinedGame) -> list[tuple[str, Login, AgentSettings]]:
        manifest, seed = self._store.manifest, secrets.randbits(31)
        brokers, device = manifest.settings.brokers, manifest.settings.device
        slots = tape_slots(GameSpec(game.name, seed, brokers, MEAN_OFFICIAL_TIMESLOTS), None, True)
        agents = (
            AgentSettings(
                *(broker, seed, number, device, str(game.folder / f"seat{number}")),
                *(slots, self._own_code),
                keeps_market=True,
            )
            for number, broker in enumerate(brokers, start=1)
        )
        return list(zip(manifest.labels, self._next_logins(game), agents, strict=True))

    def _next_logins(self, game: JoinedGame) -> list[Login]:
        if self._options["keep_names"]:
            return self._logins
        own = {login.name: login for login in self._logins}
        names = names_for_next(self._store.manifest.labels, list(own), self._store.games)
        if names != list(own):
            say(f"{game.name}: the brokers exchange names, since the server seats them by name")
        return [own[name] for name in names]


def with_length_rule(game: Outcome, min_timeslots: int | None) -> Outcome:
    """A server that gives up sends an ordinary end, and never says how long a game must be."""
    if not game.seats:
        return game
    if min_timeslots is not None:
        return replace(game, min_timeslots=min_timeslots)
    if game.timeslots >= FEWEST_OFFICIAL_TIMESLOTS:
        return game
    doubt = (
        f"The game had {counted(game.timeslots, 'timeslot')}, and an official one has at least "
        f"{FEWEST_OFFICIAL_TIMESLOTS:,}, so the server may have given up. Give its shortest "
        "length as --min-timeslots, and a game that ends sooner is flagged."
    )
    first = min(game.seats, key=lambda seat: seat.broker)
    doubting = replace(first, remarks=(*first.remarks, doubt))
    return replace(game, seats=tuple(doubting if seat is first else seat for seat in game.seats))


def _in_words(game: Outcome) -> str:
    profits = ", ".join(f"{seat.broker} {seat.profit:,.0f}" for seat in game.seats)
    played = f"profit of {profits} in {game.timeslots} timeslots" if profits else "lost"
    flags = f" [not clean: {'; '.join(game.flags)}]" if game.flags else ""
    return f"{game.name}: {played}{flags}"
