"""Whole games on the real server."""

import csv
import ipaddress
import re
import shutil
from contextlib import chdir, suppress
from datetime import datetime

import psutil
import pytest
from msgspec.structs import astuple, replace

from agent.arena.game import GameSpec, play_game
from agent.arena.game.folder import claim
from bridge.boot import boot_record
from bridge.weather import default_weather, read_weather
from bridge.weather.service import day_as_xml
from tests.agent.arena import odd_parts
from tests.bridge.processes import processes_in

pytestmark = [pytest.mark.server, pytest.mark.cold]

RETAILER = GameSpec("short", 1, (odd_parts.broker("retail", odd_parts.MakesEveryRetailMove),), 8)


def play(spec, folder, progress=lambda played: None):
    with chdir(odd_parts.ROOT):
        return play_game(spec, folder, progress)


def column(folder, name):
    with (folder / "seat1" / "slots.csv").open() as file:
        return [float(row[name]) for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """Its result, its folder, and every address on which its processes were seen to listen."""
    folder, addresses = tmp_path_factory.mktemp("week"), set()

    def note_addresses(played):
        if played < 24:
            for process in [psutil.Process(), *processes_in(folder)]:
                with suppress(psutil.Error):
                    sockets = process.net_connections()
                    addresses.update(s.laddr for s in sockets if not s.raddr)

    spec = GameSpec("week", 1, ("baseline", "baseline:wholesale=paper"), 170)
    return play(spec, folder, note_addresses), folder, addresses


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    return play(RETAILER, tmp_path_factory.mktemp("short"))


@pytest.fixture(scope="module")
def logged(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logged")
    result = play(replace(RETAILER, state_log=True, secret_length=True), folder)
    return result, (folder / "log" / "powertac-sim-0.state").read_text(), folder


def test_six_components_sum_to_the_servers_balance(week):
    for seat in week[0].seats:
        components = astuple(seat.accounts)[:6]
        assert all(components), "each must have been put to the test"
        assert sum(components) == pytest.approx(seat.profit, abs=0.01)


def test_an_ordinary_game_is_clean_and_recorded(week):
    result, folder, _ = week
    assert [(s.late_slots, s.fallback_slots, s.fault) for s in result.seats] == [(0, 0, None)] * 2
    cash = column(folder, "cash")
    assert len(cash) == 170
    assert cash[-1] == pytest.approx(result.seats[0].profit, abs=0.01)
    assert processes_in(folder) == []


def test_nothing_listens_beyond_loopback(week):
    addresses = week[2]
    assert len(addresses) >= 6  # weather, JMS, and two ports for each broker
    assert all(ipaddress.ip_address(address.ip).is_loopback for address in addresses)


def test_the_same_seed_gives_the_same_balances(week, tmp_path):
    result, folder, _ = week
    again = play(replace(result.spec, timeslots=12), tmp_path)
    assert column(tmp_path, "cash") == column(folder, "cash")[:12]
    assert again.seats[0].profit != again.seats[1].profit


def test_the_stock_clock_gives_the_balance_of_lock_step(short, tmp_path):
    stock = play(replace(RETAILER, clock="stock", stock_slot_seconds=2), tmp_path)
    assert stock.seconds > 2 * (RETAILER.timeslots - 1)
    assert stock.seats == short.seats


def test_neither_the_state_log_nor_a_secret_length_changes_the_game(short, logged):
    assert logged[0].seats == short.seats
    assert short.seats[0].fault is None


@pytest.mark.parametrize(
    "line",
    [
        r"\.Competition::0::withMinimumTimeslotCount::1320",
        r"\.Competition::0::withExpectedTimeslotCount::1440",
        r"\.SimStart::",
        r"\.Order::2\d{8}::-rr::",  # ids from 200,000,000 are the first seat's
        r"\.Rate::2\d{8}::-rr::.*::7::22::.*::-0\.131::",
        r"\.Rate::2\d{8}::-rr::.*::23::6::.*::-0\.067::",
        r"\.TariffSubscription::\d+::postRatioControl::0\.375",
        r"\.BalancingOrder::2\d{8}::-rr::0\.25::0\.043::",
        r"\.Tariff::2\d{8}::setState::KILLED",
        r"\.SimEnd::",
    ],
)
def test_the_state_log_shows_that_each_kind_of_move_reached_the_server(logged, line):
    found = re.search(line, logged[1])
    assert found


def test_a_games_state_log_gives_back_the_weather_that_it_was_served(logged):
    world, opening = logged[0].world, datetime(2009, 9, 25)
    assert astuple(world) == ("denver", "autumn", opening.date(), "issued")
    weather = read_weather(logged[2] / "log" / "powertac-sim-0.state")
    assert day_as_xml(weather, opening, 0) == day_as_xml(default_weather(), opening, 1)


def test_every_file_of_a_real_game_is_known_as_a_games_own(logged, week, tmp_path):
    for name, played in (("logged", logged[2]), ("week", week[1])):
        claim(shutil.copytree(played, tmp_path / name))
        assert list((tmp_path / name).iterdir()) == []


def test_a_game_takes_the_users_boot_record_weather_and_settings(tmp_path):
    record = tmp_path / "my boot, 100%.xml"
    record.write_bytes(boot_record(1, default_weather()).read_bytes())
    reports = (
        f'<weatherReport date="2009-09-{25 + hour // 24} {hour % 24:02}:00" temp="{hour - 5}" '
        'windspeed="3" winddir="90" cloudcover="0.5"/>'
        for hour in range(48)
    )
    weather = tmp_path / "weather.xml"
    weather.write_text(f"<data><weatherReports>{''.join(reports)}</weatherReports></data>")
    # Seed 2 is a winter's: the date must come from the record.
    spec = GameSpec("own", 2, ("baseline",), 3, boot_data=str(record), weather=str(weather))
    with pytest.raises(
        ValueError, match="has 48 hours from 2009-09-25 00:00, and the game needs 72"
    ):
        play(replace(spec, timeslots=25), tmp_path / "game")
    fees = "distributionutility.distributionUtilityService"
    spec = replace(spec, server_settings={f"{fees}.mSmall": "0", f"{fees}.mLarge": "0"})
    result = play(spec, tmp_path / "game")
    assert result.seats[0].accounts.energy_mwh > 0
    assert result.seats[0].accounts.distribution == 0
    assert astuple(result.world)[:2] == ("weather.xml", "autumn")
    assert column(tmp_path / "game", "temperature") == [-5, -4, -3]
