import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agent.arena.analysis.statistics import Difference
from agent.arena.storage.seatings import alternating_order


def difference(*values, **options):
    return Difference.of(pd.Series(values, dtype=float), **options)


def test_students_sleep_data_gives_the_textbook_interval():
    found = difference(1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4)
    assert (found.mean, found.low, found.high) == pytest.approx((1.58, 0.7001142, 2.4598858))
    assert (found.wins, found.losses, found.ties, found.clear) == (9, 0, 1, True)


def test_a_lower_cost_is_a_win():
    found = difference(-3, -2, 1, lower_is_better=True)
    assert (found.wins, found.losses) == (2, 1)


def test_one_seed_has_no_interval_and_three_are_never_clear():
    assert math.isnan(difference(5).low)
    assert difference(5).seeds_needed is None
    assert difference(100, 101, 102).low > 0
    assert not difference(100, 101, 102).clear


def test_rounding_dust_is_a_tie():
    found = difference(1e-9, 1e-9, 1e-9, 1e-9)
    assert (found.ties, found.clear) == (4, False)


@pytest.mark.parametrize("seeds", [6, 7, 12, 33, 250])
def test_the_typical_interval_holds_just_the_shifts_that_wilcoxons_test_accepts(seeds):
    values = 1e6 * np.random.default_rng(seeds).standard_cauchy(seeds)
    typical = difference(*values).typical
    averages = np.add.outer(values, values)[np.triu_indices(seeds)] / 2
    assert typical.estimate == pytest.approx(np.median(averages))

    def chance(shift):
        method = "exact" if seeds < 200 else "approx"
        return stats.wilcoxon(values - shift, method=method, correction=True).pvalue

    for end, outwards in ((typical.low, -0.01), (typical.high, 0.01)):
        assert chance(end + outwards) <= 0.05 < chance(end - outwards)
        assert chance(end + outwards) == pytest.approx(1 - typical.confidence)


@pytest.mark.parametrize(("seeds", "confidence"), [(2, 0.5), (4, 0.875), (5, 0.9375), (6, 0.96875)])
def test_few_seeds_give_their_whole_range_and_the_confidence_that_it_has(seeds, confidence):
    typical = difference(*range(1, seeds + 1)).typical
    assert (typical.low, typical.high, typical.confidence) == (1, seeds, confidence)
    assert typical.clear == (seeds == 6)


def test_ties_count_against_a_verdict():
    assert not difference(0, 0, 0, 0, 5, 5, 5, 5).typical.clear
    assert difference(*[0.1] * 6).typical.estimate == 0.1


def test_the_seeds_advised_have_about_the_power_promised():
    pilot = stats.norm.ppf(np.linspace(0.05, 0.95, 12)) + 0.5
    seeds = difference(*pilot).seeds_needed
    runs = np.random.default_rng(0).choice(pilot, (500, seeds))
    runs += np.random.default_rng(1).normal(0, 1e-6, runs.shape)
    assert 0.7 < np.mean(stats.wilcoxon(runs, axis=1, method="exact").pvalue <= 0.05) < 0.95


def test_with_one_seating_a_seats_worth_neither_makes_a_verdict_nor_hides_one():
    seeds, random = pd.RangeIndex(1, 13), np.random.default_rng(0)
    leans = pd.Series([1.0 - 2 * alternating_order(seed)[0] for seed in seeds], seeds)
    seat = leans * np.array([200e3, 300e3, 500e3, 250e3])[seeds % 4]

    def verdicts(gain):
        draws = (gain + seat + 100e3 * random.standard_t(3, 12) for _ in range(150))
        found = [Difference.without_seats(draw, False, leans).typical for draw in draws]
        return np.mean([it.clear for it in found]), np.mean(
            [it.low < gain < it.high for it in found]
        )

    assert verdicts(0)[0] <= 0.05
    assert min(verdicts(300e3)) >= 0.9
    assert not Difference.without_seats(seat.abs() + seeds, False, leans.abs()).typical.clear


def test_an_estimated_seat_widens_the_intervals():
    by_seed, leans = pd.Series([9.0, 1, 11, 3, 10, 2]), pd.Series([1.0, -1] * 3)
    found = Difference.without_seats(by_seed, False, leans)
    assert list(found.by_seed) == [5, 5, 7, 7, 6, 6]
    assert (found.typical.low, found.typical.high) == pytest.approx((4.5, 7.5))
