"""One of our brokers in a game: a Java broker and the Python agent behind it."""

import signal
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path

import msgspec

from agent.arena.game.spec import SeatResult
from agent.broker.naming.names import entrant
from agent.broker.settings import (
    DONE_FILE,
    FAULT_FILE,
    LOG_FILE,
    REFUSALS_FILE,
    REMARKS_FILE,
    STACK_FILE,
    AgentSettings,
)
from bridge.broker import HOLD_FILE, JavaBroker
from bridge.errors import BridgeError
from bridge.messages import Status
from bridge.process import Child, read_if_there, wait_for
from bridge.process.warm import Kind

_AGENT_START_SECONDS = 300  # the first start compiles the kernels
_GAME_OVER_SECONDS = 300  # a part may train or save a model then
_LAST_GASP_SECONDS = 2
_FELL_BEHIND = (
    "the Java broker fell behind the server and skipped timeslots: "
    "the machine was too busy, or the network was down"
)
# Games run side by side, and a seed must give the same sums on any machine.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class BareSeat:
    """A Java broker, which ends with `processes`. Its agent is whoever says hello to it."""

    def __init__(self, processes: ExitStack, java: JavaBroker, label: str) -> None:
        self.java = processes.enter_context(java)
        self._label = label

    def play_again(self, seed: int) -> None:
        for name in (FAULT_FILE, REFUSALS_FILE, REMARKS_FILE):
            (self.java.folder / name).unlink(missing_ok=True)
        self.java.play_again()

    def log_in(self, settings: Mapping[str, str], watch: Callable[[], None]) -> None:
        self.java.connect(watch).start(settings)

    def check(self) -> None:
        self.java.check()

    def status(self) -> Status:
        try:
            return self.java.connect().status()
        except BridgeError as error:
            wait_for(lambda: None, self.java.check, _LAST_GASP_SECONDS)
            raise self.java.failure("stopped answering") from error

    @property
    def is_held(self) -> bool:
        return (self.java.folder / HOLD_FILE).exists()

    def finish(self, watch: Callable[[], None]) -> None:
        """Called once the game is over."""

    def pass_on_agent(self) -> None:
        """Called after `finish`, if the game had no fault."""

    def result(self, status: Status, profit: float, held_up_slots: int = 0) -> SeatResult:
        """`held_up_slots` are those in which the server waited for this seat in vain."""
        refusals, remarks = (
            tuple((read_if_there(self.java.folder / name) or "").splitlines())
            for name in (REFUSALS_FILE, REMARKS_FILE)
        )
        slots = max(status.late_slots, held_up_slots), status.fallback_slots
        fault = "\n".join(fault.rstrip() for fault in self._faults(status) if fault) or None
        return SeatResult(self._label, profit, status.accounts, *slots, fault, refusals, remarks)

    def _faults(self, status: Status) -> list[str | None]:
        """The first cause of each kind of trouble that this seat had."""
        return [
            status.refusal and f"the Java broker refused {status.refusal}",
            _FELL_BEHIND if status.skipped_slots else None,
        ]


class Seat(BareSeat):
    """With an agent in a process of its own."""

    def __init__(self, processes: ExitStack, java: JavaBroker, settings: AgentSettings) -> None:
        super().__init__(processes, java, entrant(settings.broker).label)
        self._processes = processes
        self._settings = settings
        self._deaths: list[str] = []
        self._late_slots = 0
        self._cut_off = False
        self.agent = self._start_agent()

    def play_again(self, seed: int) -> None:
        """Only for an agent that stays."""
        super().play_again(seed)
        self._settings = msgspec.structs.replace(self._settings, seed=seed)
        self._brief(self.agent)

    def log_in(self, settings: Mapping[str, str], watch: Callable[[], None]) -> None:
        """Only once the agent is ready, so that its start-up costs no timeslot."""
        self.wait_until_ready(watch)
        super().log_in(settings, watch)

    def wait_until_ready(self, watch: Callable[[], None]) -> None:
        self.java.connect(watch)

        def connected() -> bool | None:
            self.agent.check()
            return self.status().agent_connected or None

        if wait_for(connected, watch, _AGENT_START_SECONDS) is None:
            raise self.agent.failure(f"did not start within {_AGENT_START_SECONDS} s")

    def check(self) -> None:
        """Raise if either process has died. The agent leaves by itself when the game is over."""
        super().check()
        if self.agent.exit_code:
            self.agent.check()

    def revive_agent(self, most_times: int) -> str | None:
        """Start a new agent if the last has died, and say how it did. Java retells the game."""
        if not self.agent.exit_code or len(self._deaths) > most_times:
            return None
        self._deaths.append(str(self.agent.failure(self.agent.ending(), quote_log=False)))
        if len(self._deaths) <= most_times:
            self.agent = self._start_agent()
        return self._deaths[-1]

    def status(self) -> Status:
        status = super().status()
        # It writes down where it is stuck. One that is starting afresh would die of the signal.
        late_slots = status.late_slots - status.skipped_slots
        if late_slots > self._late_slots and not self._deaths:
            self.agent.send_signal(signal.SIGUSR1)
        self._late_slots = late_slots
        return status

    def finish(self, watch: Callable[[], None]) -> None:
        """Let the agent's parts hear that the game is over. A hung one is interrupted."""
        done = self.java.folder / DONE_FILE

        def ended() -> bool | None:
            return self.agent.exit_code is not None or done.exists() or None

        hung = bool(self._where_stuck())
        seconds = _LAST_GASP_SECONDS if hung else _GAME_OVER_SECONDS
        while wait_for(ended, watch, seconds) is None:
            if not self.is_held:
                self._cut_off = not hung and not self._late_slots
                self.agent.send_signal(signal.SIGTERM)
                wait_for(lambda: self.agent.exit_code, watch, _LAST_GASP_SECONDS)
                return
        done.unlink(missing_ok=True)

    def pass_on_agent(self) -> None:
        if self.agent.exit_code is None:
            self.agent.pass_on()

    def _faults(self, status: Status) -> list[str | None]:
        fault, log = read_if_there(self.java.folder / FAULT_FILE), self.agent.log
        faults = [fault, *self._deaths[:1], *super()._faults(status)]
        if status.late_slots > status.skipped_slots and not self._deaths:
            faults.append(f"{self._where_stuck()}the agent did not reply in time (see {log})")
        if self._cut_off:
            faults.append(f"game_over() took more than {_GAME_OVER_SECONDS} s (see {log})")
        return faults

    def _where_stuck(self) -> str:
        stacks = (read_if_there(self.java.folder / STACK_FILE) or "").split("Stack (")
        return next(filter(None, map(_as_traceback, reversed(stacks))), "")

    def _start_agent(self) -> Child:
        # -P keeps a user's own strategies.py or agent.py from hiding our packages.
        command = [sys.executable, "-P", "-m", "agent.broker.loop", self._settings.folder]
        log = Path(self._settings.folder) / LOG_FILE
        shared = self._settings.stays and has_only_our_parts(self._settings.broker)
        kind = Kind("agent", ()) if shared else None
        name = f"the agent of {self._label}"
        agent = self._processes.enter_context(Child(name, command, log, None, _ONE_THREAD, kind))
        self._brief(agent)
        return agent

    def _brief(self, agent: Child) -> None:
        for line in (([str(path) for path in sys.path], self.java.secret), self._settings):
            agent.tell(msgspec.json.encode(line).decode())


def has_only_our_parts(broker: str) -> bool:
    """Anyone else's might carry something over from one game to the next."""
    return all(part.is_built_in for part in entrant(broker).recipe.parts.values())


def _as_traceback(stack: str) -> str:
    """faulthandler lists the innermost call first. An agent that has caught up is in the link."""
    frames = [line for line in stack.splitlines() if line.startswith("  File ")]
    if not frames or any(str(Path("bridge", "link.py")) in frame for frame in frames):
        return ""
    return "\n".join(["Traceback (most recent call last):", *reversed(frames), ""])
