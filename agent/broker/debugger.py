"""Lets `breakpoint()` work in an agent, which has no terminal, through files in its seat's folder.

The agent leaves the debugger's output in the hold file, which also lifts every deadline. The
process that runs the game shows it, and leaves the user's answer.
"""

import os
import pdb
import sys
import time
from collections.abc import Callable
from pathlib import Path

from bridge.broker import HOLD_FILE
from bridge.process import read_if_there

ANSWER_FILE = "answer.txt"
_POLL_SECONDS = 0.02
_SKIPPED = (
    "a breakpoint() was skipped: it stops only a lock-step game on this machine, with input to "
    "read. wavetac replay stops at it too"
)


def read_prompt(seat: Path) -> str | None:
    """What the debugger has said, if it waits. It is then owed an `answer`."""
    return read_if_there(seat / HOLD_FILE)


def answer(seat: Path, line: str | None) -> None:
    """None says that there is no more input."""
    (seat / HOLD_FILE).unlink(missing_ok=True)
    _leave(seat / ANSWER_FILE, "" if line is None else f"{line}\n")


def catch_breakpoints(seat: Path, attended: bool, remark: Callable[[str], None]) -> None:
    console = _Console(seat, attended, remark)

    def stop(*_: object, **__: object) -> None:
        if os.environ.get("PYTHONBREAKPOINT") == "0":
            return
        if not console.attended:
            remark(_SKIPPED)
            return
        debugger = pdb.Pdb(stdin=console, stdout=console, nosigint=True)  # type: ignore[arg-type]
        debugger.use_rawinput = False
        debugger.set_trace(sys._getframe(1))

    sys.breakpointhook = pdb.set_trace = stop


class _Console:
    def __init__(self, seat: Path, attended: bool, remark: Callable[[str], None]) -> None:
        self.attended = attended
        self._seat, self._remark = seat, remark
        self._unsaid = ""

    def write(self, text: str) -> None:
        self._unsaid += text

    def flush(self) -> None:
        pass

    def readline(self) -> str:
        _leave(self._seat / HOLD_FILE, self._unsaid)
        self._unsaid = ""
        while (line := read_if_there(self._seat / ANSWER_FILE)) is None:
            time.sleep(_POLL_SECONDS)
        (self._seat / ANSWER_FILE).unlink()
        if not line:
            self.attended = False
            self._remark(_SKIPPED)
        return line or "continue\n"


def _leave(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.part")
    draft.write_text(text, errors="replace")
    draft.replace(path)
