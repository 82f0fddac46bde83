"""One game on the real server, with changed rules and a rival whose moves it drops in silence."""

import shlex
from contextlib import ExitStack, chdir
from dataclasses import astuple
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest
from msgspec.structs import replace

from agent.arena.analysis.tables import read_table
from agent.arena.game import Game, GameSpec
from agent.broker.tape import Tape
from agent.broker.view.observer import Observer
from bridge.boot import boot_record
from bridge.toolchain import find_jdk
from bridge.weather import default_weather
from tests.agent.arena import odd_parts
from tests.rival.jar import LIGHT_JAVA, build_rival

pytestmark = pytest.mark.server

PART = "tests.agent.arena.odd_parts:TriesTheRules"
CHANGES = {
    "tariffmarket.tariffMarketService.publicationInterval": "5",
    "tariffmarket.tariffMarketService.publicationOffset": "3",
    "common.competition.minimumOrderQuantity": "2",
    "auctioneer.auctionService.mktPosnLimitInitial": "30",
    "auctioneer.auctionService.mktPosnLimitFinal": "76",
}


@pytest.fixture(scope="module")
def game(tmp_path_factory):
    folder, jar = tmp_path_factory.mktemp("rules"), build_rival(tmp_path_factory.mktemp("rival"))
    java = [str(find_jdk().java), *LIGHT_JAVA.split(), "-Drival.careless=true", "-jar", str(jar)]
    ours = f"baseline:wholesale={PART},retail={PART}"
    spec = GameSpec(
        "rules", 1, (ours,), 14, rivals=(shlex.join(java),), tape_slots=14, server_settings=CHANGES
    )
    with ExitStack() as processes, chdir(odd_parts.ROOT):
        playing = Game(processes, spec, folder, boot_record(1, default_weather()))
        playing.log_in(lambda: None)
        result = playing.finish(lambda _: None)
    tape = Tape.load(folder / "seat1")
    return SimpleNamespace(
        result=result,
        tape=tape,
        views={view.timeslot: view for view in tape.views()},
        table=lambda kind: read_table(folder, kind, {1: "us", 2: "them"}),
    )


def publications(game):
    return sorted(set(game.table("tariffs").query("seat == 1")["published"].dropna()))


def test_a_view_knows_when_tariffs_are_published(game):
    foretold = [now + 1 for now in range(360, 373) if game.views[now].publishes_next]
    assert len(foretold) >= 2
    assert foretold == publications(game)


def test_it_finds_that_out_on_a_server_that_does_not_say(game):
    setup = game.tape.heading.setup
    rules = {key: value for key, value in setup.rules.items() if key not in list(CHANGES)[:2]}
    observer = Observer(replace(setup, rules=rules), np.random.default_rng(0))
    views = [observer.observe(report, ()) for report, _ in game.tape.slots()]
    assert (views[0].game.publication_hours, views[-1].game) == (6, game.views[373].game)


def test_bids_are_cut_at_the_limits_that_the_view_gives(game):
    bought = game.table("fills").query("seat == 1").groupby("lead")["mwh"].sum()
    limits = game.views[361].game.position_limits_mwh
    assert bought.to_dict() == pytest.approx({lead: limits[lead - 1] for lead in (1, 12, 24)})
    assert list(bought) == pytest.approx([76, 54, 30])


def test_an_order_that_is_too_small_for_this_game_is_told_and_not_listed(game):
    assert list(game.table("orders")["mwh"]) == [500] * 3
    small, cut = game.result.seats[0].remarks
    assert small == "orders under this game's smallest, 2 MWh, were left out"
    assert cut.startswith("the server cut bids")
    assert (game.result.seats[0].refusals, game.result.server_errors) == ((), ())


@pytest.mark.parametrize(
    "refusal",
    [
        "a message <economic-control>: it is not in its sender's name",
        "a message <tariff-spec>: its id is not its sender's",
        "a message <tariff-rev>: it lacks the key",
        "a message <novelty>: the server cannot read it",
        "an order: its volume is not a finite number",
        "a TariffStatus: it is no move",
    ],
)
def test_a_move_that_the_server_drops_is_a_refusal(game, refusal):
    refusals = game.result.seats[1].refusals
    assert any(text.startswith(f"the server dropped {refusal}") for text in refusals)
    assert not any("br-done" in text for text in refusals)


def test_a_move_that_it_cuts_or_ignores_is_a_remark(game):
    assert set(game.result.seats[1].remarks) == {
        "the balancing market never uses regulation on a tariff for SOLAR_PRODUCTION",
        "a curtailment did nothing on its tariff for SOLAR_PRODUCTION",
        "a balancing offer did nothing on its tariff for SOLAR_PRODUCTION",
        "the server dropped orders under 2.0 MWh",
        "the server cut bids that would have passed the position limit",
    }


def test_the_records_have_the_hourly_price_that_was_charged(game):
    (row,) = game.table("hourly_prices").itertuples()
    assert (row.timeslot, row.label, row.rate, row.submitted) == (368, "us", 0, 362)
    sold = game.views[368].sales[row.tariff]
    assert sold.revenue_by_kind.energy / sold.use_mwh == pytest.approx(row.price_per_mwh)
    assert row.price_per_mwh == 140


def test_revenue_is_split_by_kind(game):
    homes = game.views[361].own_tariffs[0].id
    fee = game.views[361].game.rule("tariffmarket.tariffMarketService.publicationFee", 0)
    assert game.views[361].sales[homes].revenue_by_kind.publication == fee < 0
    sales = [game.views[now].sales[homes] for now in range(361, 374)]
    for sold in sales:
        assert sum(astuple(sold.revenue_by_kind)) == pytest.approx(sold.revenue)
        assert sold.revenue_by_kind.signups == pytest.approx(-2 * sold.signups.sum())
        assert sold.use_by_customer_mwh.sum() == pytest.approx(sold.use_mwh)
    assert all(any(getattr(s.revenue_by_kind, k) for s in sales) for k in ("signups", "daily_fees"))


def test_a_view_has_the_date_and_the_boot_periods_volumes(game):
    view = game.views[360]
    assert view.game.time_of(363) == datetime(2009, 9, 25, 3, tzinfo=UTC)
    boot = slice(view.game.first_boot_timeslot, 360)
    prices = np.nan_to_num(view.history.mean_price_per_mwh[boot])
    mean = np.average(prices, weights=view.history.boot_bought_mwh[boot])
    assert mean == pytest.approx(view.game.boot_price_per_mwh)
