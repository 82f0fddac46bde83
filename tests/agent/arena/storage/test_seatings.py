import math
from collections import Counter
from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from agent.arena.storage.seatings import alternating_order, games_by_size, sampled_orders


@settings(max_examples=200)
@given(st.data(), st.integers(2, 8), st.integers(0, 99))
def test_a_sample_has_distinct_games_and_shares_them_evenly(data, brokers, seed):
    size = data.draw(st.integers(2, brokers))
    games = data.draw(st.integers(1, size * math.comb(brokers, size)))
    orders = list(sampled_orders(brokers, size, games, seed))
    assert len(set(orders)) == len(orders) == games
    assert {len(set(order)) for order in orders} == {size}
    played = [sum(broker in order for order in orders) for broker in range(brokers)]
    assert max(played) - min(played) <= 1
    seats = Counter(place for order in orders for place in enumerate(order))
    assert max(seats.values()) == math.ceil(games / brokers)


def test_seven_games_of_three_let_every_two_of_seven_brokers_meet_once():
    orders = sampled_orders(7, 3, 7, seed=1)
    pairs = [pair for order in orders for pair in combinations(sorted(order), 2)]
    assert sorted(pairs) == list(combinations(range(7), 2))


def test_sizes_share_the_games_as_far_as_they_have_enough():
    assert games_by_size(7, (3, 5, 7), None) == {3: 105, 5: 105, 7: 7}
    assert games_by_size(7, (3, 5, 7), 35) == {3: 14, 5: 14, 7: 7}
    assert games_by_size(3, (2, 3), 1000) == {2: 6, 3: 3}


def test_any_24_seeds_in_a_row_have_each_world_in_both_seatings():
    for first in range(12):
        seeds = range(first, first + 24)
        assert len({(seed % 12, alternating_order(seed)) for seed in seeds}) == 24
