"""Follows one game on someone else's server, and tells a pause from an end."""

import time
from collections.abc import Callable

from agent.arena.game.seat import Seat
from agent.arena.join.login import Login
from bridge.errors import BridgeError
from bridge.messages import Status
from bridge.toolchain import SERVER_VERSION

_MOST_RESTARTS = 3
_REPORT_EVERY_SLOTS = 24
# A server answers a name that it knows within seconds, and ignores any other.
_ANSWER_SECONDS = 30
# A closed port is final, once the game's last messages are read. A network may come back.
_GONE_SECONDS = {"closed": 5, "unreachable": 300}
# broker-core tells of a tournament's scheduler only by what it prints.
NO_MORE_GAMES = "Received Done Message"
_SCHEDULER_NEWS = {
    "No games available": "the tournament has no game yet; waiting for one",
    "Retries left": "no usable answer from the scheduler; trying 50 times, 20 s apart",
}


class NoServerError(BridgeError):
    """None has come up in time."""


class ServerGoneError(BridgeError):
    """The one that seated us."""


class Watch:
    """Follows one seat. Silence is a pause, however long; only a lost connection is an end.

    A `patient` one knows that the name is right, so a server that ignores it is in another game.
    """

    def __init__(
        self,
        seat: Seat,
        login: Login,
        wait_seconds: float,
        patient: bool,
        say: Callable[[str], None],
    ) -> None:
        self._seat, self._login, self._say = seat, login, say
        self._wait_seconds, self._patient = wait_seconds, patient
        self._server_id: str | None = None  # of the one that seated us
        self._told_ignored = False
        self.last = seat.status()
        self._untold = dict(_SCHEDULER_NEWS)
        self.opened_at = self._down_since = self._changed_at = time.monotonic()

    def look(self) -> Status:
        last, status, now = self.last, self._seat.status(), time.monotonic()
        self.last = status
        if status.connection in ("untried", "up"):  # a tournament may have no game for hours
            self._down_since = now
        if status.phase != "waiting":
            self._server_id = self._server_id or status.server_id
        if status.connection != last.connection:
            self._changed_at = now
        if status.timeslots == 0:
            self.opened_at = now
        self._tell_news(last, status)
        if status.phase != "ended":
            self._check(status, now)
            if (death := self._seat.revive_agent(_MOST_RESTARTS)) is not None:
                self._say(f"{death}; Java covers the load meanwhile")
        return status

    def _tell_news(self, last: Status, status: Status) -> None:
        if status.connection == "untried" and self._untold:
            log = self._seat.java.log.read_text(errors="replace")
            for sign in [sign for sign in self._untold if sign in log]:
                self._say(self._untold.pop(sign))
        if last.phase == "waiting" and status.phase in ("seated", "playing"):
            self._say(f"logged in, in seat {status.seat}")
        if last.server_version is None and status.failure is None and (text := _mismatch(status)):
            self._say(f"{text}; playing on for as long as its messages can be read")
        if status.timeslots // _REPORT_EVERY_SLOTS > last.timeslots // _REPORT_EVERY_SLOTS:
            self._say(f"{status.timeslots} timeslots played, cash {status.cash:,.0f}")

    def _check(self, status: Status, now: float) -> None:
        login, lasted, see = self._login, now - self._changed_at, f"(see {self._seat.java.log})"
        server = f"the server at {login.jms_url}" if login.jms_url else "the tournament's server"
        if status.failure is not None:
            cause = ": ".join(filter(None, [_mismatch(status), status.failure]))
            raise BridgeError(f"{cause} {see}")
        if status.phase != "waiting":
            replaced = status.server_id not in (None, self._server_id)
            if replaced or lasted > _GONE_SECONDS.get(status.connection, lasted):
                raise ServerGoneError(f"{server} is gone, after {status.timeslots} timeslots {see}")
        elif status.connection == "up" and lasted > min(_ANSWER_SECONDS, self._wait_seconds):
            if not self._patient:
                raise BridgeError(
                    f"{server} refused the name {login.name!r}: it must be among its --brokers, "
                    f"not yet taken, and in time for the game {see}"
                )
            if not self._told_ignored:
                self._told_ignored = True
                self._say(f"{server} takes no login of {login.name} now; waiting for its next game")
        elif now - self._down_since > self._wait_seconds:
            raise NoServerError(
                f"no answer from {server} within {self._wait_seconds:g} s: "
                "check the address and that it is running, or raise --wait"
            )


def _mismatch(status: Status) -> str | None:
    if status.server_version in (None, SERVER_VERSION):
        return None
    return (
        f"version mismatch: the server is Power TAC {status.server_version}, "
        f"and this broker is built on {SERVER_VERSION}"
    )
