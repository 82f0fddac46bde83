"""Moves are checked by the server's rules before they leave."""

import math

import numpy as np
import pytest

from agent.broker.replies import FLATTENED, UNUSED_REGULATION, to_outgoing
from agent.broker.trader import Decision
from strategies import (
    BadMoveError,
    BalancingOffer,
    Curtailment,
    Expiry,
    HourlyPrice,
    Order,
    PublishedTariff,
    Rate,
    Regulation,
    Revocation,
    Tariff,
    Variable,
    check_moves,
    fake_load,
    fake_prices,
    fake_view,
)


def homes(*rates, **terms):
    return Tariff("CONSUMPTION", rates or (Rate(90),), **terms)


VIEW = fake_view(
    tariffs=(
        PublishedTariff(7, "us", homes()),
        PublishedTariff(8, "us", homes(Rate(90, variable=Variable(50, 150, 3)))),
        PublishedTariff(9, "them", homes()),
    )
)


def sent(orders=(), moves=()):
    return to_outgoing(VIEW, Decision(fake_prices(), fake_load(), orders, moves))


def test_numpy_numbers_lists_and_whole_floats_are_fine_in_moves():
    tariff = Tariff("CONSUMPTION", [Rate(np.float32(90), np.int64(6)), Rate(50, 0, 5.0)])
    orders = [Order(np.int64(361), np.float64(2), 30), Order(362.0, 1, None)]
    outgoing = sent(orders, [tariff, Revocation(np.int64(7)), HourlyPrice(8, 364, 150)])
    reply = outgoing.reply
    assert (outgoing.refusals, reply.orders[0].limit_per_mwh, reply.revocations) == ((), 30.0, (7,))
    assert [rate.last_hour for rate in reply.tariffs[0].rates] == [23, 5]
    assert (reply.orders[1].timeslot, reply.hourly_prices[0].price_per_mwh) == (362, 150)


def test_time_of_use_rates_that_are_all_equal_go_out_flat_and_are_told():
    outgoing = sent(moves=[homes(Rate(90), Rate(90, 22, 5), Rate(120, above_daily_mwh=0.02))])
    (tariff,) = outgoing.reply.tariffs
    hours = [(rate.price_per_mwh, rate.first_hour, rate.last_hour) for rate in tariff.rates]
    assert (hours, outgoing.remarks) == ([(90, 0, 23), (120, 0, 23)], (FLATTENED,))


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ([Order(361, math.nan, 30)], "not finite"),
        ([Order(361, 1, "30")], "holds '30', where a number belongs"),
        ([Order(360, 1, 30)], "closed timeslot; 361 to 384 are open"),
        ([Order(361.5, 1, 30)], "timeslot must be a whole number"),
        ([(361, 1, 30)], "no Order"),
        ([Order(361, 1, 30)] * 2001, "the most is 2000"),
    ],
)
def test_a_bad_order_is_a_fault(orders, message):
    with pytest.raises(BadMoveError, match=message):
        sent(orders)


@pytest.mark.parametrize(
    ("move", "message"),
    [
        (homes(Rate(math.inf)), "not finite"),
        (homes(Rate(90, 6, 21), Rate(50, 23, 5)), "no price for Monday 22:00"),
        (homes(Rate(90), Rate(50, 0, 5)), "no price for Monday 06:00"),
        (homes(Rate(90), Rate(50, 1, 5, above_daily_mwh=0.02)), "Monday 00:00 above 0.02 MWh"),
        (Tariff("CONSUMPTION", ()), "no price for Monday 00:00"),
        (Tariff("CONSUMPTION", Rate(90)), "must be a tuple or a list"),
        (homes(90), "90, which is no Rate"),
        (homes(Rate(90, 0, 24)), "last_hour must be a whole number from 0 to 23, not 24"),
        (homes(Rate(90, 0.5)), "first_hour must be a whole number"),
        (homes(Rate(90, last_weekday=7)), "from 0 to 6, not 7. Monday is 0"),
        (homes(Rate(90, max_curtailment=40)), "max_curtailment must be from 0 to 1"),
        (homes(Rate(90), Rate(90, 22, 5, max_curtailment=0.5)), "prices are all equal"),
        (
            Tariff("consumption", (Rate(90),)),
            "did you mean CONSUMPTION?). Use one of CONSUMPTION, ",
        ),
        (homes(min_duration_hours=-1), "min_duration_hours must be a whole number from 0"),
        (homes(regulation=(1, 2)), "regulation must be a Regulation"),
        (homes(regulation=Regulation(1, math.nan)), "not finite"),
        (homes(expires_timeslot=48), "expires_timeslot must be a whole number from 362, not 48"),
        (homes(supersedes=(9,)), "we have no tariff with the id 9"),
        (Tariff("PRODUCTION", (Rate(9),), supersedes=[7]), "cannot supersede a tariff for CONS"),
        (homes(Rate(90, variable=Variable(10, 80))), "price must be from 10 to 80, not 90"),
        (Tariff("STORAGE", (Rate(9, variable=Variable(1, 80)),)), "only for consumers and prod"),
        (Revocation(9), "we have no tariff with the id 9"),
        (Revocation(VIEW.tariffs[0]), "where a number belongs"),
        (Expiry(7, 360), "timeslot must be a whole number from 361"),
        (Curtailment(7, 361, 1.5), "ratio must be from 0 to 1"),
        (BalancingOffer(7, 0.5, 40), "must have a max_curtailment"),
        (HourlyPrice(7, 370, 90), "that rate is not variable"),
        (HourlyPrice(8, 370, 151), "price must be from 50 to 150"),
        (HourlyPrice(8, 363, 90), "from 364, not 363. Customers are owed notice"),
        (HourlyPrice(8, 370, 90, rate=1), "rate must be a whole number from 0 to 0"),
        (Order(361, 1, 30), "no retail move"),
    ],
)
def test_a_bad_retail_move_is_left_out_with_its_reason_and_the_others_go(move, message):
    outgoing = sent([Order(361, 1, 30)], [move, Expiry(7, 400)])
    (refusal,) = outgoing.refusals
    assert message in refusal
    assert outgoing.reply == sent([Order(361, 1, 30)], [Expiry(7, 400)]).reply


def test_users_can_check_moves_in_a_test_of_their_own():
    check_moves(VIEW, [Order(361, 1, 30), homes()])
    with pytest.raises(BadMoveError, match="no price for Monday 00:00"):
        check_moves(VIEW, [Order(361, 1, 30), homes(Rate(90, 1, 23))])


def test_regulation_for_consumers_goes_out_with_a_remark_and_lets_them_be_curtailed():
    tariff = homes(regulation=Regulation(60, 20))
    outgoing = sent(moves=[tariff])
    assert (len(outgoing.reply.tariffs), outgoing.remarks) == (1, (UNUSED_REGULATION,))
    check_moves(fake_view(tariffs=(PublishedTariff(7, "us", tariff),)), [Curtailment(7, 361, 1)])


def test_orders_within_the_limits_and_rounding_errors_get_no_remark():
    assert sent([Order(361, 200, 30), Order(384, 180, 30), Order(384, 0.001, 30)]).remarks == ()
    assert len(sent([Order(384, 100, 30), Order(384, -50, 90), Order(384, 81, 20)]).remarks) == 1
