import shutil
from pathlib import Path

import pandas as pd
import pytest

from agent.arena.experiment import play
from agent.arena.game import GameSpec
from agent.arena.runners.tapes import tape_slots
from agent.broker.naming.objects import Broker
from agent.workbench.replaying import replay

SAMPLE = Path(__file__).parents[2] / "samples/results/format-3/games/seed1-ab/seat1"


class Counts:
    timeslots = 0

    def orders(self, view, prices, load):
        self.timeslots += 1
        return [1 / (view.timeslot - 361)][:0] if self.raises else []

    def __init__(self, raises=False):
        self.raises = raises


@pytest.mark.server
def test_a_seats_own_broker_gives_its_recorded_orders_exactly(tmp_path, monkeypatch):
    results = play("full", "baseline", timeslots=50, out=tmp_path)
    monkeypatch.setattr("subprocess.Popen", None)  # no Java, and no other process
    for seat in (1, 2):
        folder = tmp_path / f"games/seed1/seat{seat}"
        played, recorded = replay(folder), pd.read_csv(folder / "orders.csv")
        assert (played.first_difference, played.timeslots) == (None, 50)
        pd.testing.assert_frame_equal(played.orders, recorded, rtol=0, atol=1e-6)
        slots = results.records("slots").query("seat == @seat")
        error = (slots["price_forecast"] - slots["price"]).abs().mean()
        assert played.errors["price"][24] == pytest.approx(error)
    assert replay(folder, "baseline:wholesale=random(highest_per_mwh=71)").first_difference == 361


def test_a_tape_of_format_1_replays_any_broker_and_says_what_that_is_worth():
    mine = Counts()
    played = replay(SAMPLE, Broker("baseline", wholesale=mine, label="mine"))
    assert (played.parts["wholesale"].timeslots, mine.timeslots, len(played.orders)) == (2, 0, 0)
    assert "Replayed mine on the first 2 timeslots of 4 (for all, play with --tape all)" in str(
        played
    )
    assert "The market does not answer these moves" in str(played)


def test_a_parts_exception_is_raised_with_its_timeslot():
    with pytest.raises(ZeroDivisionError, match=r"In the replay of timeslot 361\."):
        replay(SAMPLE, Broker("baseline", wholesale=Counts(raises=True)))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda tape: b"timeslot,price\n", "is not a tape"),
        (lambda tape: tape.replace(b"format 1", b"format 9", 1), "in tape format 9"),
        (lambda tape: tape[:100], "cut short before its first timeslot"),
        (lambda tape: tape[:-500] + bytes(500), "is damaged"),
    ],
)
def test_a_tape_that_cannot_be_read_is_named(edit, message, tmp_path):
    (tmp_path / "tape.bin").write_bytes(edit((SAMPLE / "tape.bin").read_bytes()))
    with pytest.raises(ValueError, match=message):
        replay(tmp_path)


def test_the_tape_of_a_killed_agent_is_read_as_far_as_it_goes(tmp_path):
    (tmp_path / "tape.bin").write_bytes((SAMPLE / "tape.bin").read_bytes()[:-9])
    assert replay(tmp_path).timeslots == 1


def test_what_cannot_be_replayed_is_named(tmp_path):
    shutil.copy(SAMPLE / "slots.csv", tmp_path)
    for arguments, message in (
        ([tmp_path], "has no tape: play its game again with --tape all"),
        ([SAMPLE.parents[2]], "is not a seat's folder: name one, such as .*seat1"),
        ([tmp_path / "absent"], "is not a recorded seat"),
        ([SAMPLE, "theirs.jar"], "only our brokers can be replayed"),
    ):
        with pytest.raises(ValueError, match=message):
            replay(*arguments)


def test_tapes_are_as_long_as_asked_or_as_fit():
    def slots(brokers, timeslots, asked=None, one_of_many=False):
        return tape_slots(GameSpec("g", 1, brokers, timeslots), asked, one_of_many)

    assert slots(("full", "a.jar"), 672) == 672
    assert slots(("full", "a.jar"), 672, one_of_many=True) == 168
    assert 0 == slots(("full",) * 7, 1440) < slots(("full",) * 2, 1440) < 1440
    assert (slots(("full",) * 7, 1440, "all"), slots(("full",), 1440, 0)) == (1440, 0)
