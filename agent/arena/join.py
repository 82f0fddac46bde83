"""Plays on a server that someone else runs, at its pace."""

import re
import secrets
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, urlsplit

from agent.arena.game import SeatResult
from agent.arena.game.folder import remove_game
from agent.arena.game.seat import Seat
from agent.arena.judging.report import write_report
from agent.arena.judging.results import Results, read_results
from agent.arena.storing.disk import require_space
from agent.arena.storing.outcome import Outcome
from agent.arena.storing.settings import Settings
from agent.arena.storing.store import Store, fresh_folder
from agent.brokers import check_broker
from agent.settings import AgentSettings
from bridge.broker import JavaBroker
from bridge.errors import BridgeError
from bridge.messages import Status
from bridge.toolchain import SERVER_VERSION, java_build

__all__ = ["Login", "join"]

_POLL_SECONDS = 0.2
_GAME_MEGABYTES = 20
_MOST_RESTARTS = 3
_REPORT_EVERY_SLOTS = 24
# A server answers a name that it knows within seconds, and ignores any other.
_ANSWER_SECONDS = 30
# A closed port is final, once the game's last messages are read. A network may come back.
_GONE_SECONDS = {"closed": 5, "unreachable": 300}
_FOR_EVER_MILLIS = 2**31 - 1
# broker-core tells of a tournament's scheduler only by what it prints.
_NO_MORE_GAMES = "Received Done Message"
_SCHEDULER_NEWS = {
    "No games available": "the tournament has no game yet; waiting for one",
    "Retries left": "no usable answer from the scheduler; trying 50 times, 20 s apart",
}


@dataclass(frozen=True)
class Login:
    """Either a server's `jms_url`, or a tournament scheduler that hands one out for each game."""

    name: str
    jms_url: str | None = None
    tournament_url: str | None = None
    tournament: str = ""
    auth_token: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    queue_name: str | None = None
    server_queue: str | None = None
    wait_seconds: float = 180

    def check(self) -> None:
        # The server lets other names in, and then drops all their messages.
        if not re.fullmatch(r"\w+( \w+)*", self.name, re.ASCII):
            raise ValueError(f"--name takes letters, digits, _ and spaces, not {self.name!r}")
        if (self.jms_url is None) == (self.tournament_url is None):
            raise ValueError("give either --jms-url or --tournament-url")
        if self.jms_url is not None:
            address = re.fullmatch(r"(tcp|ssl)://[-\w.]+:([0-9]{1,5})/?(\?\S+)?", self.jms_url)
            if address is None or not 0 < int(address[2]) < 2**16:
                raise ValueError(f"--jms-url takes tcp://HOST:PORT, not {self.jms_url!r}")
        elif urlsplit(self.tournament_url).scheme not in ("http", "https"):
            raise ValueError(f"--tournament-url takes an http address, not {self.tournament_url!r}")
        elif not (self.tournament and self.auth_token):
            raise ValueError("a tournament needs --tournament NAME and WAVETAC_AUTH_TOKEN")

    def for_broker_core(self) -> dict[str, str]:
        settings = {
            "username": self.name,
            "password": self.password,
            "jmsBrokerUrl": self.jms_url,
            "brokerQueueName": self.queue_name,
            "serverQueueName": self.server_queue,
            "tourneyUrl": self.tournament_url,
            # It pastes these two into a URL as they are.
            "tourneyName": quote(self.tournament, safe=""),
            "authToken": quote(self.auth_token, safe=""),
            "retryTimeLimit": str(_FOR_EVER_MILLIS),  # we know better when to give up
        }
        return {name: value for name, value in settings.items() if value}


def join(
    broker: str,
    login: Login,
    *,
    games: int = 1,
    out: Path | None = None,
    device: str = "auto",
    say: Callable[[str], None] = lambda line: None,
) -> Results:
    """Play `games` in a row, or until a tournament has no more, and add each to `out`."""
    if games < 1:
        raise ValueError(f"--games is at least 1, not {games}")
    login.check()
    check_broker(broker)
    java_build()
    settings = Settings("join", (broker,), clock="stock", device=device)
    with Store(out or fresh_folder("join"), settings) as store:
        write_report(read_results(store.folder))
        for _ in range(games):
            require_space(store.folder, _GAME_MEGABYTES)
            name = store.next_name()
            folder = store.game_folder(name).resolve() / "seat1"
            folder.mkdir(parents=True)
            agent = AgentSettings(broker, secrets.randbits(31), 1, device, str(folder))
            outcome = _play(name, agent, login, say)
            if outcome is None:
                remove_game(store.game_folder(name))
                with suppress(OSError):  # something else has been put there
                    store.game_folder(name).rmdir()
                say("The tournament has no more games for this broker")
                break
            store.add(outcome)
            write_report(read_results(store.folder))
            say(f"{name}: profit {outcome.seats[0].profit:,.0f} in {outcome.timeslots} timeslots")
        return read_results(store.folder)


def _play(
    name: str, agent: AgentSettings, login: Login, say: Callable[[str], None]
) -> Outcome | None:
    with ExitStack() as processes:
        java = JavaBroker(Path(agent.folder))
        processes.callback(_blot_out_token, java.log, login)
        seat = Seat(processes, java, agent)
        seat.log_in(login.for_broker_core(), java.check)
        say(f"{name}: logging in to {login.jms_url or login.tournament_url} as {login.name}")
        watch = _Watch(seat, login, lambda line: say(f"{name}: {line}"))
        try:
            while (status := watch.look()).phase != "ended":
                time.sleep(_POLL_SECONDS)
        except BridgeError as error:
            if login.tournament_url is None or java.exit_code != 0:
                raise
            if _NO_MORE_GAMES in java.log.read_text(errors="replace"):
                return None
            raise BridgeError(f"no answer from {login.tournament_url} (see {java.log})") from error
        seat.finish(lambda: None)
        slots = status.late_slots, status.fallback_slots
        result = SeatResult(agent.broker, status.cash, status.accounts, *slots, seat.fault(status))
        seconds = time.monotonic() - watch.opened_at
        return Outcome(name, None, status.timeslots, (result,), status.dropped_slots, seconds)


class _Watch:
    """Follows one game. Silence is a pause, however long; only a lost connection is an end."""

    def __init__(self, seat: Seat, login: Login, say: Callable[[str], None]) -> None:
        self._seat, self._login, self._say = seat, login, say
        self._last = seat.status()
        self._untold = dict(_SCHEDULER_NEWS)
        self.opened_at = self._first_tried_at = self._changed_at = time.monotonic()

    def look(self) -> Status:
        last, status, now = self._last, self._seat.status(), time.monotonic()
        self._last = status
        if status.connection == "untried":  # a tournament may have no game for hours
            self._first_tried_at = now
        if status.connection != last.connection:
            self._changed_at = now
        if status.timeslots == 0:
            self.opened_at = now
        self._tell_news(last, status)
        if status.phase != "ended":
            if (trouble := self._trouble(status, now)) is not None:
                raise BridgeError(f"{trouble} (see {self._seat.java.log})")
            if (death := self._seat.revive_agent(_MOST_RESTARTS)) is not None:
                self._say(f"{death}; Java covers the load meanwhile")
        return status

    def _tell_news(self, last: Status, status: Status) -> None:
        if status.connection == "untried" and self._untold:
            log = self._seat.java.log.read_text(errors="replace")
            for sign in [sign for sign in self._untold if sign in log]:
                self._say(self._untold.pop(sign))
        if last.phase == "waiting" and status.phase in ("seated", "playing"):
            self._say("logged in")
        if last.server_version is None and status.failure is None and (text := _mismatch(status)):
            self._say(f"{text}; playing on for as long as its messages can be read")
        if status.timeslots // _REPORT_EVERY_SLOTS > last.timeslots // _REPORT_EVERY_SLOTS:
            self._say(f"{status.timeslots} timeslots played, cash {status.cash:,.0f}")

    def _trouble(self, status: Status, now: float) -> str | None:
        login, lasted = self._login, now - self._changed_at
        server = f"the server at {login.jms_url}" if login.jms_url else "the tournament's server"
        if status.failure is not None:
            return ": ".join(filter(None, [_mismatch(status), status.failure]))
        if status.phase != "waiting":
            if lasted > _GONE_SECONDS.get(status.connection, lasted):
                return f"{server} is gone, after {status.timeslots} timeslots"
        elif status.connection == "up":
            if lasted > min(_ANSWER_SECONDS, login.wait_seconds):
                return (
                    f"{server} refused the name {login.name!r}: "
                    "it must be among its --brokers, not yet taken, and in time for the game"
                )
        elif now - self._first_tried_at > login.wait_seconds:
            return (
                f"no answer from {server} within {login.wait_seconds:g} s: "
                "check the address and that it is running, or raise --wait"
            )
        return None


def _mismatch(status: Status) -> str | None:
    if status.server_version in (None, SERVER_VERSION):
        return None
    return (
        f"version mismatch: the server is Power TAC {status.server_version}, "
        f"and this broker is built on {SERVER_VERSION}"
    )


def _blot_out_token(log: Path, login: Login) -> None:
    """broker-core logs the whole address of a request that fails, token and all."""
    if token := login.for_broker_core().get("authToken"):
        log.write_bytes(log.read_bytes().replace(f"={token}".encode(), b"=..."))
