from dataclasses import replace

import numpy as np
import pytest

from strategies import Curtailment, PublishedTariff, Rate, Revocation, Tariff
from strategies.fakes import fake_load, fake_prices, fake_view
from strategies.market_rules import RULES
from strategies.retail import peaks
from strategies.retail.cost_plus import CostPlus
from strategies.retail.costs import recent_usage
from strategies.retail.customer_choice import CustomerChoice
from strategies.retail.fixed_margin import FixedMargin
from strategies.retail.menu import Menu


def flat(price, broker="rival", tariff_id=1, power_type="CONSUMPTION", **terms):
    return PublishedTariff(tariff_id, broker, Tariff(power_type, (Rate(price, **terms),)))


def answer_to(*tariffs):
    view = fake_view(tariffs=tariffs)
    return view, list(CostPlus().moves(view, fake_prices(), fake_load()))


def for_homes(moves):
    return [m for m in moves if isinstance(m, Tariff) and m.power_type == "CONSUMPTION"]


def homes_bill_and_cost(view, tariff):
    usage = recent_usage(view, 46.0)
    return CustomerChoice(view, usage, np.zeros(1)).bills(tariff)[0], usage.member_cost[0]


def test_fixed_margin_prices_from_the_boot_mean_once():
    homes, panels = FixedMargin().moves(fake_view(), fake_prices(), fake_load())
    assert (homes.rates[0].price_per_mwh, panels.rates[0].price_per_mwh) == pytest.approx(
        ((40 + 65) * 1.55, 80)
    )
    assert (homes.daily_fee, panels.daily_fee) == (0.95, 0.475)
    assert (
        FixedMargin().moves(fake_view(tariffs=(flat(150, "us"),)), fake_prices(), fake_load()) == []
    )


def test_rates_wrap_round_midnight_and_those_that_start_later_hold():
    rates = Rate(100), Rate(50, first_hour=22, last_hour=1), Rate(7, first_weekday=6)
    prices = Tariff("CONSUMPTION", rates).prices_by_hour_of_week()
    assert prices[[0, 1, 2, 21, 22, 143, 144]].tolist() == [50, 50, 100, 100, 50, 50, 7]


def test_fees_per_mwh_add_up_to_the_servers_charge():
    view = fake_view()
    loads = view.history.system_load_mwh[25:361]
    threshold = peaks.threshold_mwh(view)
    assert threshold == pytest.approx(loads.mean() + 1.2 * loads.std(), abs=0.05)
    assert peaks.fee_per_mwh(view, loads) @ loads == pytest.approx(
        2 * 3 * 18_000 * (30 - threshold)
    )


@pytest.mark.parametrize("rival_price", [250, 400])
def test_cost_plus_undercuts_a_dear_rival_but_covers_its_cost(rival_price):
    view, moves = answer_to(flat(rival_price))
    (ours,) = for_homes(moves)
    bill, cost = homes_bill_and_cost(view, ours)
    assert 1.1 * cost <= bill < homes_bill_and_cost(view, flat(rival_price).terms)[0]


def test_cost_plus_does_not_follow_a_rival_below_cost():
    view, moves = answer_to(flat(40), flat(45, "us", 7))
    assert Revocation(7) in moves
    bills_and_costs = [homes_bill_and_cost(view, tariff) for tariff in for_homes(moves)]
    assert all(bill >= 1.1 * cost for bill, cost in bills_and_costs)


def test_two_of_them_settle_above_cost():
    offers = {}
    for turn in range(30):
        mine, theirs = offers.get(turn % 2), offers.get(1 - turn % 2)
        known = [(1, "us", mine), (2, "rival", theirs)]
        view, moves = answer_to(*(PublishedTariff(*known) for known in known if known[2]))
        offers[turn % 2] = next(iter(for_homes(moves)), mine)
    assert not for_homes(moves)
    bill, cost = homes_bill_and_cost(view, offers[0])
    assert 1.1 * cost <= bill < 1.6 * cost


@pytest.mark.parametrize(("peak_slot", "expected"), [(1, [Curtailment(9, 361, 1.0)]), (3, [])])
def test_curtailment_is_timed_to_act_in_the_peak(peak_slot, expected):
    ours = flat(300, "us", 9, "INTERRUPTIBLE_CONSUMPTION", max_curtailment=1.0)
    system_mwh = np.where(np.arange(24) == peak_slot, 40.0, 20.0)
    moves = CostPlus().moves(
        fake_view(tariffs=(ours,)), fake_prices(), fake_load(system_mwh=system_mwh)
    )
    assert [move for move in moves if isinstance(move, Curtailment)] == expected


def with_transport_fee(charged):
    rules = {
        RULES["has_transport_fee"].key: str(charged).lower(),
        RULES["transport_fee_per_kwh"].key: "-0.1",
    }
    return fake_view(480, game=replace(fake_view().game, rules=rules), tariffs=(flat(150),))


def test_a_transport_fee_is_a_cost_of_what_consumers_use():
    free, charged = (recent_usage(with_transport_fee(on), 40.0) for on in (False, True))
    homes_mwh = 14 * (22 * 20 + 2 * 30) / 10_000
    assert charged.member_cost - free.member_cost == pytest.approx([100 * homes_mwh, 0])


@pytest.mark.parametrize("strategy", [CostPlus, Menu])
def test_no_tariff_is_below_cost_once_transport_is_counted(strategy):
    view = with_transport_fee(True)

    def margins(told):
        tariffs = for_homes(strategy().moves(told, fake_prices(), fake_load()))
        return [np.subtract(*homes_bill_and_cost(view, tariff)) for tariff in tariffs]

    assert max(margins(with_transport_fee(False))) < 0 < min(margins(view), default=1)
