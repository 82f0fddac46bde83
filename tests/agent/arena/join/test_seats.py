"""A stock server's seats are unequal, and no game there is played twice."""

import pandas as pd
import pytest

from agent.arena.analysis.statistics import Difference
from agent.arena.game import SeatResult
from agent.arena.join.names import names_for_next
from agent.arena.storage.outcome import Outcome


def first_seats(lists):
    """Who sits first in each game, given each server's --brokers."""
    played = []
    for order in lists:
        labels = dict(zip(names_for_next("ab", "ab", played), "ab", strict=True))
        seats = (
            SeatResult(labels[name], 0.0, None, 0, 0, login=name, number=number)
            for number, name in enumerate(order, start=1)
        )
        played.append(Outcome(f"game{len(played) + 1}", None, 4, tuple(seats)))
    return "".join(game.seats[0].broker for game in played)


@pytest.mark.parametrize("lists", [["ab"] * 12, ["ba"] * 12, ["ab", "ba"] * 6])
def test_twelve_games_share_the_seats_whether_or_not_the_server_does(lists):
    assert first_seats(lists).count("a") == 6


@pytest.mark.parametrize(("leans", "is_clear"), [([1] * 12, False), ([1, -1] * 6, True)])
def test_a_lead_counts_only_if_the_seats_cannot_explain_it(leans, is_clear):
    by_game = pd.Series(range(1000, 1012), dtype=float)
    assert Difference.of(by_game, leans=pd.Series(leans)).typical.clear == is_clear
