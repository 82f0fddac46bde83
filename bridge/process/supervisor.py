"""Runs someone else's program, and kills it with all that it started once standard input closes.

Our own programs watch that pipe themselves. Usage: supervisor.py COMMAND...
"""

import ctypes
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import NoReturn

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_CANNOT_START = 127
_KILLED_BY_SIGNAL = 128  # plus its number, as in a shell


def main(command: list[str]) -> NoReturn:
    if sys.platform == "linux":  # orphans become our children, so a daemon cannot slip away
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    no_input = (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)
    try:
        first = os.posix_spawnp(
            command[0], command, os.environ, file_actions=[no_input], setsigdef=[signal.SIGPIPE]
        )
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr)
        sys.exit(_CANNOT_START)
    signal.signal(signal.SIGTERM, lambda number, _: _end_all(_KILLED_BY_SIGNAL + number))
    threading.Thread(target=_watch_input, daemon=True).start()
    # A script may start the real program in the background and return, so success is not the end.
    with suppress(ChildProcessError):
        while True:
            pid, status = os.wait()
            if pid == first and (code := os.waitstatus_to_exitcode(status)):
                _end_all(code if code > 0 else _KILLED_BY_SIGNAL - code)
    _end_all(0)


def _watch_input() -> None:
    while os.read(0, 1):
        pass
    _end_all(_KILLED_BY_SIGNAL + signal.SIGKILL)


def _end_all(code: int) -> NoReturn:
    while living := [child for child in psutil.Process().children(True) if _is_alive(child)]:
        for child in living:
            with suppress(psutil.NoSuchProcess):
                child.kill()
    with suppress(ChildProcessError):
        while True:
            os.wait()
    os._exit(code)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


if __name__ == "__main__":
    main(sys.argv[1:])
