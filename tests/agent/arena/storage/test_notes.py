"""What is said about the world that a user's files make."""

from datetime import datetime

import pytest

from agent.arena.experiment import compare
from agent.arena.game import GameSpec
from agent.arena.game.world import in_place_of_record
from bridge.weather.worlds import world_of
from tests.bridge.test_boot import RECORD
from tests.bridge.weather.test_files import changed, epw_rows, epw_text

ONE_DATE = "The boot record opens every game on 2009-10-25, so the seeds do not span the seasons."


@pytest.fixture
def record(tmp_path):
    def made_in(place, warmer=0):
        degrees = world_of(0, place).weather().observed(datetime(2009, 10, 11), 336)[:, 0] + warmer
        reports = "".join(f'<weather-report temperature="{value:.1f}"/>' for value in degrees)
        (tmp_path / "boot.xml").write_text(RECORD.replace("<weather-report/>" * 336, reports))
        return tmp_path / "boot.xml"

    return made_in


@pytest.fixture
def notes(fake_games, tmp_path):
    def notes(**options):
        told = []
        results = compare(seeds=[1], timeslots=169, out=tmp_path, progress=told.append, **options)
        assert told[0].notes == results.manifest.notes
        page = (tmp_path / "report.html").read_text().replace("&#39;", "'")
        assert all(note in page for note in told[0].notes)
        return told[0].notes

    return notes


def test_a_game_goes_on_where_its_record_was_made(notes, record):
    assert notes(boot_data=record("phoenix")) == (ONE_DATE,)
    spec = GameSpec("game", 1, ("baseline",), 1)
    assert in_place_of_record(spec, record("phoenix")).place == "phoenix"
    assert in_place_of_record(spec, record("phoenix", warmer=1)).place is None


@pytest.mark.parametrize(("warmer", "place"), [(1, None), (0, "chicago")])
def test_other_weather_than_the_records_is_pointed_out(notes, record, warmer, place):
    first, second = notes(boot_data=record("phoenix", warmer), place=place)
    assert first == ONE_DATE
    assert "is not the boot record's" in second


def test_what_was_assumed_of_a_weather_file_is_told(notes, tmp_path):
    (tmp_path / "site.epw").write_text(epw_text(changed(epw_rows(), slice(None), 22, 99)))
    assert notes(weather=tmp_path / "site.epw") == (
        "site.epw has no cloud cover, so a half-covered sky is assumed throughout.",
    )
