"""Brokers that fall behind the server: one on the stock clock, and one under lock-step.

Each step waits for the server's progress, so a busy machine only adds to the skipped timeslots.
"""

import signal
from contextlib import ExitStack, chdir, closing
from types import SimpleNamespace

import pandas as pd
import pytest
from msgspec.structs import astuple

from agent.arena.game.seat import Seat
from agent.broker.settings import AgentSettings
from agent.broker.tape import Tape
from agent.workbench.replaying import replay
from bridge.boot import boot_record
from bridge.broker import JavaBroker, wait_for_ports
from bridge.link import Link, pack
from bridge.messages import Order, Reply, table
from bridge.server import Server, ServerSettings
from bridge.server_news import read_progress
from bridge.weather import WeatherService, default_weather
from tests.agent.arena import odd_parts
from tests.bridge.processes import eventually
from tests.bridge.relay import Relay

pytestmark = [pytest.mark.server, pytest.mark.cold]

FIRST, MOST_SLOTS, STALL_SLOTS = 360, 200, 5
BROKER = odd_parts.broker("wholesale", odd_parts.BuysOnceForTheLastOpenSlot)


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """It is stopped, and later loses its connection."""
    folder = tmp_path_factory.mktemp("stalls")
    seen = SimpleNamespace(folder=folder, seat=folder / "seat1")
    seen.seat.mkdir()
    settings = ServerSettings(1, MOST_SLOTS, ("seat1",), clock="stock", stock_slot_seconds=1)
    record = boot_record(1, default_weather())

    def played():
        return read_progress(folder).timeslots

    def let_play(timeslots):
        goal = played() + timeslots
        eventually(lambda: played() >= goal)

    def play_in_time(timeslots):
        def in_time():
            status = seat.status()
            return status.timeslots - status.late_slots

        goal = in_time() + timeslots
        eventually(lambda: in_time() >= goal)

    with ExitStack() as stack, chdir(odd_parts.ROOT):
        weather = stack.enter_context(WeatherService(default_weather(), 1))
        server = stack.enter_context(Server.for_game(folder, settings, weather.url, record))
        agent = AgentSettings(BROKER, 1, 1, "cpu", str(seen.seat), MOST_SLOTS)
        seat = Seat(stack, JavaBroker(seen.seat), agent)
        port = int(server.jms_url(server.check).rpartition(":")[2])
        relay = stack.enter_context(closing(Relay(port)))
        seat.log_in({"username": "seat1", "jmsBrokerUrl": relay.url}, server.check)
        eventually(lambda: seat.status().phase == "playing")

        seat.java.send_signal(signal.SIGSTOP)  # before it has a tariff, unless we were slow
        try:
            first_missed = FIRST + played() + 1
            let_play(STALL_SLOTS)
            seen.missed = set(range(first_missed, FIRST + played() - 1))
        finally:
            seat.java.send_signal(signal.SIGCONT)
        play_in_time(2)

        relay.loses_requests = True  # receipts among them, so the server will repeat itself
        play_in_time(1)
        relay.cut()
        let_play(1)
        play_in_time(2)

        server.cut_short()
        eventually(lambda: seat.status().phase == "ended")
        seat.finish(lambda: None)
        seen.standing, seen.status = eventually(server.standings)["seat1"], seat.status()
        seen.result, seen.played = seat.result(seen.status, seen.status.cash), played()
    return seen


def slots_that_ordered(path):
    return set(pd.read_csv(path)["timeslot"] - 24)


def test_timeslots_that_are_over_buy_nothing_and_list_no_order(seen):
    bought_in = slots_that_ordered(seen.folder / "market" / "fills.csv.gz")
    assert min(len(bought_in), len(seen.missed)) >= 2
    assert not seen.missed & bought_in
    assert not seen.missed & slots_that_ordered(seen.seat / "orders.csv")


def test_they_count_as_late_and_the_agent_is_not_blamed(seen):
    assert seen.result.late_slots >= seen.status.skipped_slots >= len(seen.missed)
    assert seen.result.fault.startswith("the Java broker fell behind the server")


def test_no_tariff_is_published_once_for_each_of_them(seen):
    tariffs = pd.read_csv(seen.folder / "market" / "tariffs.csv").query("seat == 1")
    # On a busy machine the server's word that it has a tariff can come a timeslot late.
    assert 1 <= tariffs["power_type"].value_counts().max() <= 2


def test_the_agent_is_told_each_timeslot_once_and_the_accounts_stay_true(seen):
    told = list(pd.read_csv(seen.seat / "slots.csv")["timeslot"])
    assert told == list(range(FIRST, FIRST + seen.played))
    assert astuple(seen.status.accounts) == pytest.approx(astuple(seen.standing.accounts))


def test_a_replay_skips_what_the_game_skipped(seen):
    with chdir(odd_parts.ROOT):
        again = replay(seen.seat)
    asked = [report for report, _ in Tape.load(seen.seat).slots() if not report.stale]
    assert (again.first_difference, again.timeslots) == (None, seen.played)
    assert len(again.forecasts.query("lead == 1")) == len(asked)
    assert len(asked) <= seen.played - len(seen.missed)


def test_a_lock_step_server_drops_the_moves_that_it_gave_up_waiting_for(tmp_path):
    settings = ServerSettings(1, 1000, ("seat1",), ("seat1",), patience_seconds=2)
    record = boot_record(1, default_weather())
    with ExitStack() as stack:
        weather = stack.enter_context(WeatherService(default_weather(), 1))
        server = stack.enter_context(Server.for_game(tmp_path, settings, weather.url, record))
        java = stack.enter_context(JavaBroker(tmp_path, lockstep_seconds=300, batched=True))
        control = java.connect()
        link = stack.enter_context(
            closing(Link(wait_for_ports(tmp_path).data_address, java.secret))
        )
        control.start({"username": "seat1", "jmsBrokerUrl": server.jms_url(server.check)})
        link.receive(server.check)
        bought = []
        while len(bought) < 2:  # before the stall, and after it
            report = link.receive(server.check)
            now = report.timeslot
            bought += {int(timeslot) - 24 for timeslot in table(report.fills, 3)[:, 0]}
            if now == FIRST + 1:
                eventually(lambda: read_progress(tmp_path).timeslots > STALL_SLOTS)
            link.send(pack(Reply(now, orders=(Order(now + 24, 1.0, None),))))
    assert bought == [FIRST, now - 1]
    assert now > FIRST + STALL_SLOTS
