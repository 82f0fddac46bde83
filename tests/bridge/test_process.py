import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from bridge.process import Child
from tests.bridge.processes import eventually

ECHO = """
from bridge.process import exit_with_parent
lines = exit_with_parent()
print("ready", flush=True)
while True:
    print(lines.get().decode(), flush=True)
"""


def test_a_child_outlives_the_thread_that_started_it(tmp_path):
    def start():
        command = [sys.executable, "-c", ECHO]
        child = Child("echo", command, tmp_path / "log", Path(__file__).parents[2])
        eventually(lambda: "ready" in child.log.read_text())
        return child

    with ThreadPoolExecutor(1) as thread:
        started = thread.submit(start)
    with started.result() as child:
        child.tell("still here")
        eventually(lambda: child.exit_code or "still here" in child.log.read_text())
        assert child.let_go() == 0


def test_a_program_that_cannot_start_raises_in_the_caller(tmp_path):
    with pytest.raises(FileNotFoundError):
        Child("absent", [str(tmp_path / "absent")], tmp_path / "log")
