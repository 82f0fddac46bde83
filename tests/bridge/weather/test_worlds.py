from datetime import date

import pytest

from bridge.weather.measured import FORECAST_KINDS
from bridge.weather.worlds import PLACES, world_of


@pytest.mark.parametrize("first", [0, 1, 7, 2001])
def test_twelve_seeds_in_a_row_meet_every_place_in_every_season(first):
    worlds = [world_of(seed) for seed in range(first, first + 12)]
    assert len({(world.place, world.season) for world in worlds}) == 12
    assert {world.place for world in worlds} == {"denver", "chicago", "phoenix"}


def test_the_first_four_seeds_are_an_ordinary_year():
    assert [(world.place, world.opens) for world in map(world_of, (1, 2, 3, 4))] == [
        ("denver", date(2009, 9, 25)),
        ("chicago", date(2009, 12, 25)),
        ("phoenix", date(2010, 3, 25)),
        ("denver", date(2009, 6, 30)),
    ]


def test_later_rounds_take_other_dates():
    rounds = [world_of(seed) for seed in range(1, 121, 12)]
    assert {(world.place, world.season) for world in rounds} == {("denver", "autumn")}
    assert len({world.opens for world in rounds}) == 10


def test_no_two_worlds_share_the_name_of_a_cached_boot_record():
    worlds = [world_of(1, place, kind) for place in PLACES for kind in FORECAST_KINDS]
    assert len({world.weather().fingerprint for world in worlds}) == len(worlds)


@pytest.mark.parametrize(
    ("place", "january", "july"), [("chicago", -5, 24), ("denver", 0, 22), ("phoenix", 13, 35)]
)
def test_each_place_has_its_own_climate(place, january, july):
    days = world_of(1, place).weather().hours[:, 0].reshape(365, 24)
    assert (days[:31].mean(), days[181:212].mean()) == pytest.approx((january, july), abs=2.5)


def test_an_unknown_name_is_refused_with_the_known_ones():
    with pytest.raises(ValueError, match=r"unknown place 'paris'.*denver"):
        world_of(1, "paris")
    with pytest.raises(ValueError, match=r"unknown forecasts 'daily'.*issued"):
        world_of(1, forecasts="daily")
