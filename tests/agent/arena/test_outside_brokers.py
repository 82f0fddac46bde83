"""Other teams' brokers on the real server, and the market's records as the server keeps them."""

import shlex

import pandas as pd
import pytest

from agent.arena.analysis.report.digest import digests
from agent.arena.analysis.verdict import verdict
from agent.arena.experiment import GameError, compare, play, read_results
from agent.arena.storage.outcome import distinct_faults
from agent.arena.storage.profits import COMPONENTS
from bridge.toolchain import find_jdk
from tests.bridge.processes import processes_in
from tests.rival.jar import LIGHT_JAVA, build_rival

pytestmark = [pytest.mark.server, pytest.mark.cold]
RELEASES = ("1.7.0", "1.8.0", "1.9.0")
TIMESLOTS = 170  # with a capacity assessment


@pytest.fixture(scope="module")
def jars(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JDK_JAVA_OPTIONS", LIGHT_JAVA)
        yield {
            release: build_rival(tmp_path_factory.mktemp(release), release) for release in RELEASES
        }


def command(jar, option):
    return "run:" + shlex.join([str(find_jdk().java), option, "-jar", str(jar)])


@pytest.fixture(scope="module")
def mixed(jars, tmp_path_factory):
    """Ours sits between outside brokers of three releases."""
    old, middle, new = (f"core {release}@{jar}" for release, jar in jars.items())
    ours = "ours@baseline:retail=cost-plus"
    return play(old, ours, middle, new, timeslots=TIMESLOTS, out=tmp_path_factory.mktemp("mixed"))


def test_two_outside_brokers_get_the_paired_verdict(jars, tmp_path):
    a, b = f"cheap@{jars['1.9.0']}", "dear@" + command(jars["1.9.0"], "-Drival.price=160")
    results = compare(a, b, seeds=[1], timeslots=12, out=tmp_path)
    assert list(results.profits["broker"]) == ["cheap", "dear", "dear", "cheap"]
    assert results.flagged == ()
    assert abs(results.difference().mean) > 100
    assert verdict(results).details[0].startswith("Profit per game, cheap minus dear: ")
    sums = results.profits[list(COMPONENTS)].sum(axis=1)
    assert list(sums) == pytest.approx(list(results.profits["profit"]), abs=0.01)
    assert processes_in(tmp_path) == []


def test_three_releases_of_broker_core_play_in_any_seat(mixed):
    assert mixed.flagged == ()
    assert mixed.labels == ("core 1.7.0", "ours", "core 1.8.0", "core 1.9.0")
    assert (mixed.profits[list(COMPONENTS)] != 0).all(axis=None)
    assert set(mixed.records("fills")["label"]) == set(mixed.labels)


def test_every_brokers_accounts_sum_to_its_cash_in_every_slot(mixed):
    accounts = mixed.records("accounts")
    assert accounts.groupby("label").size().to_dict() == dict.fromkeys(
        ["default broker", *mixed.labels], TIMESLOTS
    )
    assert (accounts[list(COMPONENTS)].sum(axis=1) - accounts["cash"]).abs().max() < 0.01
    last = accounts.groupby("label").last().loc[list(mixed.labels)]
    assert list(last["cash"]) == pytest.approx(list(mixed.profits["profit"]), abs=0.01)


def test_the_servers_side_agrees_with_our_brokers_own_ledger(mixed):
    columns = ["timeslot", "cash", *COMPONENTS, "energy_mwh", "load_mwh", "position_mwh"]
    columns += ["imbalance_mwh", "subscribers", "market_share"]
    servers = mixed.records("accounts").query("label == 'ours'")[columns]
    assert abs(servers.to_numpy() - mixed.records("slots")[columns].to_numpy()).max() < 1e-5
    own_fills = pd.read_csv(mixed.folder / "games/seed1/seat2/fills.csv")
    fills = mixed.records("fills").query("label == 'ours'")[own_fills.columns]
    assert abs(fills.to_numpy() - own_fills.to_numpy()).max() < 1e-5


def test_trades_give_the_prices_that_our_broker_saw(mixed):
    trades = mixed.records("trades")
    sums = (
        trades.assign(money=trades.mwh * trades.price_per_mwh)
        .groupby("timeslot")[["money", "mwh"]]
        .sum()
    )
    seen = mixed.records("slots").set_index("timeslot")["price"].dropna()
    assert list((sums.money / sums.mwh)[seen.index]) == pytest.approx(list(seen), abs=1e-3)
    assert set(trades["lead"]) == set(range(1, 25))


def test_every_member_of_every_customer_has_one_broker(mixed):
    changes = mixed.records("subscribers")
    customers = ["customer", "power_type"]
    populations = changes.query("timeslot == 360").groupby(customers)["members"].sum()
    last = changes.groupby([*customers, "label"])["members"].last()
    assert last.groupby(customers).sum().equals(populations)
    counted = mixed.records("accounts").groupby("label")["subscribers"].last()
    assert last.groupby("label").sum().to_dict() == counted.to_dict()


def test_tariffs_have_their_terms_and_lifetimes(mixed):
    tariffs = mixed.records("tariffs")
    (theirs,) = tariffs.query("label == 'core 1.7.0'").itertuples()
    assert (theirs.power_type, theirs.mean_price_per_mwh) == ("CONSUMPTION", 100)
    assert (theirs.submitted, theirs.published, theirs.revoked) == (360, 361, pd.NA)
    revoked = tariffs.dropna(subset="revoked")
    assert set(revoked["label"]) == {"ours"}
    assert (revoked["revoked"] > revoked["published"]).all()
    assert set(mixed.records("rates")["tariff"]) == set(tariffs["tariff"])


def test_capacity_assessments_sum_to_the_account(mixed):
    fees = mixed.records("capacity").groupby("label")["fee"].sum()[list(mixed.labels)]
    assert list(-fees) == pytest.approx(list(mixed.profits["capacity"]), abs=0.01)


def test_the_report_draws_outside_brokers_like_ours(mixed):
    theirs = digests(mixed)["core 1.8.0"]
    assert theirs.hourly("cash").iloc[-1] == pytest.approx(mixed.profits["profit"][2], abs=0.01)
    assert list(theirs.hourly("consumers_pay").fillna(0)) == [0] + [100] * (TIMESLOTS - 1)
    assert theirs.by_lead["bought"].sum() == theirs.by_lead["bought"][1] > 0
    assert "Cheapest tariff for consumers" in (mixed.folder / "report.html").read_text()


def test_a_refused_tariff_and_nan_choices_flag_the_game_and_are_told_once(jars, tmp_path):
    results = play(
        "x@" + command(jars["1.9.0"], "-Drival.blunders=true"), timeslots=14, out=tmp_path
    )
    (game,) = results.flagged
    assert game.flags[0] == "seat 1 (x) had a move refused"
    assert game.flags[1].startswith("the server logged ")
    told = [fault.text for fault in distinct_faults(results.games).values()]
    assert sum("incomplete coverage" in text for text in told) == 1
    assert sum("Probability NAN" in text for text in told) == 1
    assert sum(error.times for error in game.server_errors) > 2 * len(told)


@pytest.mark.parametrize("stop", ["interrupt", "failure"])
def test_a_game_that_stops_keeps_its_records_and_counts_for_nothing(stop, tmp_path):
    seen = []

    def watch(progress):
        seen.extend(progress.running)
        if seen and seen[-1].timeslots >= 8:
            if stop == "interrupt":
                raise KeyboardInterrupt
            for server in processes_in(tmp_path, "ServerMain"):
                server.kill()

    with pytest.raises(KeyboardInterrupt if stop == "interrupt" else GameError):
        play("mine@baseline", timeslots=999, out=tmp_path, progress=watch)
    results = read_results(tmp_path)
    (game,) = results.unfinished
    assert ("interrupted" if stop == "interrupt" else "the server was killed") in game.cause
    assert (results.games, len(results.records("accounts"))) == ((), 0)
    cash = results.records("accounts", "seed1").query("label == 'mine'")["cash"]
    assert len(cash) >= seen[-1].timeslots
    assert len(results.records("slots", "seed1")) >= len(cash) - 2
    assert results.records("trades", "seed1")["timeslot"].max() >= 360 + len(cash)
    ((label, live),) = seen[-1].cash
    assert (label, (cash - live).abs().min()) == ("mine", pytest.approx(0, abs=0.01))


def test_sales_balancing_and_peaks_sum_to_each_seats_accounts(mixed):
    accounts = mixed.records("accounts").groupby("label").last()
    parts = {
        "tariff": ("sales", ["revenue", "fees", "regulation"], 1),
        "balancing": ("balancing", ["shortfall", "surplus", "regulation"], 1),
        "capacity": ("peaks", ["fee"], -1),
    }
    for account, (kind, columns, sign) in parts.items():
        sums = mixed.records(kind).groupby("label")[columns].sum().sum(axis=1)
        assert len(sums) == 5
        assert (sign * sums).to_dict() == pytest.approx(accounts[account].to_dict(), abs=0.01)
    sales = mixed.records("sales")
    assert sorted(set(sales["day"])) == list(range(1, 9))
    members = sales[sales["day"] == 8].groupby("label")["members"].sum()
    assert members.to_dict() == accounts["subscribers"].to_dict()


def test_a_peaks_loads_are_those_that_the_server_shared_its_fee_by(mixed):
    keys = ["peak_timeslot", "seat"]
    loads = mixed.records("peaks").groupby(keys)["load_mwh"].sum()
    fees = mixed.records("capacity").set_index(keys).loc[loads.index]
    totals = loads.groupby("peak_timeslot").transform("sum")
    excess = (totals - fees["threshold_mwh"]) * loads / totals
    assert list(excess) == pytest.approx(list(fees["excess_mwh"]), abs=1e-4)


def test_each_broker_is_set_against_the_winner_with_a_small_remainder(mixed):
    profits, causes = mixed.means["profit"], mixed.causes()
    gaps = (profits - profits.max()).drop(profits.idxmax())
    assert set(causes["against"]) == {profits.idxmax()}
    assert causes.groupby("label")["amount"].sum().to_dict() == pytest.approx(gaps.to_dict())
    remainders = causes.query("cause == 'remainder'").set_index("label")["amount"]
    assert (remainders.abs() < 0.05 * causes["amount"].abs().groupby(causes["label"]).sum()).all()
    page = (mixed.folder / "report.html").read_text()
    assert page.index(f"Why {gaps.index[0]} earned") < page.index("one game proves nothing")
    for title in ("Margin by kind of customer", "Customers by tariff", "Load and peaks"):
        assert f"<h3>{title}</h3>" in page
