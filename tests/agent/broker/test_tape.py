"""Tapes of each format still open. The samples are never to be written again."""

from pathlib import Path

import pandas as pd
import pytest

from agent.broker.tape import Tape
from agent.workbench.replaying import replay

SAMPLES = Path(__file__).parents[2] / "samples"


def test_a_tape_of_format_1_has_the_date_and_does_not_make_up_revenue_by_kind():
    *_, last = Tape.load(SAMPLES / "results/format-3/games/seed1-ab/seat1").views()
    assert str(last.game.time_of(360)) == "2009-09-25 00:00:00+00:00"
    assert {sold.revenue_by_kind for sold in last.sales.values()} == {None}


def test_a_tape_of_format_2_asks_for_no_decision_in_its_skipped_timeslots():
    seat = SAMPLES / "tape-format-2"
    stale = [report.stale for report, _ in Tape.load(seat).slots()]
    assert (stale[0], stale[-1]) == (True, False)
    again = replay(seat, "baseline")
    assert again.timeslots == len(stale)
    assert len(again.forecasts.query("lead == 1")) == stale.count(False)


def test_a_tape_of_an_earlier_enhanced_replays_the_moves_of_that_release():
    seat = SAMPLES / "results/format-4-enhanced/games/seed1/seat1"
    # Another kind of processor rounds the network's float32 differently.
    recorded = pd.read_csv(seat / "orders.csv")
    assert replay(seat).orders.to_numpy(float) == pytest.approx(recorded.to_numpy(), rel=1e-4)
    assert replay(seat, "enhanced").first_difference == 360
