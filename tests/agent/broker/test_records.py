"""`orders.csv` lists the orders that reached the auctions."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from msgspec.structs import replace

from agent.broker.records import Records
from agent.broker.tape import Tape
from strategies import Order, fake_load, fake_prices

SEAT = Path(__file__).parents[2] / "samples/results/format-3/games/seed1-ab/seat1"


def rows(*cells):
    return np.array(cells, "<f8").tobytes()


@pytest.mark.parametrize(
    ("next_report", "listed"),
    [
        ({"fills": rows(370, 1, 20)}, 2),
        ({"bids": rows(370, 3, 25)}, 2),
        ({"asks": rows(371, 2, np.nan)}, 2),
        ({"bids": rows(370, 3, 26), "asks": rows(371, 90, np.nan)}, 0),  # those of others
        ({"fills": rows(370, 1, 20), "last_reply_lost": True}, 0),
    ],
)
def test_orders_that_the_server_dropped_without_a_word_are_left_out(next_report, listed, tmp_path):
    tape = Tape.load(SEAT)
    (first, _), (second, _) = tape.slots()
    *_, view = tape.views()
    orders = Order(370, 3, 25), Order(371, -2, None)
    decision = SimpleNamespace(orders=orders, load=fake_load(), prices=fake_prices())
    second = replace(second, **{"fills": b"", "bids": b"", "asks": b""} | next_report)
    with Records(tmp_path) as records:
        records.write(first, view, decision, (0, 0))
        records.write(second, view, None, (0, 0))
    assert len(pd.read_csv(tmp_path / "orders.csv")) == listed
