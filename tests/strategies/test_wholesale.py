from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from strategies import PriceForecast
from strategies.fakes import fake_load, fake_prices, fake_view
from strategies.moves import SMALLEST_ORDER_MWH
from strategies.wholesale.induction import CERTAIN, Offers, best_orders
from strategies.wholesale.ladder import Ladder
from strategies.wholesale.paper import PaperEscalation
from strategies.wholesale.random_escalation import RandomEscalation


def by_lead(strategy, view, prices, load):
    return {order.timeslot - view.timeslot: order for order in strategy.orders(view, prices, load)}


def test_random_escalation_climbs_to_70_and_ends_with_a_market_order():
    strategy, random = RandomEscalation(), np.random.default_rng(1)
    limits = [
        by_lead(strategy, fake_view(now, random=random), fake_prices(), fake_load())[
            384 - now
        ].limit_per_mwh
        for now in range(360, 384)
    ]
    assert limits[-1] is None
    assert limits[:-1] == sorted(limits[:-1])
    assert 1 <= limits[0] < 8
    assert 60 < limits[-2] <= 70


@pytest.mark.parametrize(("filled_mwh", "starts_afresh"), [(20.0, True), (19.0, False)])
def test_random_escalation_starts_afresh_only_after_a_full_fill(filled_mwh, starts_afresh):
    strategy, random = RandomEscalation(), np.random.default_rng(1)
    for now in range(360, 372):
        last = by_lead(strategy, fake_view(now, random=random), fake_prices(), fake_load(20))[
            384 - now
        ]
    view = fake_view(372, random=random, positions_mwh=np.full(24, filled_mwh))
    order = by_lead(strategy, view, fake_prices(), fake_load(25))[12]
    assert (order.limit_per_mwh < last.limit_per_mwh) == starts_afresh


def test_the_papers_rule_starts_under_the_forecast_and_mirrors_for_sales():
    buys = by_lead(PaperEscalation(), fake_view(), fake_prices(), fake_load(20))
    sells = by_lead(PaperEscalation(), fake_view(), fake_prices(), fake_load(-20))
    assert (buys[24].limit_per_mwh, buys[1].limit_per_mwh) == pytest.approx((34, 60))
    assert (sells[24].limit_per_mwh, sells[1].limit_per_mwh) == pytest.approx((46, 20))
    assert (buys[5].mwh, sells[5].mwh) == (20, -20)


def offers(leads, certain, chance=0.0, price=0.0):
    return Offers(*(np.array([row] * leads, float) for row in (certain, [chance], [price], [1])))


def test_induction_matches_a_case_worked_by_hand():
    """One unit is needed, or costs 100. Dumps at 10 come half the time; the generator asks 40.

    The last auction costs 40 for certain, against 55 for a gamble. So with two left, a gamble
    costs (10 + 40) / 2 and gains 15 on waiting; with three, (10 + 25) / 2, which gains 7.5.
    """
    buy, sell = offers(3, 40, 0.5, 10), offers(3, 0.0)
    costs = np.array([100.0, 0])
    purchases = [best_orders(costs, 0.0, 0.0, n, 0.0, 0.0, buy, sell)[0] for n in (1, 2, 3)]
    assert [purchase.rung for purchase in purchases] == [CERTAIN, 0, 0]
    assert [purchase.gain for purchase in purchases] == pytest.approx([60, 15, 7.5])


def test_the_ladder_bids_low_and_then_escalates():
    orders = by_lead(Ladder(), fake_view(), fake_prices(dump_chance=0.5), fake_load())
    limits = [orders[lead].limit_per_mwh for lead in (24, 12, 6, 1)]
    assert limits == sorted(limits)
    assert limits[0] < 40 < limits[-1] <= 130


@pytest.mark.parametrize("shortfall", [70.0, 130.0, 400.0])
def test_the_last_auction_covers_the_newsvendor_quantile(shortfall):
    order = by_lead(Ladder(), fake_view(), fake_prices(shortfall=shortfall), fake_load(20, 4))[1]
    marginal_price = 1.05 * 40 + 2 * 0.001 * 40 * order.mwh
    best_mwh = norm.ppf(1 - marginal_price / shortfall, 20, 4)
    assert order.mwh == pytest.approx(best_mwh, abs=0.4)  # a sixth of a step of the grid


def test_the_ladder_offers_spare_energy_just_under_the_generator():
    view = fake_view(positions_mwh=np.full(24, 35.0))
    orders = Ladder().orders(view, fake_prices(demand_chance=0.5), fake_load())
    limits = [order.limit_per_mwh for order in orders if order.timeslot == 364 and order.mwh < 0]
    assert 37 < min(limits) <= max(limits) < 40


@given(
    load=st.floats(-60, 250),
    held=st.floats(0, 170),
    ask=st.floats(5, 500),
    chance=st.floats(0, 0.5),
    error=st.floats(0, 10),
)
def test_the_ladder_keeps_the_markets_rules(load, held, ask, chance, error):
    view = fake_view(positions_mwh=np.full(24, held))
    prices = fake_prices(ask, chance, chance, shortfall=2.4 * ask + 35)
    orders = list(Ladder().orders(view, prices, fake_load(load, error)))
    for order in orders:
        assert order.timeslot in view.open_timeslots
        assert abs(order.mwh) >= SMALLEST_ORDER_MWH
        assert 0 < order.limit_per_mwh <= 2.4 * ask + 35 + 1e-6
    for timeslot, limit_mwh in zip(view.open_timeslots, view.game.position_limits_mwh, strict=True):
        bids = [order for order in orders if order.timeslot == timeslot and order.mwh > 0]
        asks = [order for order in orders if order.timeslot == timeslot and order.mwh < 0]
        assert held + sum(bid.mwh for bid in bids) <= limit_mwh + 1e-6
        assert held + sum(ask.mwh for ask in asks) >= min(0, load) - 1e-6  # never short
        assert all(bid.limit_per_mwh < ask.limit_per_mwh for bid in bids for ask in asks)


def test_a_small_load_with_a_large_error_is_no_reason_to_sell_short():
    prices = fake_prices(dump_chance=0.5, demand_chance=0.5)
    assert min(order.mwh for order in Ladder().orders(fake_view(), prices, fake_load(0.5, 5))) > 0


def test_nothing_needed_is_sold_near_a_price_at_which_the_generator_has_sold_out():
    def most_sold(view):
        prices = fake_prices(ask=300, demand_chance=0.9, shortfall=750)
        orders = Ladder().orders(view, prices, fake_load(20))
        return -sum(order.mwh for order in orders if order.timeslot == 380 and order.mwh < 0)

    view = deepcopy(fake_view(positions_mwh=np.full(24, 24.0)))
    assert most_sold(view) > 8
    history = view.history
    history.supply_left_mwh[340, 3], history.sellers_were_left[340, 3] = 0, 1
    history.cleared_price_per_mwh[340, 3] = 420
    assert most_sold(view) <= 4 + 1e-6


def test_a_dump_of_known_size_gets_a_high_bid_for_not_quite_all_of_it():
    """The last bid matched sets the price, so it should be someone else's."""
    outlook = fake_prices(dump_chance=1.0).auctions
    known = replace(outlook, dumps=replace(outlook.dumps, scenarios_mwh=np.full((24, 24, 8), 5.0)))
    orders = Ladder().orders(
        fake_view(), PriceForecast(np.full(24, 40.0), lambda: known), fake_load()
    )
    first, rest = (order for order in orders if order.timeslot == 364)
    assert 4.5 < first.mwh < 5
    assert first.limit_per_mwh > 30 > rest.limit_per_mwh


def test_foresight_adds_what_a_blind_bidder_overpays():
    """A unit is needed, or costs 100. The last auction's dump needs a bid of 10 or of 50.

    Blind, 50 is best. With foresight the mean price is 30, so a unit at 20 now gains 20 less.
    """
    buy = Offers(
        np.array([99.0, 20]),
        np.array([[0.5, 1], [0, 0]]),
        np.array([[10.0, 50]] * 2),
        np.ones((2, 1)),
    )
    sell = Offers(np.zeros(2), np.zeros((2, 2)), np.zeros((2, 2)), np.ones((2, 1)))
    costs = np.array([100.0, 0])
    gains = [best_orders(costs, 0.0, 0.0, 2, 0.0, sight, buy, sell)[0].gain for sight in (0.0, 1.0)]
    assert gains == pytest.approx([30, 10])


def test_the_papers_rule_can_end_with_market_orders_and_never_pays_to_sell():
    bidder = PaperEscalation(last_share=3, market_orders=1)
    buys, sells = (by_lead(bidder, fake_view(), fake_prices(), fake_load(x)) for x in (20, -20))
    assert (buys[1].limit_per_mwh, sells[1].limit_per_mwh) == (None, None)
    assert buys[2].limit_per_mwh > 100
    assert sells[2].limit_per_mwh == pytest.approx(0.4)
