"""One of our brokers in a game: a Java broker and the Python agent behind it."""

import signal
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path

import msgspec

from agent.settings import FAULT_FILE, STACK_FILE, AgentSettings
from bridge.broker import SECRET_VARIABLE, JavaBroker
from bridge.errors import BridgeError
from bridge.messages import Status
from bridge.process import Child, read_if_there, wait_for

_AGENT_START_SECONDS = 300  # the first start compiles the kernels
_AGENT_END_SECONDS = 10
_LAST_GASP_SECONDS = 2
# Games run side by side, and a seed must give the same sums on any machine.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Seat:
    """Starts both processes, which end with `processes`."""

    def __init__(self, processes: ExitStack, java: JavaBroker, settings: AgentSettings) -> None:
        self._processes = processes
        self._settings = settings
        self._deaths: list[str] = []
        self._late_slots = 0
        self.java = processes.enter_context(java)
        self.agent = self._start_agent()

    def log_in(self, settings: Mapping[str, str], watch: Callable[[], None]) -> None:
        """Only once the agent is ready, so that its start-up costs no timeslot."""
        control = self.java.connect(watch)

        def connected() -> bool | None:
            self.agent.check()
            return self.status().agent_connected or None

        if wait_for(connected, watch, _AGENT_START_SECONDS) is None:
            raise self.agent.failure(f"did not start within {_AGENT_START_SECONDS} s")
        control.start(settings)

    def check(self) -> None:
        """Raise if either process has died. The agent leaves by itself when the game is over."""
        self.java.check()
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
        try:
            status = self.java.connect().status()
        except BridgeError as error:
            wait_for(lambda: None, self.java.check, _LAST_GASP_SECONDS)
            raise self.java.failure("stopped answering") from error
        # It writes down where it is stuck. One that is starting afresh would die of the signal.
        if status.late_slots > self._late_slots and not self._deaths:
            self.agent.send_signal(signal.SIGUSR1)
        self._late_slots = status.late_slots
        return status

    def finish(self, watch: Callable[[], None]) -> None:
        """Give the agent a moment to close its records. A hung one is interrupted."""
        seconds = _LAST_GASP_SECONDS if self._where_stuck() else _AGENT_END_SECONDS
        if wait_for(lambda: self.agent.exit_code, watch, seconds) is None:
            self.agent.send_signal(signal.SIGTERM)
            wait_for(lambda: self.agent.exit_code, watch, _LAST_GASP_SECONDS)

    def fault(self, status: Status) -> str | None:
        """The first cause of each kind of trouble that this seat had."""
        folder, log = self.java.folder, self.agent.log
        faults = [read_if_there(folder / FAULT_FILE), *self._deaths[:1]]
        if status.refusal is not None:
            faults.append(f"the Java broker refused {status.refusal}")
        if status.late_slots and not self._deaths:
            faults.append(f"{self._where_stuck()}the agent did not reply in time (see {log})")
        return "\n".join(fault.rstrip() for fault in faults if fault) or None

    def _where_stuck(self) -> str:
        stacks = (read_if_there(self.java.folder / STACK_FILE) or "").split("Stack (")
        return next(filter(None, map(_as_traceback, reversed(stacks))), "")

    def _start_agent(self) -> Child:
        settings = msgspec.json.encode(self._settings).decode()
        # -P keeps a user's own strategies.py or agent.py from hiding our packages.
        command = [sys.executable, "-P", "-m", "agent.loop", settings]
        log = Path(self._settings.folder) / "agent.log"
        environment = {SECRET_VARIABLE: self.java.secret, **_ONE_THREAD}
        name = f"the agent of {self._settings.broker}"
        return self._processes.enter_context(Child(name, command, log, environment=environment))


def _as_traceback(stack: str) -> str:
    """faulthandler lists the innermost call first. An agent that has caught up is in the link."""
    frames = [line for line in stack.splitlines() if line.startswith("  File ")]
    if not frames or any(str(Path("bridge", "link.py")) in frame for frame in frames):
        return ""
    return "\n".join(["Traceback (most recent call last):", *reversed(frames), ""])
