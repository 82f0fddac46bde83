"""One run, whose games pass their processes on."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from agent.arena.game import GameSpec, play_game
from bridge.boot import boot_record
from bridge.errors import BridgeError
from bridge.process.warm import kept_warm
from bridge.weather import default_weather
from tests.bridge.processes import eventually, processes_in

pytestmark = [pytest.mark.server, pytest.mark.cold]

FIRST = GameSpec("first", 1, ("enhanced", "baseline:retail=menu"), 8)
OWN_PART = b"""
from strategies.wholesale.random_escalation import RandomEscalation

class Mine(RandomEscalation):
    print("loaded")
"""
OTHER = GameSpec(
    "other",
    1,
    ("baseline", "baseline:wholesale=mine.py:Mine", "baseline"),
    4,
    own_code={"mine.py": OWN_PART},
)


def children(word=""):
    found = set()
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if word in " ".join(child.cmdline()):
                found.add(child)
    return found


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("résultats 100% #")
    seen = SimpleNamespace(folder=folder, results={}, kept={}, threads={}, before=children())

    def play(name, spec, progress=lambda _: None):
        try:
            seen.results[name] = play_game(spec, folder / name, progress)
        except BridgeError as failure:
            seen.results[name] = failure
        seen.kept[name] = children() - seen.before
        seen.threads[name] = [thread_names(jvm) for jvm in children("org.wavetac") - seen.before]

    def kill_broker(played):
        for broker in children("BrokerMain") - seen.before if played else ():
            with suppress(psutil.Error):
                broker.kill()

    boot_record(1, default_weather())
    play("cold", FIRST)  # which also leaves the class archives
    with kept_warm():
        play("other", OTHER)
        play("warm", FIRST)
        play("other again", OTHER)
        play("failed", GameSpec("long", 1, OTHER.brokers[:1] * 3, 500), kill_broker)
    seen.left = children() - seen.before
    return seen


def thread_names(process):
    with suppress(FileNotFoundError):
        tasks = (f"/proc/{process.pid}/task/{thread.id}/comm" for thread in process.threads())
        return [Path(task).read_text() for task in tasks]
    return []


def records(folder):
    names = ("market/*.csv", "seat*/orders.csv", "seat*/fills.csv")
    paths = [path for name in names for path in folder.glob(name)]
    return {path.relative_to(folder): path.read_bytes() for path in paths}


@pytest.mark.parametrize("pair", [("cold", "warm"), ("other", "other again")])
def test_a_game_is_the_same_whatever_its_processes_played_before(run, pair):
    first, second = pair
    assert run.results[first].seats == run.results[second].seats
    assert records(run.folder / first) == records(run.folder / second) != {}


def test_processes_go_from_game_to_game_but_a_users_part_gets_a_fresh_python(run):
    assert len(run.kept["other"]) == 1 + 3 + 2
    assert run.kept["other"] == run.kept["warm"] == run.kept["other again"]
    assert (run.folder / "other again/seat2/agent.log").read_text() == "loaded\n"


def test_an_idle_jvm_keeps_no_thread_of_its_games(run):
    names = {name for jvm in run.threads["other again"] for name in jvm}
    assert not [name for name in names if name.startswith(("ActiveMQ Conn", "session", "taskEx"))]


def test_no_process_outlives_a_failure_or_the_run(run):
    assert "failed/seat" in str(run.results["failed"])
    assert not run.kept["cold"]
    assert not run.kept["failed"] & run.kept["other again"]
    assert not run.left


def test_a_run_in_the_c_locale_plays_in_any_folder_and_leaves_nothing_if_killed(tmp_path):
    script = f"""
import os, pathlib
from agent.arena.game import GameSpec, play_game
from bridge.process.warm import kept_warm
with kept_warm():
    for name in "ab":
        play_game(GameSpec("g", 1, ("baseline",), 2), pathlib.Path("résultats", name), int)
    os.kill(os.getpid(), {int(signal.SIGKILL)})
"""
    command, environment = [sys.executable, "-c", script], os.environ | {"LC_ALL": "C"}
    assert subprocess.run(command, cwd=tmp_path, env=environment).returncode == -signal.SIGKILL
    assert (tmp_path / "résultats/b/seat1/slots.csv").is_file()
    eventually(lambda: processes_in(tmp_path) == [], seconds=15)
