import json
import pickle
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import FrozenInstanceError, fields, is_dataclass
from operator import delitem, ior, setitem
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from agent.broker.naming.recipes import parse_recipe
from agent.broker.tape import Tape
from agent.broker.trader import Trader
from agent.broker.view.observer import Observer
from strategies import LoadForecast, PriceForecast, fake_load, fake_prices, fake_view
from tests.reports import cells, market_reports, report_of, setup_of

SEAT = Path(__file__).parents[2] / "samples/results/format-3/games/seed1-ab/seat1"


def assert_read_only(value):
    """Tries to change everything that can be reached from it."""
    inside = ()
    if isinstance(value, np.ndarray):
        with pytest.raises(ValueError, match="read-only"):
            value *= 2
        with pytest.raises(ValueError, match="WRITEABLE"):
            value.setflags(write=True)
    elif isinstance(value, Mapping):
        for change in (
            lambda: setitem(value, 0, 0),
            lambda: delitem(value, 0),
            lambda: ior(value, {}),
        ):
            with pytest.raises(TypeError):
                change()
        inside = value.values()
    elif is_dataclass(value) or isinstance(value, PriceForecast):
        names = (
            [f.name for f in fields(value)] if is_dataclass(value) else ["mean_per_mwh", "auctions"]
        )
        inside = [getattr(value, name) for name in names]
        for name in names:
            with pytest.raises(FrozenInstanceError):
                setattr(value, name, None)
    elif isinstance(value, tuple):
        inside = value
    else:
        assert not isinstance(value, list | set | bytearray)
    for item in inside:
        assert_read_only(item)


@pytest.mark.parametrize("broker", ["baseline:load=regression", "baseline:price=llwnn-market"])
def test_nothing_that_a_part_is_handed_in_a_game_can_be_changed(broker):
    trader = Trader.of(parse_recipe(broker), 0, "cpu")
    for view, reply in Tape.load(SEAT).turns():
        assert_read_only((view, *(trader.forecast(view) if reply else ())))
        trader.train(view)
    assert view.sales
    assert view.game.rules


def test_nor_can_the_fakes():
    view = fake_view(positions_mwh=np.ones(24), sales={})
    assert_read_only((view, fake_prices(), fake_load(system_mwh=np.ones(24))))


def test_nor_can_rules_that_were_found_out_in_play():
    observer = Observer(setup_of(), np.random.default_rng(0))
    observer.observe(report_of(362), ())
    view = observer.observe(replace(report_of(363), signups=cells([(0, 1, 5)])), ())
    assert view.game.rules
    assert_read_only(view.game)


def test_a_history_that_was_kept_goes_on_growing():
    observer = Observer(setup_of(), np.random.default_rng(0))
    kept = observer.opening_view().history
    for report in market_reports(3):
        observer.observe(report, ())
    assert kept.cleared_mwh[362 + 22, 22] == 1
    assert_read_only(kept)


def test_a_model_may_go_on_writing_to_the_array_that_it_gave():
    class Counting:
        mwh = np.zeros(24)

        def forecast(self, view):
            self.mwh += 1
            return LoadForecast(self.mwh, 1.0)

    trader = Trader.of(parse_recipe("baseline"), 0, "cpu", load=Counting())
    assert [trader.forecast(fake_view())[1].mean_mwh[0] for _ in range(2)] == [1, 2]


def test_a_view_can_still_be_copied_and_sent_to_another_process():
    *_, view = Tape.load(SEAT).views()
    assert pickle.loads(pickle.dumps(view)) == view == deepcopy(view)
    assert json.loads(json.dumps(view.game.rules)) == view.game.rules.copy()
