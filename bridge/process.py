"""Child processes that cannot outlive us.

Each child holds the reading end of a pipe from this process and exits when it closes, which
the system sees to even if this process is killed outright.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self, TypeVar

from bridge.errors import BridgeError

T = TypeVar("T")
_POLL_SECONDS = 0.05


class Child:
    """A process that logs to a file, and is killed on leaving the `with` block."""

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        log: Path,
        folder: Path | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.name = name
        self.log = log
        with log.open("ab") as output:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=folder,
                env={**os.environ, **(environment or {})},
                start_new_session=True,  # Ctrl-C reaches only us, and we end it in order
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self.let_go()

    def let_go(self, seconds: float | None = None) -> int | None:
        """Close the pipe, and wait for the exit code that follows."""
        assert self._process.stdin is not None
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

    def check(self) -> None:
        """Raise if the process has ended."""
        code = self.exit_code
        if code is not None:
            killed = code < 0
            raise self.failure(f"was killed by signal {-code}" if killed else "stopped", not killed)

    def failure(self, what: str, quote_log: bool = True) -> BridgeError:
        cause = last_words(self.log) if quote_log else ""
        return BridgeError(f"{self.name} {what}{cause and ': '}{cause} (see {self.log})")


def last_words(log: Path) -> str:
    """The log's last line that is not part of a stack trace."""
    lines = log.read_text(errors="replace").splitlines()
    return next((line[:200] for line in reversed(lines) if line[:1].isalnum()), "")


def wait_for(result: Callable[[], T | None], watch: Callable[[], None], seconds: float) -> T | None:
    """Poll until there is a result, or give None at the time limit. `watch` raises to abort."""
    deadline = time.monotonic() + seconds
    while (found := result()) is None and time.monotonic() < deadline:
        watch()
        time.sleep(_POLL_SECONDS)
    return found


def read_if_there(path: Path) -> str | None:
    return path.read_text() if path.exists() else None


def exit_with_parent() -> None:
    """For a Python child: the counterpart of `Supervisor.exitWhenGone` in Java."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
