"""Child processes that cannot outlive us.

Each child holds the reading end of a pipe from this process and exits when it closes, which
the system sees to even if this process is killed outright.
"""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Self, TypeVar

from bridge.errors import BridgeError
from bridge.process import warm

T = TypeVar("T")
_POLL_SECONDS = 0.02
_SUPERVISOR = Path(__file__).with_name("supervisor.py")
_SUPERVISOR_SECONDS = 5
_FULL_DISK_BYTES = 2**20
_PR_SET_PDEATHSIG = 1
_JVM_REMARKS = ("WARNING: ", "NOTE: Picked up", "Picked up")
# In the C locale, or in one that is not installed, Java can open no path that is not ASCII.
JAVA_LOCALE = (
    {"LC_ALL": "C.UTF-8"}
    if sys.platform == "linux" and sys.getfilesystemencoding() in ("utf-8", "ascii")
    else {}
)


class Child:
    """A process that logs to a file, and is killed on leaving the `with` block.

    One that has a `kind` may be a warm one, so it must be told where its folder and its log are.
    """

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        log: Path,
        folder: Path | None = None,
        environment: Mapping[str, str] | None = None,
        kind: warm.Kind | None = None,
    ) -> None:
        self.name = name
        self.log = log
        self._kind, self._passed_on = kind, False
        log.touch()

        def start() -> subprocess.Popen[bytes]:
            with log.open("ab") as output:
                return subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    cwd=folder,
                    env={**os.environ, **(environment or {})},
                    start_new_session=True,  # Ctrl-C reaches only us, and we end it in order
                )

        self._process = (kind and warm.take(kind)) or _from_lasting_thread(start)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._passed_on:
            return
        if self.exit_code is None:
            with suppress(ProcessLookupError, PermissionError):  # it has just ended
                os.killpg(self.pid, signal.SIGKILL)
        self.let_go()

    @property
    def is_wanted(self) -> bool:
        """Whether a later game could use it."""
        return self._kind is not None and warm.is_wanted()

    def pass_on(self) -> None:
        """Leave it to the run's next game, if there is a run. It must be idle, and sound."""
        self._passed_on = self._kind is not None and warm.give(self._kind, self._process)

    def send_signal(self, number: int) -> None:
        self._process.send_signal(number)

    def tell(self, line: str) -> None:
        """Send a line down the pipe."""
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):  # it has ended, which `check` will say
            self._process.stdin.write(f"{line}\n".encode())
            self._process.stdin.flush()

    def wait(self) -> int:
        return self._process.wait()

    def let_go(self, seconds: float | None = None) -> int | None:
        """Close the pipe, and wait for the exit code that follows."""
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):
            self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self.exit_code

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def exit_code(self) -> int | None:
        return self._process.poll()

    def ending(self) -> str:
        code = self.exit_code or 0
        return f"was killed by signal {-code}" if code < 0 else f"stopped with exit code {code}"

    def check(self, when: str = "") -> None:
        """Raise if the process has ended."""
        if (code := self.exit_code) is not None:
            raise self.failure(self.ending() + when, quote_log=code >= 0)

    def failure(self, what: str, quote_log: bool = True) -> BridgeError:
        cause = last_words(self.log) if quote_log else ""
        if shutil.disk_usage(self.log).free < _FULL_DISK_BYTES:  # then the log cannot say so
            cause = "the disk is full"
        return BridgeError(f"{self.name} {what}{cause and ': '}{cause} (see {self.log})")


class Family(Child):
    """Someone else's program, which does not watch the pipe: a supervisor does so for it."""

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        log: Path,
        folder: Path,
        environment: Mapping[str, str],
    ) -> None:
        kept = [sys.executable, "-P", str(_SUPERVISOR), *command]
        super().__init__(name, kept, log, folder, {**JAVA_LOCALE, **environment})

    def __exit__(self, *_: object) -> None:
        try:
            self.let_go(_SUPERVISOR_SECONDS)
        finally:
            super().__exit__()


def _from_lasting_thread(start: Callable[[], subprocess.Popen[bytes]]) -> subprocess.Popen[bytes]:
    """`exit_with_parent` ties a child to the thread that started it, and the caller's may end."""
    if sys.platform != "linux":
        return start()
    started: Future[subprocess.Popen[bytes]] = Future()

    def start_and_stay() -> None:
        try:
            started.set_result(process := start())
        except Exception as error:
            started.set_exception(error)
            return
        with suppress(ChildProcessError):  # WNOWAIT leaves the exit code for Popen
            os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)

    threading.Thread(target=start_and_stay, daemon=True).start()
    try:
        return started.result()
    except KeyboardInterrupt:  # nobody will hold the child, so nobody else would end it
        if started.exception() is None:
            with started.result() as process:
                process.kill()
        raise


def last_words(log: Path) -> str:
    """The log's last line that is not part of a stack trace, nor a remark by the JVM."""
    lines = reversed(log.read_text(errors="replace").splitlines())
    said = (line for line in lines if line[:1].isalnum() and not line.startswith(_JVM_REMARKS))
    return "".join(filter(str.isprintable, next(said, "")[:200]))


def wait_for(result: Callable[[], T | None], watch: Callable[[], None], seconds: float) -> T | None:
    """Poll until there is a result, or give None at the time limit. `watch` raises to abort."""
    deadline = time.monotonic() + seconds
    while (found := result()) is None and time.monotonic() < deadline:
        watch()
        time.sleep(_POLL_SECONDS)
    return found


def read_if_there(path: Path) -> str | None:
    try:
        return path.read_text(errors="replace")
    except FileNotFoundError:
        return None


def exit_with_parent() -> SimpleQueue[bytes]:
    """For a Python child, as `Supervisor.exitWhenGone` is for Java. Gives the parent's lines."""
    lines: SimpleQueue[bytes] = SimpleQueue()

    def watch() -> None:
        for line in os.fdopen(0, "rb", closefd=False):  # sys.stdin's lock would hold up the exit
            lines.put(line)
        os._exit(0)

    if sys.platform == "linux":  # the thread cannot run while stuck code holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=watch, daemon=True).start()
    return lines
