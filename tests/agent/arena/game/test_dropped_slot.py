import csv
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from msgspec.structs import astuple

from agent.arena.game import GameSpec, play_game
from bridge.boot import boot_record
from bridge.toolchain import classpath, find_jdk
from bridge.weather import default_weather

SOURCE = Path(__file__).parents[3] / "faulty_model" / "ThrowsOnce.java"


@pytest.mark.server
def test_a_slot_that_the_server_drops_is_counted_and_costs_the_brokers_nothing(
    tmp_path, monkeypatch
):
    boot_record(1, default_weather())
    javac = find_jdk().home / "bin" / "javac"
    options = ["-proc:none", "-cp", classpath("server"), "-d", tmp_path / "classes"]
    subprocess.run([javac, *options, SOURCE], check=True)
    jar = shutil.make_archive(tmp_path / "faulty", "zip", tmp_path / "classes")

    def with_faulty_model(*modules):
        return classpath(*modules) + (os.pathsep + jar) * ("server" in modules)

    monkeypatch.setattr("bridge.jvm.classpath", with_faulty_model)
    monkeypatch.setattr("bridge.jvm.java_build", lambda: tmp_path)  # for its class archives
    result = play_game(GameSpec("g", 1, ("enhanced",), 10), tmp_path / "game", lambda _: None)

    (seat,) = result.seats
    assert (result.dropped_slots, seat.late_slots, seat.fallback_slots) == (1, 0, 0)
    assert sum(astuple(seat.accounts)[:6]) == pytest.approx(seat.profit, abs=0.01)
    with (tmp_path / "game" / "seat1" / "slots.csv").open() as file:
        timeslots = [int(row["timeslot"]) for row in csv.DictReader(file)]
    assert timeslots == [*range(360, 364), *range(365, 371)]
