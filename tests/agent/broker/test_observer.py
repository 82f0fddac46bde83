from contextlib import nullcontext

import numpy as np
import pytest
from msgspec.structs import replace

from agent.broker.view.observer import Observer
from bridge import messages
from bridge.messages import Order
from strategies import BadMoveError, Rate, Tariff, check_moves
from tests.reports import cells, report_of, setup_of


@pytest.fixture
def observer():
    return Observer(setup_of((0.0, *[30.0] * 335)), np.random.default_rng(0))


def test_boot_data_lands_in_its_own_timeslots(observer):
    view = observer.opening_view()
    assert np.isnan(view.history.mean_price_per_mwh[24])  # nothing bought is no price of zero
    assert view.game.boot_price_per_mwh == view.history.mean_price_per_mwh[359] == 30
    assert view.history.member_use_mwh[24, 0] == 0.02
    assert view.game.hour_of_week(360) == 24


def test_the_boot_price_is_weighted_by_what_was_bought():
    setup = replace(setup_of((20.0, 60.0) * 168), boot_bought_mwh=cells((3.0, 1.0) * 168))
    assert Observer(setup, np.random.default_rng(0)).game.boot_price_per_mwh == 30


def test_the_mean_price_is_weighted_by_volume_over_auctions(observer):
    observer.observe(report_of(360, trades=[(383, 700, 40)]), ())
    history = observer.observe(report_of(361, trades=[(383, 100, 8)]), ()).history
    assert history.mean_price_per_mwh[383] == 36
    assert history.cleared_price_per_mwh[383, [23, 22]].tolist() == [40, 8]


def test_books_tell_dumps_from_demand_and_leave_out_our_own_orders(observer):
    report = report_of(
        360,
        trades=[(365, 3, 20), (366, 20, 48)],
        bids=[(365, 5, 24), (365, 50, 11)],
        asks=[(365, 90, 40), (365, 80, 46), (366, 60, 40), (366, 75, 46)],
    )
    history = observer.observe(report, [Order(365, 8, 24.0)]).history
    assert history.rival_bid_per_mwh[365, 5] == 11
    assert (history.sellers_were_left[365, 5], history.sellers_were_left[366, 6]) == (0, 1)
    # A quarter of the block priced 40 was sold, so the generator opens a quarter of the way to 46.
    assert (history.next_ask_per_mwh[365, 5], history.next_ask_per_mwh[366, 6]) == (40, 41.5)


def test_use_is_per_member_who_was_subscribed_when_using(observer):
    observer.observe(report_of(360, signups=[(0, 1, 400)]), ())
    usage = [(361, 0, 1, 400, 8, 0, 0), (361, 0, 1, 400, -1, 0, 1)]
    view = observer.observe(report_of(361, usage=usage, signups=[(0, 1, 100)]), ())
    assert (view.history.member_use_mwh[361, 0], view.subscribers[0]) == (0.02, 500)
    assert view.history.load_mwh[361] == 8  # what balancing took is not the customers' doing


def test_a_dropped_slot_stays_unknown_and_its_leftovers_are_not_counted_again(observer):
    observer.observe(report_of(360, signups=[(0, 1, 400)]), ())
    usage = [(361, 0, 1, 400, 8, 0, 0), (362, 0, 1, 400, 6, 0, 0)]
    history = observer.observe(report_of(362, usage=usage, trades=[(361, 5, 99)]), ()).history
    assert np.isnan(history.load_mwh[361])
    assert history.load_mwh[362] == 6
    assert np.isnan(history.cleared_price_per_mwh).all()


def test_books_tell_the_volume_of_market_orders_only_where_one_set_the_price(observer):
    report = report_of(
        360,
        trades=[(365, 3, 20), (366, 20, 48), (367, 9, 42), (368, 700, 420)],
        bids=[(365, 5, 24), (368, 30, np.nan)],
        asks=[(366, 60, 40), (367, 60, 40)],
        fills=[(366, -4, 48)],
    )
    history = observer.observe(report, [Order(367, 9, 50.0), Order(367, -1, 70.0)]).history
    auctions = np.arange(365, 370), np.arange(5, 10)
    np.testing.assert_array_equal(history.must_trade_mwh[auctions], [-3, 20, np.nan, 700, 0])
    assert history.unfilled_mwh[auctions].tolist() == [0, 0, 0, 30, 0]
    assert history.sellers_were_left[368, 8] == 1  # demand cleared it, though it took every ask
    assert history.own_mwh[auctions].tolist() == [0, -4, 0, 0, 0]
    assert history.own_bid_per_mwh[367, 7] == 50


def test_the_servers_small_buyer_is_not_taken_for_a_broker(observer):
    small_buyer = [(360 + lead, 500 / (20 + lead), 20 + lead) for lead in range(24)]
    history = observer.observe(report_of(360, bids=[*small_buyer, (365, 7, 9)]), ()).history
    assert history.rival_bid_per_mwh[365, 5] == 25
    assert (history.broker_bid_per_mwh[365, 5], history.broker_bid_mwh[365, 5]) == (9, 7)


def offer(tariff_id, broker, *rates):
    rates = rates or (messages.Rate(90, 0, 23, 0, 6, 0),)
    terms = messages.Tariff("CONSUMPTION", rates, None, 0, 0, 0, 0)
    return messages.PublishedTariff(tariff_id, broker, terms)


@pytest.mark.parametrize(
    ("version", "has_tiers"),
    [
        ("1.8.0", True),
        ("1.9.0", True),
        ("1.9.1-SNAPSHOT", False),
        ("1.10.0", False),
        ("unknown", False),
    ],
)
def test_a_server_after_1_9_0_gets_no_tiers_and_rivals_are_read_as_it_reads_them(
    version, has_tiers
):
    observer = Observer(replace(setup_of(), server_version=version), np.random.default_rng(0))
    rates = messages.Rate(90, 0, 23, 0, 6, 0), messages.Rate(200, 0, 23, 0, 6, 0, 0.02)
    view = observer.observe(replace(report_of(360), published=(offer(1, "them", *rates),)), ())
    assert view.tariffs[0].terms.prices_by_hour_of_week()[0] == (90 if has_tiers else 200)
    with nullcontext() if has_tiers else pytest.raises(BadMoveError, match="have no tiers"):
        check_moves(view, [Tariff("CONSUMPTION", (Rate(90), Rate(200, above_daily_mwh=0.02)))])


@pytest.mark.parametrize(
    ("seen", "missing", "foretold"),
    [
        ([360, 361, 373], [], [379, 385]),
        ([361, 368], [367], [379, 385]),
        ([360, 363], [], [381, 387]),
        ([361, 365, 373], [], [377, 381, 385]),
    ],
    ids=["official", "after a dropped slot", "another offset", "another interval"],
)
def test_publication_times_are_learnt_from_when_customers_switch(observer, seen, missing, foretold):
    for now in sorted(set(range(360, 375)) - set(missing)):
        game = observer.observe(report_of(now, signups=[(0, 1, 5)] * (now in seen)), ()).game
    assert [now for now in range(376, 388) if not game.hours_since_publication(now)] == foretold


def test_sales_keep_apart_who_came_who_left_and_each_customers_use():
    setup = setup_of()
    observer = Observer(replace(setup, customers=setup.customers * 2), np.random.default_rng(0))
    signups = [(0, 1, 30), (0, 1, -10), (1, 1, 5), (1, 2, 7)]
    usage = [(360, 0, 1, 20, 3, 0, 0), (360, 0, 1, 20, -1, 0, 1), (360, 1, 2, 7, 4, 0, 0)]
    report = report_of(360, signups=signups, usage=usage)
    sales = observer.observe(replace(report, published=(offer(1, "us"), offer(2, "us"))), ()).sales
    moved = sales[1].signups, sales[1].withdrawals, sales[1].subscribers
    assert np.array(moved).tolist() == [[30, 5], [10, 0], [20, 5]]
    assert [list(sales[tariff].use_by_customer_mwh) for tariff in (1, 2)] == [[3, 0], [0, 4]]


def test_orders_of_a_reply_that_was_lost_are_not_taken_for_ours(observer):
    report = replace(report_of(360, bids=[(365, 8, 24)]), last_reply_lost=True)
    history = observer.observe(report, [Order(365, 8, 24.0)]).history
    assert history.rival_bid_per_mwh[365, 5] == 24
    assert np.isnan(history.own_bid_per_mwh[365, 5])
