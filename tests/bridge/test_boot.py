from datetime import date, datetime
from itertools import product

import numpy as np
import pytest

from bridge.boot import boot_for_game, boot_record, check_boot_record
from bridge.errors import BridgeError
from bridge.server import Server
from bridge.toolchain import java_build
from bridge.weather import Weather, default_weather
from bridge.weather.measured import FORECAST_KINDS
from bridge.weather.worlds import PLACES, world_of
from tests.bridge.processes import processes_in

pytestmark = pytest.mark.cold
CELLS = ",".join(["1.5"] * 336)
RECORD = f"""<?xml version="1.0" encoding="UTF-8"?>
<powertac-bootstrap-data><config>
<competition pomId="1.9.0" timeslotLength="60" timeslotsOpen="24" deactivateTimeslotsAhead="1"
  bootstrapTimeslotCount="336" bootstrapDiscardedTimeslots="24">
<simulationBaseTime><iMillis>1255132800000</iMillis></simulationBaseTime></competition></config>
<bootstrap-state><properties><property name="genco.x" value="1"/></properties></bootstrap-state>
<bootstrap><customer-bootstrap-data customerName="b5"><netUsage>{CELLS}</netUsage>
</customer-bootstrap-data>
<market-bootstrap-data><mwh>{CELLS}</mwh><marketPrice>{CELLS}</marketPrice></market-bootstrap-data>
{"<weather-report/>" * 336}</bootstrap></powertac-bootstrap-data>"""


def test_a_game_opens_when_its_record_ends(tmp_path):
    (tmp_path / "boot.xml").write_text(RECORD)
    assert check_boot_record(tmp_path / "boot.xml") == datetime(2009, 10, 25)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("</powertac-bootstrap-data>", "", "Power TAC 1.9.0: it is cut short"),
        ('pomId="1.9.0"', 'pomId="1.10.0"', "Power TAC 1.10.0: .* from releases 1.8 to 1.9"),
        ("<netUsage>1.5,", "<netUsage>", "use by b5 for 335 timeslots, not the 336"),
        ("<mwh>1.5", "<mwh>much", "'much'"),
        ("marketPrice>", "price>", "it has no bootstrap/market-bootstrap-data/marketPrice"),
        ('timeslotsOpen="24"', 'timeslotsOpen="12"', "its timeslotsOpen is 12"),
        ("1255132800000", "1255136400000", "only at midnight"),
        ("genco.x", "server.weatherService.serverUrl", "it sets server.weatherService.serverUrl"),
        ("powertac-bootstrap-data>", "data>", "it opens with <data>"),
    ],
)
def test_a_record_that_cannot_be_used_is_refused_with_the_reason(tmp_path, old, new, cause):
    (tmp_path / "boot.xml").write_text(RECORD.replace(old, new))
    with pytest.raises(ValueError, match=cause):
        check_boot_record(tmp_path / "boot.xml")


def test_public_records_are_used_or_refused_by_version(public_data):
    folder = public_data / "powertac"
    for name in ("boot-1.8.0-jvm-0.xml", "boot-1.9.0-i1110.xml"):
        assert check_boot_record(folder / name) == datetime(2009, 10, 25)
    with pytest.raises(ValueError, match=r"Power TAC 1\.6\.0: .* 316 timeslots, not the 336"):
        check_boot_record(folder / "boot-1.6.0-g1.xml")


@pytest.mark.parametrize(
    ("days", "warms_up_in_file", "first_day"),
    [(18, True, date(2010, 4, 2)), (17, False, date(2010, 3, 18))],
)
def test_dated_weather_sets_the_games_date(monkeypatch, days, warms_up_in_file, first_day):
    monkeypatch.setattr(
        "bridge.boot.cache.boot_record", lambda seed, weather, watch, day, _: (weather, day)
    )
    weather = Weather(np.zeros((24 * days, 4)), datetime(2010, 4, 1, 6))
    warm_up = weather if warms_up_in_file else world_of(1, "greensboro").weather()
    assert boot_for_game(1, weather, 24, None, lambda: None) == (warm_up, first_day)


def test_a_cached_record_serves_its_own_world_and_no_other(tmp_path, monkeypatch):
    monkeypatch.setenv("WAVETAC_CACHE", str(tmp_path))
    runs = []

    def run_boot(seed, weather, day, changes, record, watch):
        runs.append(changes)
        record.write_text(RECORD)

    monkeypatch.setattr("bridge.boot.cache._run_boot", run_boot)
    worlds = list(product((1, 13), PLACES, FORECAST_KINDS, ({}, {"a.b": "1"}, {"a.b": "2"})))
    for seed, place, kind, changes in worlds * 2:
        boot_for_game(seed, world_of(seed, place, kind).weather(), 24, None, print, changes)
    assert runs == [changes for *_, changes in worlds]


@pytest.mark.server
def test_a_failed_boot_run_gets_one_line_and_leaves_no_record_or_process(tmp_path, monkeypatch):
    java_build()
    monkeypatch.setenv("WAVETAC_CACHE", str(tmp_path))

    def without_a_place_for_the_record(folder, seed, url, day, record, changes):
        return for_boot(folder, seed, url, day, f"absent/{record}", changes)

    for_boot = Server.for_boot
    monkeypatch.setattr(Server, "for_boot", without_a_place_for_the_record)
    with pytest.raises(
        BridgeError,
        match=r"^the server failed in its boot run: Cannot write .* \(see .*boot\.log\)$",
    ):
        boot_record(1, default_weather())
    assert list(tmp_path.glob("boot/*.xml")) == []
    assert processes_in(tmp_path) == []


@pytest.mark.server
def test_a_car_that_parks_for_over_four_days_does_not_stop_the_server():
    """The official EV chargers throw in four timeslots running on this seed, and the run fails."""
    assert (
        check_boot_record(boot_record(2007, default_weather(2007))).date() == world_of(2007).opens
    )
