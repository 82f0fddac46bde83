"""All that a broker can see and do, on the real server. One game serves all, and its tape tells."""

from contextlib import chdir
from dataclasses import astuple
from itertools import pairwise

import numpy as np
import pytest

from agent.arena.experiment import play
from agent.broker.tape import Tape
from strategies import Variable
from tests.agent.arena import odd_parts
from tests.agent.arena.odd_parts import EXPIRES, REVOKED, SURGE

pytestmark = pytest.mark.server


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    broker = "us@" + odd_parts.broker("retail", odd_parts.UsesEveryKindOfTariff)
    with chdir(odd_parts.ROOT):
        return play(broker, timeslots=170, out=tmp_path_factory.mktemp("full"))


@pytest.fixture(scope="module")
def views(results):
    return {view.timeslot: view for view in Tape.load(results.folder / "games/seed1/seat1").views()}


@pytest.fixture(scope="module")
def ids(views):
    return {tariff.terms.power_type: tariff.id for tariff in views[361].own_tariffs}


def test_a_variable_rate_charges_the_hours_price_and_otherwise_its_mean(views, ids):
    sold = [views[slot].sales[ids["CONSUMPTION"]] for slot in (SURGE - 1, SURGE, SURGE + 1)]
    assert [sales.revenue / sales.use_mwh for sales in sold] == pytest.approx([100, 140, 100])
    assert astuple(views[361].own_tariffs[0].terms.rates[0].variable) == pytest.approx(
        astuple(Variable(50, 150, 2))
    )


def test_a_tier_is_paid_once_a_member_has_passed_it(views, ids):
    first, last = (views[now].sales[ids["WIND_PRODUCTION"]] for now in (361, 529))
    assert 20.1 < (last.total_revenue - first.total_revenue) / last.total_use_mwh < 39.9


def test_an_expired_tariff_leaves_the_offers_and_keeps_its_subscribers(views, ids, results):
    for power_type, slot in EXPIRES.items():
        offered = [
            ids[power_type] in {t.id for t in views[now].tariffs} for now in (slot - 1, slot)
        ]
        assert offered == [True, False]
        assert views[slot + 12].sales[ids[power_type]].subscribers.sum() > 0
        assert results.records("tariffs").set_index("tariff")["expires"][ids[power_type]] == slot


def test_a_revocation_shows_as_pending_and_hands_subscribers_to_the_successor(views, ids, results):
    old = ids["CONSUMPTION"]
    pending = [
        [t.revoking for t in views[now].own_tariffs if t.id == old]
        for now in range(REVOKED, REVOKED + 4)
    ]
    assert pending == [[False], [True], [True], []]
    (new,) = (t for t in views[REVOKED + 3].own_tariffs if t.terms.supersedes == (old,))
    had = views[REVOKED].sales[old].subscribers.sum()
    assert views[REVOKED + 4].sales[new.id].subscribers.sum() > 0.8 * had > 0
    assert old not in views[REVOKED + 12].sales
    assert results.records("tariffs").set_index("tariff")["supersedes"][new.id] == str(old)


def test_sales_by_tariff_sum_to_the_brokers_totals(views):
    played = [view for view in views.values() if view.timeslot >= 360]
    for before, view in pairwise(played):
        sales, history, now = view.sales.values(), view.history, view.timeslot
        assert sum(sold.subscribers for sold in sales).tolist() == view.subscribers.tolist()
        assert sum(sold.use_mwh for sold in sales) == pytest.approx(history.load_mwh[now])
        assert sum(sold.regulation_mwh for sold in sales) == pytest.approx(
            history.regulation_mwh[now]
        )
        earned = view.accounts.tariff - before.accounts.tariff
        assert sum(sold.revenue for sold in sales) == pytest.approx(earned, abs=1e-6)
        assert sum(astuple(view.accounts)[:6]) == pytest.approx(view.cash, abs=0.01)


def test_regulation_is_taken_when_the_system_is_short_and_paid_for(views, ids):
    sold = [(view.sales[ids["STORAGE"]], view) for view in views.values() if view.timeslot > 361]
    taken = [(sales, view) for sales, view in sold if sales.regulation_mwh > 0.001]
    assert taken
    assert all(view.history.system_imbalance_mwh[view.timeslot] < 0 for _, view in taken)
    assert all(sales.regulation_cash > 0 for sales, _ in taken)


def test_fills_books_and_earlier_forecasts(views):
    before, view = views[399], views[400]
    bought = sum(fill.mwh for fill in view.fills if fill.timeslot == 401)
    assert view.positions_mwh[0] - before.positions_mwh[1] == pytest.approx(bought)
    assert sum(len(each.fills) for each in views.values()) > 100
    assert list(view.books) == list(range(400, 424))
    assert (np.diff(view.books[410].asks[:, 1]) >= 0).all()
    assert view.books[410].asks[:, 0].sum() > 500
    forecasts, weather = (
        view.history.weather_forecasts[400:520, :, 0],
        view.history.weather[400:520, 0],
    )
    assert 0 < abs(forecasts[:, 0] - weather).mean() < abs(forecasts[:, 23] - weather).mean()


def test_assessments_customers_and_the_other_brokers(views):
    last = views[529]
    assert (views[527].peaks, last.game.rivals) == ((), ("default broker",))
    assert sum(peak.fee for peak in last.peaks) == pytest.approx(-last.accounts.capacity)
    assert last.accounts.capacity < 0
    customers = last.game.customers
    assert {customer.is_large for customer in customers} == {False, True}
    assert all(c.storage_mwh > 0 for c in customers if c.power_type == "BATTERY_STORAGE")
    assert np.nanmax(last.history.system_production_mwh) > 1


def test_refusals_reach_the_strategy_flag_the_game_and_are_kept_once(views, results):
    (seat,) = results.flagged[0].seats
    assert (seat.fallback_slots, seat.fault, results.games[0].server_errors) == (0, None, ())
    ours, servers = seat.refusals
    assert ours.startswith("wavetac did not send a tariff for CONSUMPTION: it has no price for")
    assert servers.endswith("Cannot use BO without curtailment")
    assert [views[now].refusals for now in (363, 364, 365)] == [(ours,), (ours,), ()]
    assert [view.refusals for view in views.values()].count((servers,)) == 1


def test_a_part_hears_that_the_game_is_over(results):
    assert (results.folder / "games/seed1/seat1/last.txt").read_text() == "529"
