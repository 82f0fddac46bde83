"""Starts the Java broker and finds its two ports."""

import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import msgspec

from bridge.control import Control
from bridge.jvm import QUICK_COMPILER_ONLY, JavaProgram, Jvm
from bridge.process import read_if_there, wait_for
from bridge.server import OPENING_SECONDS

PORTS_FILE = "ports.json"
HOLD_FILE = "hold"  # while a seat's folder has it, a lock-step agent has no deadline
_START_SECONDS = 120
# The broker does too little for the optimising compiler to earn back its own time.
_OPTIONS = ("-Xms96m", "-XX:MetaspaceSize=128m", "-Xmx1g", QUICK_COMPILER_ONLY)


class Ports(msgspec.Struct, frozen=True):
    data_address: str
    control_port: int


def wait_for_ports(folder: Path, watch: Callable[[], None] = lambda: None) -> Ports | None:
    text = wait_for(lambda: read_if_there(folder / PORTS_FILE), watch, _START_SECONDS)
    return None if text is None else msgspec.json.decode(text, type=Ports)


class JavaBroker(Jvm):
    """A broker's JVM. It waits for `connect().start(...)` before logging in.

    Under lock-step Python has `lockstep_seconds` for each reply; on a real clock, half a timeslot.
    A `batched` broker must be among the server's `batched_seats`.
    """

    def __init__(
        self, folder: Path, lockstep_seconds: float | None = None, batched: bool = False
    ) -> None:
        self.folder = folder
        self.secret = secrets.token_hex(32)
        self._control: Control | None = None
        self._settings = {
            "lockstep": lockstep_seconds is not None,
            "batched": batched,
            "deadlineMillis": round(1000 * (lockstep_seconds or 0)),
            "openingMillis": 0 if lockstep_seconds is None else 1000 * OPENING_SECONDS,
        }
        (folder / PORTS_FILE).unlink(missing_ok=True)
        program = JavaProgram(
            "broker",
            "org.wavetac.broker.BrokerMain",
            ["shortcuts", "broker"] if batched else ["broker"],
            _OPTIONS,
            shared=batched,
        )
        super().__init__("the Java broker", program, folder)
        self._begin(self._settings, [self.secret])

        if hasattr(os, "SCHED_BATCH"):
            # JeroMQ's I/O thread spins for milliseconds if it preempts the thread that woke it.
            with suppress(OSError):
                os.sched_setscheduler(self.pid, os.SCHED_BATCH, os.sched_param(0))

    def connect(self, watch: Callable[[], None] | None = None) -> Control:
        if self._control is None:
            ports = wait_for_ports(self.folder, watch or self.check)
            if ports is None:
                raise self.failure(f"did not start within {_START_SECONDS} s")
            self._control = Control(ports.control_port, self.secret)
        return self._control

    def play_again(self) -> None:
        """After a game, make ready for another, with new ports."""
        (self.folder / PORTS_FILE).unlink()
        self.clear_away()
        self._begin(self._settings, [self.secret])

    def clear_away(self, sign: str = "") -> None:
        self._disconnect()
        super().clear_away(sign)

    def __exit__(self, fault: object = None, *_: object) -> None:
        self._disconnect()
        super().__exit__(fault)

    def _disconnect(self) -> None:
        if self._control is not None:
            self._control.close()
            self._control = None
