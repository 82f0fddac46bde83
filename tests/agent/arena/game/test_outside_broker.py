import shlex
import subprocess
import sys
import zipfile
from contextlib import chdir

import pytest
from msgspec.structs import astuple

from agent.arena.game import GameSpec, play_game
from agent.arena.game.outside_broker import OutsideBroker, outside_command
from bridge.errors import BridgeError
from bridge.toolchain import find_jdk
from tests.agent.arena import odd_parts
from tests.bridge.processes import eventually, processes_in
from tests.rival.jar import LIGHT_JAVA, build_rival

pytestmark = pytest.mark.cold


@pytest.fixture(scope="module")
def jar(tmp_path_factory):
    return build_rival(tmp_path_factory.mktemp("rival"))


@pytest.fixture(scope="module")
def game(jar, tmp_path_factory):
    """Ours, then rivals that play well, hang, die, crash and throw.

    The first is set up for another server.
    """
    prefix = "samplebroker.core.powerTacBroker"
    jar.with_name("broker.properties").write_text(
        f"{prefix}.username = theirs\n{prefix}.jmsBrokerUrl = nowhere\n{prefix}.tourneyUrl = none\n"
    )
    java = shlex.quote(str(find_jdk().java))
    faults = "-Drival.sleepSeconds=9999", "-Drival.dies=true"
    faults += "-Drival.crashes=true", "-Drival.throws=true"
    rivals = (jar.name, *(f"{java} {fault} -jar '{jar.name}'" for fault in faults))
    spec = GameSpec("rivals", 1, ("baseline",), 8, rivals=rivals, lockstep_deadline_seconds=3)
    folder = tmp_path_factory.mktemp("game")
    with chdir(jar.parent), pytest.MonkeyPatch.context() as patch:
        patch.setenv("JDK_JAVA_OPTIONS", LIGHT_JAVA)
        return play_game(spec, folder, lambda played: None).seats, folder


@pytest.mark.server
def test_a_jar_plays_in_lock_step_and_its_balance_is_logged(game, jar):
    (ours, rival, *_), _ = game
    assert (ours.broker, ours.late_slots, ours.fault) == ("baseline", 0, None)
    assert (rival.broker, rival.late_slots, rival.fault) == (jar.name, 0, None)
    assert abs(rival.profit) > 100


@pytest.mark.server
def test_rivals_that_hang_or_die_are_flagged_and_the_game_goes_on(game):
    (_, _, hung, dead, *_), _ = game
    assert hung.late_slots == dead.late_slots == 6
    assert hung.fault.startswith("the rival in seat3 did not act in time in 6 timeslots (see ")
    assert dead.fault.startswith("the rival in seat4 stopped with exit code 3 after ")


@pytest.mark.server
def test_a_rival_that_crashes_with_exit_code_0_drops_out_and_its_exception_is_shown(game):
    crashed = game[0][4]
    ending, exception, frame, *_ = crashed.fault.splitlines()
    assert ending.startswith("the rival in seat5 stopped with exit code 0 after ")
    assert exception.endswith("java.lang.IllegalStateException: no model was loaded")
    assert "MinimalRival.misbehave" in frame
    assert [seat.dropped_out for seat in game[0]] == [False, False, True, True, True, False]


@pytest.mark.server
def test_exceptions_in_a_rivals_trace_log_are_counted_before_it_is_deleted(game):
    seats, folder = game
    assert [seat.exceptions for seat in seats] == [0, 0, 0, 0, 0, 8]
    (first,) = seats[5].first_exceptions
    assert "IllegalArgumentException: cannot count" in first
    assert "MinimalRival.handleMessage" in first
    assert not (folder / "seat6" / "log").exists()


@pytest.mark.server
def test_the_accounts_of_rivals_that_hang_or_die_are_whole(game):
    for seat in game[0]:
        assert sum(astuple(seat.accounts)[:6]) == pytest.approx(seat.profit, abs=0.01)


@pytest.mark.server
def test_rivals_leave_nothing_behind(game, jar):
    _, folder = game
    assert processes_in(folder) == []
    assert not (jar.parent / "log").exists()
    assert not (folder / "seat2" / "log").exists()


@pytest.mark.server
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("sleep 999", "did not log in within 3 s"),
        ("echo no licence; exit 4", "stopped with exit code 4 before logging in: no licence"),
    ],
)
def test_a_login_that_never_comes_gets_one_line(tmp_path, script, cause):
    spec = GameSpec("x", 1, ("baseline",), 2, rivals=(f"sh -c '{script}'",), login_seconds=3)
    with pytest.raises(BridgeError) as failure:
        play_game(spec, tmp_path, lambda played: None)
    assert str(failure.value) == f"the rival in seat2 {cause} (see {tmp_path}/seat2/rival.log)"
    assert processes_in(tmp_path) == []


@pytest.mark.server
def test_everything_dies_with_a_killed_wavetac(jar, tmp_path):
    """Even a rival's daemon, and an agent that is stuck with the interpreter's lock."""
    java = shlex.join([str(find_jdk().java), *LIGHT_JAVA.split(), "-jar", str(jar)])
    launcher = tmp_path / "launch.sh"
    launcher.write_text(f'#!/bin/sh\n(setsid sleep 999 &)\n{java} "$@" &\n')
    launcher.chmod(0o755)
    stuck = odd_parts.broker("wholesale", odd_parts.HoldsTheInterpreter)
    spec = GameSpec("killed", 1, (stuck,), 99, rivals=(str(launcher),))
    folder = tmp_path / "game"
    imports = "from pathlib import Path; from agent.arena.game import GameSpec, play_game"
    script = f"{imports}; play_game({spec}, Path({str(folder)!r}), int)"
    log = folder / "seat1" / "agent.log"
    with subprocess.Popen([sys.executable, "-c", script], cwd=odd_parts.ROOT) as wavetac:
        try:
            eventually(lambda: log.exists() and "stuck" in log.read_text())
            assert processes_in(folder, "sleep 999")
        finally:
            wavetac.kill()
    eventually(lambda: processes_in(folder) == [], seconds=15)


def test_relative_paths_are_found_from_the_rivals_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lib").mkdir()
    (tmp_path / "sh").mkdir()
    zipfile.ZipFile(tmp_path / "a b.jar", "w").close()
    assert outside_command("a b.jar")[1:] == ["-jar", f"{tmp_path}/a b.jar"]
    assert outside_command("sh -cp 'a b.jar:lib/*' tcp://host:1 Main") == [
        *("sh", "-cp", f"{tmp_path}/a b.jar:{tmp_path}/lib/*", "tcp://host:1", "Main")
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs a jar or a command"),
        ("absent.jar", "is missing or is not a jar"),
        ("absent --fast", "absent is not a jar or a program"),
        ("sh 'unclosed", "No closing quotation"),
    ],
)
def test_a_rival_that_cannot_run_is_refused_before_any_game(text, cause):
    with pytest.raises(ValueError, match=cause):
        outside_command(text)


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("echo $HOME; `id` > x", "$HOME; `id` > x --jms-url URL ", " --interactive\n"),
        ("echo '-Dexec.args={args}' last", "-Dexec.args=--jms-url URL ", " --interactive last\n"),
    ],
)
def test_a_command_gets_our_arguments_and_no_shell(tmp_path, text, start, end):
    with OutsideBroker(text, "seat2", tmp_path / "seat2", "URL", lockstep=True) as rival:
        assert rival.wait() == 0
    assert rival.log.read_text().startswith(start)
    assert rival.log.read_text().endswith(end)
