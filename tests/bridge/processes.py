"""Finds a game's processes, which all either work in its folder or name it."""

import time
from contextlib import suppress

import psutil


def processes_in(folder, word=""):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            command = " ".join(process.cmdline())
            if word in command and (str(folder) in command or str(folder) in process.cwd()):
                found.append(process)
    return found


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"it did not happen within {seconds} s"
        time.sleep(0.02)
    return found
