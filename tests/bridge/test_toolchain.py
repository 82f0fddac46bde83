"""Each case runs in a process of its own, since the toolchain remembers what it finds."""

import os
import subprocess
import sys

import pytest

from bridge.toolchain import find_jdk
from tests.bridge.processes import eventually, processes_in

BUILD = "from bridge.toolchain import java_build; print(java_build())"
DOCTOR = "import typer; from agent.cli.doctor import doctor; typer.run(doctor)"


@pytest.fixture
def machine(tmp_path):
    """Starts Python where the only programs are the given scripts."""
    programs = tmp_path / "bin"
    programs.mkdir()

    def start(code, *arguments, jdk=True, cache=tmp_path / "cache", **scripts):
        for name, script in scripts.items():
            if not (programs / name).exists():
                (programs / name).write_text(f"#!/bin/sh\nPATH=/bin:/usr/bin\n{script}\n")
                (programs / name).chmod(0o755)
        home = str(find_jdk().home) if jdk else ""
        settings = {"PATH": str(programs), "JAVA_HOME": home, "WAVETAC_CACHE": str(cache)}
        return subprocess.Popen(
            [sys.executable, "-c", code, *arguments],
            env=os.environ | settings,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return start


def java_saying(version):
    return f"echo '  java.home = /nowhere\n  java.version = {version}' >&2"


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"jdk": False}, "no Java in the PATH: install a JDK, 17 or newer"),
        ({"jdk": False, "java": java_saying("1.8.0_392")}, "is Java 1.8.0_392: install a JDK"),
        ({"jdk": False, "java": java_saying("21.0.1")}, "runtime with no compiler: install a JDK"),
        ({"jdk": False, "java": "exit 1"}, "does not start: install a JDK"),
        ({}, "no Maven in the PATH: install it"),
        ({"mvn": "echo Could not transfer artifact; exit 1"}, "check the network (see "),
        ({"cache": "/dev/null/cache"}, "set WAVETAC_CACHE to another folder"),
    ],
)
def test_what_is_missing_is_named_with_its_remedy(machine, setting, cause):
    assert cause in machine(BUILD, **setting).communicate()[1].splitlines()[-1]


def test_builds_that_start_together_run_maven_once(machine, tmp_path):
    maven = f"echo ran >> {tmp_path}/runs; sleep 1"
    builders = [machine(BUILD, mvn=maven) for _ in range(3)]
    assert len({builder.communicate()[0] for builder in builders}) == 1
    assert [builder.returncode for builder in builders] == [0, 0, 0]
    assert (tmp_path / "runs").read_text() == "ran\n"


def test_a_killed_build_takes_maven_with_it_and_is_begun_again(machine, tmp_path):
    maven = f"[ -e {tmp_path}/tried ] && exit 0; touch half-built {tmp_path}/tried; sleep 999"
    with machine(BUILD, mvn=maven) as builder:
        eventually((tmp_path / "tried").exists)
        builder.kill()
    eventually(lambda: processes_in(tmp_path / "cache") == [], seconds=15)
    machine(BUILD).communicate()
    assert len(list(tmp_path.glob("cache/java/*/built"))) == 1
    assert list(tmp_path.glob("cache/java/*/half-built")) == []


def test_doctor_lists_every_failure_and_exits_with_1(machine):
    doctor = machine(DOCTOR, jdk=False, mvn="exit 1")
    lines = doctor.communicate()[0].splitlines()
    assert lines[0].startswith("FAILED  JDK: no Java in the PATH")
    assert lines[1].startswith("FAILED  Maven: ")
    assert "ok      weather: 8,760 measured hours" in lines
    assert lines[-1] == "skipped trial game"
    assert doctor.returncode == 1


@pytest.mark.server
def test_doctor_plays_a_game_on_a_sound_machine():
    doctor = subprocess.run([sys.executable, "-c", DOCTOR], capture_output=True, text=True)
    assert doctor.stdout.splitlines()[-1].startswith("ok      trial game: 3 timeslots")
    assert doctor.returncode == 0
