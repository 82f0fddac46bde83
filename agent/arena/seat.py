"""One of our brokers in a game: a Java broker and the Python agent behind it."""

import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path

import msgspec

from agent.settings import AgentSettings
from bridge.broker import SECRET_VARIABLE, JavaBroker
from bridge.messages import Status
from bridge.process import Child, wait_for

_AGENT_START_SECONDS = 300  # the first start compiles the kernels
_AGENT_END_SECONDS = 10
# Games run side by side, and a seed must give the same sums on any machine.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Seat:
    """Starts both processes, which end with `processes`."""

    def __init__(self, processes: ExitStack, java: JavaBroker, settings: AgentSettings) -> None:
        self.java = processes.enter_context(java)
        self.agent = processes.enter_context(start_agent(settings, java.secret))

    def log_in(self, settings: Mapping[str, str], watch: Callable[[], None]) -> None:
        """Only once the agent is ready, so that its start-up costs no timeslot."""
        control = self.java.connect(watch)

        def connected() -> bool | None:
            self.agent.check()
            return control.status().agent_connected or None

        if wait_for(connected, watch, _AGENT_START_SECONDS) is None:
            raise self.agent.failure(f"did not start within {_AGENT_START_SECONDS} s")
        control.start(settings)

    def status(self) -> Status:
        self.java.check()
        status = self.java.connect().status()
        if status.failure is not None:
            raise self.java.failure(f"gave up: {status.failure}", quote_log=False)
        return status

    def finish(self, watch: Callable[[], None]) -> None:
        """Give the agent a moment to close its records; a hung one is not waited for."""
        wait_for(lambda: self.agent.exit_code, watch, _AGENT_END_SECONDS)


def start_agent(settings: AgentSettings, secret: str) -> Child:
    # -P keeps a user's own strategies.py or agent.py from hiding our packages.
    command = [sys.executable, "-P", "-m", "agent.loop", msgspec.json.encode(settings).decode()]
    log = Path(settings.folder) / "agent.log"
    return Child("the agent", command, log, environment={SECRET_VARIABLE: secret, **_ONE_THREAD})
