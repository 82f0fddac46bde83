import math

import numpy as np
import pytest

from agent.brokers import PRESETS, Recipe, check_broker, parse_broker
from agent.replies import to_reply
from agent.trader import Decision
from strategies import Order, Rate, Revocation, Tariff
from strategies.made_up import made_up_load, made_up_prices


def test_enhanced_differs_from_baseline_only_in_prices_and_bidding():
    baseline, enhanced = PRESETS["baseline"], PRESETS["enhanced"]
    assert (enhanced.load, enhanced.retail) == (baseline.load, baseline.retail)


@pytest.mark.parametrize(
    ("text", "recipe"),
    [
        ("enhanced:price=yesterday", Recipe("yesterday", "profile", "ladder", "fixed")),
        (
            "baseline:load=a.b:C,retail=cost-plus",
            Recipe("yesterday", "a.b:C", "random", "cost-plus"),
        ),
        ("wholesale=mine:Mine", Recipe("llwnn-market", "profile", "mine:Mine", "fixed")),
    ],
)
def test_overrides(text, recipe):
    assert parse_broker(text) == recipe


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("enchanted", "use one of baseline, enhanced, full"),
        ("full:prize=ridge", "cannot read 'prize=ridge'"),
        ("full:price=oracle", "unknown price 'oracle'.*llwnn-market.*ridge"),
        ("wholesale=no_such_module:X", "No module named 'no_such_module'"),
        ("wholesale=fractions:Fraction", r"no method orders\(\)"),
    ],
)
def test_mistakes_are_named_before_any_game(text, message):
    with pytest.raises(ValueError, match=message):
        check_broker(text)


def reply_to(orders=(), moves=()):
    return to_reply(360, Decision(made_up_prices(), made_up_load(), orders, moves))


def test_numpy_numbers_and_lists_are_fine_in_moves():
    tariff = Tariff("CONSUMPTION", [Rate(np.float32(90), np.int64(6)), Rate(50, 0, 5)])
    reply = reply_to([Order(np.int64(361), np.float64(2), 30)], [tariff, Revocation(np.int64(7))])
    assert (reply.orders[0].limit_per_mwh, reply.revocations) == (30.0, (7,))
    assert reply.tariffs[0].rates[0].first_hour == 6


def test_time_of_use_rates_that_are_all_equal_go_out_as_one_flat_rate():
    (sent,) = reply_to(moves=[Tariff("CONSUMPTION", (Rate(90), Rate(90, 22, 5)))]).tariffs
    assert [(r.price_per_mwh, r.first_hour, r.last_hour) for r in sent.rates] == [(90, 0, 23)]


@pytest.mark.parametrize(
    ("orders", "moves", "message"),
    [
        ([Order(361, math.nan, 30)], [], "not finite"),
        ([Order(360, 1, 30)], [], "closed timeslot"),
        ([(361, 1, 30)], [], "no Order"),
        ([], [Tariff("CONSUMPTION", (Rate(math.inf),))], "not finite"),
        ([], [Tariff("CONSUMPTION", (Rate(90), Rate(50, 0, 5)))], "no price for Monday 06:00"),
        ([], [Tariff("CONSUMPTION", ())], "no price for Monday 00:00"),
        ([], [Order(361, 1, 30)], "no retail move"),
        ([Order(361, 1, 30)] * 2001, [], "the most is 2000"),
    ],
)
def test_moves_that_the_server_would_drop_silently_are_faults(orders, moves, message):
    with pytest.raises((ValueError, TypeError), match=message):
        reply_to(orders, moves)
