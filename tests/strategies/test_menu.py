from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from strategies import (
    Curtailment,
    Customer,
    PublishedTariff,
    Rate,
    Regulation,
    Revocation,
    Tariff,
)
from strategies.fakes import CUSTOMERS, fake_load, fake_prices, fake_view
from strategies.retail import peaks
from strategies.retail.costs import recent_usage
from strategies.retail.menu import Menu
from strategies.retail.settled_shares import SettledShares

LATER = 480  # five days into the game, at a review


def flat(price, power_type="CONSUMPTION", **terms):
    return Tariff(power_type, (Rate(price),), **terms)


def offers(ours=(), rivals=()):
    owned = [*(("us", terms) for terms in ours), *(("rival", terms) for terms in rivals)]
    return tuple(PublishedTariff(number, *tariff) for number, tariff in enumerate(owned))


def answer(ours=(), rivals=(), ask=40.0, customers=CUSTOMERS):
    view = fake_view(LATER, customers, tariffs=offers(ours, rivals))
    return list(Menu().moves(view, fake_prices(ask, shortfall=2 * ask + 35), fake_load()))


def published(moves, power_type="CONSUMPTION"):
    return [move for move in moves if isinstance(move, Tariff) and move.power_type == power_type]


def market(*rivals):
    view = fake_view(LATER, tariffs=offers(rivals=rivals))
    return SettledShares(view, recent_usage(view, 40.0), np.zeros(2))


def daily_bill(tariff):
    homes_mwh = np.where(np.isin(np.arange(24), (18, 19)), 0.003, 0.002)
    return tariff.prices_by_hour_of_week()[:24] @ homes_mwh + tariff.daily_fee


def test_settled_shares_are_where_repeated_choices_end():
    prices = np.array([200.0, 215.0, 190.0, 500.0])  # two of ours, a rival's, the default
    weights = np.exp(33 * (1 - prices / 500)) * (1 + 1.1 * np.eye(4))
    settled = np.linalg.matrix_power(weights / weights.sum(axis=1, keepdims=True), 500)[0]
    assert market(flat(190)).shares([flat(200), flat(215)])[0] == pytest.approx(settled[:2].sum())


def test_only_a_rivals_five_newest_tariffs_compete():
    newest = [flat(300)] * 5
    assert (
        market(flat(50), *newest).shares([flat(280)])[0] == market(*newest).shares([flat(280)])[0]
    )


@pytest.mark.parametrize(
    ("terms", "draws_more"),
    [
        ({"signup_bonus": 3}, True),
        ({"signup_bonus": -1}, False),
        ({"withdrawal_fee": 20, "min_duration_hours": 168}, False),
    ],
)
def test_a_rivals_one_off_payments_count(terms, draws_more):
    share = market(flat(200, **terms)).shares([flat(200)])[0]
    assert share < 0.4 if draws_more else share > 0.6


def test_producers_can_be_outbid_far_above_the_default_price():
    rival, ours = flat(200, "PRODUCTION"), flat(260, "SOLAR_PRODUCTION")
    assert market(rival).shares([ours])[1] > 0.99


def test_a_dear_rival_is_met_with_different_shapes_that_are_dear_in_the_peak():
    customers = (*CUSTOMERS, Customer("cars", 1000, "ELECTRIC_VEHICLE"))
    menu = published(answer(rivals=[flat(300)], customers=customers))
    assert 1 < len(menu) == len({tariff.rates for tariff in menu}) <= 5
    for tariff in menu:
        prices = tariff.prices_by_hour_of_week()
        assert prices.max() == prices[18] == pytest.approx(1.1 * prices.min())
        assert daily_bill(flat(200)) < daily_bill(tariff) < daily_bill(flat(310))


def test_a_settled_menu_is_left_alone():
    rivals = [flat(300)]
    ours = [move for move in answer(rivals=rivals) if isinstance(move, Tariff)]
    assert ours
    assert answer(ours, rivals) == []


def test_when_energy_costs_more_than_the_default_tariff_consumers_go_and_producers_are_won():
    moves = answer([flat(400), flat(420)], [flat(150, "PRODUCTION")], ask=700.0)
    assert [move for move in moves if isinstance(move, Revocation)] == [
        Revocation(0),
        Revocation(1),
    ]
    assert not published(moves)
    (solar,) = published(moves, "SOLAR_PRODUCTION")
    assert 150 < solar.rates[0].price_per_mwh < 700


def test_a_tariff_below_cost_goes_even_if_a_rival_is_cheaper_still():
    moves = answer([flat(300)], [flat(20)], ask=400.0)
    assert Revocation(0) in moves


def test_storage_is_paid_its_own_rate_for_regulation_and_only_batteries_are_filled():
    customers = (
        Customer("cars", 10_000, "ELECTRIC_VEHICLE"),
        Customer("cell", 1, "BATTERY_STORAGE"),
    )
    moves = answer(rivals=[flat(300)], customers=customers)
    (cars,), (battery,) = (published(moves, customer.power_type) for customer in customers)
    assert cars.regulation == Regulation(cars.rates[0].price_per_mwh, 0.0)
    assert battery.regulation == Regulation(80, 40)


@pytest.mark.parametrize(
    ("coming_mwh", "curtailed"), [((40, 30), {0, 1}), ((40, 45), {0}), ((10, 45), set())]
)
def test_cars_are_curtailed_near_a_peak_and_cold_stores_only_at_its_top(coming_mwh, curtailed):
    ours = [flat(300, "ELECTRIC_VEHICLE"), flat(300, "THERMAL_STORAGE_CONSUMPTION")]
    view = deepcopy(fake_view(LATER + 1, tariffs=offers(ours)))
    view.history.system_load_mwh[LATER + 1] = 10
    load = fake_load(system_mwh=np.array([10.0, *coming_mwh, *[10.0] * 21]))
    moves = Menu().moves(view, fake_prices(), load)
    assert {move for move in moves if isinstance(move, Curtailment)} == {
        Curtailment(tariff, LATER + 2, 1.0) for tariff in curtailed
    }


def test_the_level_to_beat_is_the_weeks_third_peak_and_then_starts_afresh():
    view = deepcopy(fake_view(600))
    view.history.system_load_mwh[[400, 410, 420]] = 90, 70, 80
    assert peaks.level_to_beat_mwh(replace(view, timeslot=525)) == 70
    next_week = replace(view, timeslot=526)  # which curtails in 528, the new week's first slot
    assert peaks.level_to_beat_mwh(next_week) == peaks.threshold_mwh(next_week)
