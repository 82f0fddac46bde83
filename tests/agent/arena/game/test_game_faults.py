"""Broken strategies, killed processes and a taken port, on the real server."""

import socket
from contextlib import chdir

import pytest

from agent.arena.game import GameSpec, play_game
from bridge.errors import BridgeError
from tests.agent.arena import odd_parts
from tests.bridge.processes import processes_in

pytestmark = [pytest.mark.server, pytest.mark.cold]


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    parts = odd_parts.Raises, odd_parts.ReturnsNan, odd_parts.Hangs
    brokers = tuple(odd_parts.broker("wholesale", part) for part in parts)
    folder = tmp_path_factory.mktemp("broken")
    with chdir(odd_parts.ROOT):
        spec = GameSpec("broken", 1, brokers, 10, lockstep_deadline_seconds=2)
        return play_game(spec, folder, lambda played: None).seats, folder


def test_an_exception_costs_its_slots_and_is_shown_once(broken):
    (seat, _, _), folder = broken
    assert (seat.late_slots, seat.fallback_slots) == (0, 3)
    assert "1 / 0" in seat.fault
    assert seat.fault.count("ZeroDivisionError") == 1
    assert (folder / "seat1" / "agent.log").read_text().count("ZeroDivisionError") == 1


def test_nan_costs_its_slot_and_is_named(broken):
    (_, seat, _), _ = broken
    assert (seat.late_slots, seat.fallback_slots) == (0, 1)
    assert "mwh=nan" in seat.fault


def test_a_hang_costs_the_rest_of_the_game_and_shows_where_it_is(broken):
    (_, _, seat), folder = broken
    assert (seat.late_slots, seat.fallback_slots) == (6, 6)
    *_, innermost, verdict = seat.fault.splitlines()
    assert "odd_parts.py" in innermost
    assert innermost.endswith("in orders")
    assert verdict.startswith("the agent did not reply in time")
    assert len((folder / "seat3" / "slots.csv").read_text().splitlines()) == 1 + 4
    assert processes_in(folder) == []


@pytest.mark.parametrize(
    ("word", "name", "log"),
    [
        ("ServerMain", "the server", "server.log"),
        ("BrokerMain", "the Java broker", "broker.log"),
        ("agent.broker.loop", "the agent of baseline", "agent.log"),
    ],
)
def test_a_killed_process_fails_the_game_and_leaves_no_other(tmp_path, word, name, log):
    def kill(played):
        if played:
            for process in processes_in(tmp_path, word):
                process.kill()

    with pytest.raises(BridgeError, match=rf"^{name} was killed by signal 9 \(see .*{log}\)$"):
        play_game(GameSpec("killed", 1, ("baseline",), 500), tmp_path, kill)
    assert processes_in(tmp_path) == []


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        port = squatter.getsockname()[1]
        spec = GameSpec("taken", 1, ("baseline",), 2, jms_port=port)
        with pytest.raises(BridgeError, match=rf"127\.0\.0\.1:{port}: is the port taken\? \(see "):
            play_game(spec, tmp_path, lambda played: None)
    assert processes_in(tmp_path) == []
