"""Controls that would do nothing are refused, and the built-in parts follow each game's rules."""

from dataclasses import replace

import numpy as np
import pytest

from strategies import (
    BadMoveError,
    BalancingOffer,
    Curtailment,
    PublishedTariff,
    Rate,
    Regulation,
    Tariff,
    check_moves,
    fake_load,
    fake_prices,
    fake_view,
)
from strategies.retail import peaks
from strategies.retail.cost_plus import CostPlus
from strategies.retail.costs import recent_usage
from strategies.retail.customer_choice import CustomerChoice
from strategies.retail.menu import Menu
from strategies.wholesale.ladder import Ladder
from strategies.wholesale.paper import PaperEscalation
from strategies.wholesale.random_escalation import RandomEscalation

CURTAILABLE, FIRM, REGULATION = (Rate(90, max_curtailment=0.5),), (Rate(90),), Regulation(60, 20)
CUT, OFFER = Curtailment(7, 361, 0.5), BalancingOffer(7, 0.5, 40)
BIDDERS = Ladder, PaperEscalation, RandomEscalation
FEES = "distributionutility.distributionUtilityService."


def view_with(rules, timeslot=360, **changes):
    view = fake_view(timeslot, **changes)
    return replace(view, game=replace(view.game, rules=rules))


def offering(tariff):
    return fake_view(tariffs=(PublishedTariff(7, "us", tariff),))


@pytest.mark.parametrize(
    ("tariff", "move", "reason"),
    [
        (
            Tariff("CONSUMPTION", CURTAILABLE),
            CUT,
            "nothing on a tariff for CONSUMPTION with no reg",
        ),
        (Tariff("STORAGE", CURTAILABLE), CUT, "Use one for BATTERY_STORAGE or "),
        (Tariff("INTERRUPTIBLE_CONSUMPTION", FIRM), CUT, "needs a max_curtailment"),
        (Tariff("PRODUCTION", CURTAILABLE), CUT, "producers cannot be controlled"),
        (Tariff("WIND_PRODUCTION", CURTAILABLE), OFFER, "producers cannot be controlled"),
        (Tariff("PRODUCTION", FIRM), Tariff("PRODUCTION", FIRM, REGULATION), "regulation would do"),
    ],
)
def test_a_control_that_would_do_nothing_is_refused(tariff, move, reason):
    with pytest.raises(BadMoveError, match=reason):
        check_moves(offering(tariff), [move])


def orders_of(bidder, view, load_mwh):
    return list(bidder().orders(view, fake_prices(dump_chance=0.5), fake_load(load_mwh)))


def positions_at_leads_1_and_24(orders):
    bids = [order for order in orders if order.mwh > 0]
    return np.bincount([bid.timeslot for bid in bids], [bid.mwh for bid in bids])[[-24, -1]]


@pytest.mark.parametrize("bidder", BIDDERS)
def test_a_bidder_keeps_to_the_limit_of_each_lead(bidder):
    official = positions_at_leads_1_and_24(orders_of(bidder, fake_view(), 300))
    assert official == pytest.approx([200, 180])
    view = view_with({"auctioneer.auctionService.mktPosnLimitInitial": "50"})
    assert positions_at_leads_1_and_24(orders_of(bidder, view, 300)) == pytest.approx([200, 50])


@pytest.mark.parametrize("bidder", BIDDERS)
def test_a_bidder_sends_no_order_that_this_game_would_drop(bidder):
    positions = np.linspace(0, 39, 24)
    view = view_with({"common.competition.minimumOrderQuantity": "20"}, positions_mwh=positions)
    assert min(abs(order.mwh) for order in orders_of(bidder, view, 40)) >= 20


@pytest.mark.parametrize("retailer", [CostPlus, Menu])
def test_a_retailer_waits_for_this_games_publications(retailer):
    part, rules = retailer(), {"tariffmarket.tariffMarketService.publicationOffset": "3"}
    sent_in = [
        now
        for now in range(360, 372)
        if list(part.moves(view_with(rules, now), fake_prices(), fake_load()))
    ]
    assert sent_in == [360, 362, 368]


def test_fees_that_are_switched_off_cost_a_retailer_nothing():
    usual, off = (
        fake_view(),
        view_with({FEES + "useCapacityFee": "false", FEES + "useMeterFee": "false"}),
    )
    assert recent_usage(usual, 0.0).capacity_per_mwh.any()
    assert not recent_usage(off, 0.0).member_cost.any()
    assert peaks.level_to_beat_mwh(off) == peaks.peak_level_mwh(off) == np.inf


def test_customers_are_expected_to_compare_with_this_games_default_tariff():
    def share_at_150(default_price):
        default = Tariff("CONSUMPTION", (Rate(default_price),))
        view = fake_view(tariffs=(PublishedTariff(1, "default broker", default),))
        choice = CustomerChoice(view, recent_usage(view, 40.0), np.zeros(2))
        return choice.shares([Tariff("CONSUMPTION", (Rate(150),))])[0]

    assert share_at_150(100) < 0.01 < 0.99 < share_at_150(500)
