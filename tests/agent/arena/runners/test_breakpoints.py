import time

import pytest
from msgspec.structs import replace

from agent.arena.experiment import play
from agent.arena.game import play_game
from agent.workbench.replaying import replay
from tests.agent.arena import odd_parts

pytestmark = pytest.mark.server
STOPS = odd_parts.broker("wholesale", odd_parts.Stops)


@pytest.fixture
def play_with(monkeypatch, tmp_path):
    """With deadlines of 1 s for an agent and 2 s at the server."""

    def hurried(spec, folder, progress):
        return play_game(replace(spec, lockstep_deadline_seconds=1), folder, progress)

    def play_with(typed):
        monkeypatch.setattr("builtins.input", typed)
        return play(STOPS, timeslots=5, out=tmp_path)

    monkeypatch.chdir(odd_parts.ROOT)
    monkeypatch.setattr("agent.arena.runners.local.play_game", hurried)
    return play_with


def test_a_live_game_waits_at_a_breakpoint_for_as_long_as_it_takes(play_with, capsys):
    lines = iter(["p answer", "answer = 3000", "continue"])

    def slowly():
        time.sleep(1.5)
        return next(lines)

    results = play_with(slowly)
    assert results.flagged == ()
    assert "(Pdb) 2172\n" in capsys.readouterr().err
    assert list(results.records("orders")["mwh"]) == [3]


def test_with_no_input_the_game_goes_on_and_says_so(play_with, monkeypatch):
    def nothing():
        raise EOFError

    results = play_with(nothing)
    assert results.flagged == ()
    assert results.games[0].seats[0].remarks[0].startswith("a breakpoint() was skipped")
    stops = []
    monkeypatch.setattr("sys.breakpointhook", lambda: stops.append("here"))
    assert replay(results.folder / "games/seed1/seat1").first_difference is None
    assert stops == ["here"]
