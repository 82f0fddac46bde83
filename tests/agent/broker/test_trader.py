from types import SimpleNamespace

import numpy as np
import pytest

from agent.broker.naming.recipes import parse_recipe
from agent.broker.parts.price import past_prices
from agent.broker.parts.price.auctions.model import LinearMarket, MarketNetwork, PlacedNetwork
from agent.broker.parts.price.past_prices import PastPriceNetwork
from agent.broker.replies import to_outgoing
from agent.broker.trader import Trader
from agent.broker.view.observer import Observer
from forecaster.models import MODEL_NAMES
from forecaster.wavelet_regressor import regressor
from tests.reports import market_reports, report_of, revised_market_reports, setup_of


def play(broker, reports):
    """The decision of each timeslot, and the last view."""
    observer = Observer(setup_of(), np.random.default_rng(0))
    trader = Trader.of(parse_recipe(broker), 0, "cpu")
    trader.train(observer.opening_view())
    decisions = {}
    for report in reports:
        view = observer.observe(report, ())
        decisions[view.timeslot] = trader.decide(view)
        to_outgoing(view, decisions[view.timeslot])
        trader.train(view)
    return decisions, view


@pytest.fixture(scope="module")
def week():
    return play("full", market_reports(168))


def test_the_network_beats_yesterday_a_day_ahead_despite_the_boot_shift(week):
    decisions, view = week
    prices, slots = view.history.mean_price_per_mwh, np.arange(408, 528)
    forecasts = [decisions[slot - 24].prices.mean_per_mwh[-1] for slot in slots]
    yesterday_error = np.abs(prices[slots - 24] - prices[slots]).mean()
    assert np.abs(forecasts - prices[slots]).mean() < 0.3 * yesterday_error


def test_the_networks_foresee_the_side_and_size_of_the_big_buyers_next_order():
    decisions, view = play("enhanced", revised_market_reports(20))
    columns, slots = np.arange(1, 22), np.arange(365, 379)
    orders_mwh = view.history.must_trade_mwh[slots[:, None] + 1 + columns, columns]
    outlooks = [decisions[now].prices.auctions for now in slots]
    for name, volumes_mwh in (("dumps", -orders_mwh), ("demand", orders_mwh)):
        sides, comes = [getattr(outlook, name) for outlook in outlooks], volumes_mwh > 1
        chances = np.array([side.chance[columns, columns] for side in sides])
        medians_mwh = np.array([side.volumes_mwh[columns, columns, 1] for side in sides])
        assert comes.sum() > 50
        assert chances[comes].mean() > 0.9
        assert chances[volumes_mwh < -1].mean() < 0.1
        assert np.median(np.abs(medians_mwh[comes] / volumes_mwh[comes] - 1)) < 0.1


@pytest.mark.parametrize("model", [MarketNetwork, PlacedNetwork, LinearMarket])
def test_refining_in_play_learns_what_is_peculiar_to_a_market(model):
    """Here a rival always bids 12, and no such market was in the training games."""
    observer, errors = Observer(setup_of(), np.random.default_rng(0)), {}
    refined, left_alone = model(), model()
    for report in revised_market_reports(76):
        view = observer.observe(report, ())
        for part in (refined, left_alone):
            levels = part.forecast(view)
            if view.timeslot > 432:
                limits = levels.auctions().dumps.limits_per_mwh.diagonal()[3, :-1]
                errors[part] = errors.get(part, 0) + np.abs(limits - 12).mean()
        refined.train(view)
    assert errors[refined] < 0.9 * errors[left_alone]


def test_the_tables_of_a_model_of_levels_find_both_price_peaks():
    decisions, view = play("enhanced:price=hints", market_reports(168))
    outlook = decisions[527].prices.auctions
    assert outlook.dumps.chance[10, 5] == 1
    assert outlook.dumps.limits_per_mwh[10, 5] == pytest.approx(12)
    assert outlook.dumps.chance[23, 23] == 0
    ask = view.history.deep_ask_per_mwh[538, 11]
    assert outlook.ask_per_mwh[10, :11] == pytest.approx(ask, rel=0.01)


def test_the_load_regression_follows_the_weather_better_than_the_profile(week):
    def error_mwh(decisions, view):
        slots = np.arange(408, 528)
        forecasts = [decisions[slot - 1].load.mean_mwh[0] for slot in slots]
        return np.abs(forecasts - view.history.load_mwh[slots]).mean()

    assert error_mwh(*week) < 0.15 * error_mwh(*play("baseline", market_reports(168)))


def test_decisions_do_not_depend_on_what_comes_later(week):
    shorter, _ = play("full", market_reports(30))
    assert all(shorter[slot].orders == week[0][slot].orders for slot in shorter)
    assert shorter[389].orders


def test_dropped_slots_and_auctions_without_trade_do_no_harm():
    reports = list(market_reports(60))
    reports[31] = report_of(391)
    del reports[30], reports[5]
    decisions, _ = play("full", reports)
    assert all(decision.orders for decision in decisions.values())


@pytest.mark.parametrize("model", [*MODEL_NAMES, "constant", "llwnn-paper"])
def test_every_model_can_be_a_brokers_price_model(model):
    decisions, _ = play(f"baseline:price={model},wholesale=paper", market_reports(2))
    assert decisions[361].prices.mean_per_mwh[:22] == pytest.approx(30, rel=0.7)


def test_the_papers_network_learns_what_the_usual_price_misses():
    random, hours = np.random.default_rng(0), np.arange(800)
    prices = (
        30 + 10 * np.sin(2 * np.pi * hours / 24) + 6 * np.tile(random.normal(size=168), 5)[:800]
    )

    def view(known):
        history = SimpleNamespace(mean_price_per_mwh=prices[:known])
        game = SimpleNamespace(first_boot_timeslot=0, first_timeslot=known)
        return SimpleNamespace(timeslot=known - 1, history=history, game=game)

    model = PastPriceNetwork()
    model.train(view(696))
    forecasts = np.concatenate([model.forecast(view(n)).mean_per_mwh for n in (696, 720, 744)])
    usual, _ = past_prices._inputs(prices, np.arange(696, 768))
    assert np.abs(forecasts - prices[696:768]).mean() < 0.3 * np.abs(usual - prices[696:768]).mean()


def test_the_papers_broker_retrains_each_day_by_the_adaptive_swarm_on_its_device(monkeypatch):
    asked = []

    def train(goal, settings, device, **more):
        asked.append((settings.variant, device))
        return real(goal, settings, device="cpu", **more)

    real = regressor.train
    monkeypatch.setattr(regressor, "train", train)
    monkeypatch.setattr(regressor, "resolve_device", lambda device: device)
    observer = Observer(setup_of(30 + 5 * np.cos(np.arange(336)) ** 3), np.random.default_rng(0))
    trader, days = Trader.of(parse_recipe("paper"), 0, "cuda"), []
    for report in market_reports(49):
        asked.clear()
        trader.train(observer.observe(report, ()))
        days += [(report.timeslot, *each) for each in set(asked)]
    assert days == [(383, "adaptive", "cuda"), (407, "adaptive", "cuda")]
