"""Nothing is deleted or overwritten that wavetac did not write."""

from contextlib import ExitStack

import pytest

from agent.arena.experiment import play
from agent.arena.game import Game, GameSpec
from agent.arena.game.folder import claim, remove_full_logs
from agent.arena.runners.worker import Shipment, play_shipped, unpack
from tests.bridge.test_boot import RECORD

SPEC = GameSpec("game", 1, ("baseline",), 3)
# As the first release wrote them.
PROPERTIES = """server.weatherService.serverUrl = http://127.0.0.1:48161/
server.weatherService.blocking = true
common.competition.minimumTimeslotCount = 30
common.competition.expectedTimeslotCount = 30
common.competition.simulationTimeslotSeconds = 3600
"""
MINE = ["thesis.tex", "seat1/notes.txt", "log/mine.state", "data/slots.csv", "seats/slots.csv"]


def write(folder, names, text="mine"):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.mark.parametrize(
    "name",
    ["server.properties", "result.json", "seat1/orders.csv", "log/powertac-sim-0.state", "abort"],
)
def test_a_game_refuses_to_replace_someone_elses_file(name, tmp_path):
    write(tmp_path / "mine", [*MINE, name])
    (tmp_path / "boot.xml").write_text(RECORD)
    with ExitStack() as processes, pytest.raises(ValueError, match=f"would replace .*{name}"):
        Game(processes, SPEC, tmp_path / "mine", tmp_path / "boot.xml")
    assert contents(tmp_path / "mine") == dict.fromkeys([*MINE, name], "mine")


@pytest.mark.parametrize("played_before", [False, True])
def test_room_is_made_for_a_game_beside_the_users_files(played_before, tmp_path):
    write(tmp_path, MINE)
    if played_before:
        write(tmp_path, ["outcome.json", "seat1/slots.csv", "seat2/log/broker1.trace"])
        write(tmp_path, ["server.properties"], PROPERTIES)
    claim(tmp_path)
    assert contents(tmp_path) == dict.fromkeys(MINE, "mine")
    assert not (tmp_path / "seat2").exists()


def test_a_link_is_not_followed_to_someone_elses_files(tmp_path):
    write(tmp_path, ["elsewhere/slots.csv"])
    write(tmp_path, ["game/server.properties"], PROPERTIES)
    (tmp_path / "game/seat1").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(ValueError, match="is a link"):
        claim(tmp_path / "game")
    assert contents(tmp_path / "elsewhere") == {"slots.csv": "mine"}


def test_a_rival_loses_only_the_logs_of_broker_core(tmp_path):
    write(tmp_path, ["log/broker1.trace", "log/broker1.state", "log/learnt.model"])
    remove_full_logs(tmp_path)
    assert list(contents(tmp_path)) == ["log/learnt.model"]


def test_a_game_played_again_keeps_what_the_user_put_beside_it(fake_games, tmp_path):
    play("baseline", timeslots=2, out=tmp_path)
    game = tmp_path / "games/seed1"
    write(game, [*MINE, "seat1/fault.txt"])
    (game / "result.json").unlink()
    play("baseline", timeslots=2, out=tmp_path)
    assert {name for name, text in contents(game).items() if text == "mine"} == set(MINE)


def test_a_game_from_a_cluster_replaces_no_file(fake_games, tmp_path):
    parcel = play_shipped(SPEC, Shipment.for_games([SPEC], "topic"), tmp_path, print)
    write(tmp_path / "home", ["notes.txt", "seat1/fills.csv"])
    unpack(parcel.archive, tmp_path / "home")
    found = contents(tmp_path / "home")
    assert (found["notes.txt"], found["seat1/fills.csv"]) == ("mine", "mine")
    assert "seat1/slots.csv" in found
