import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agent.arena.judging.statistics import Difference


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


def test_the_seeds_advised_have_the_power_promised():
    values = np.array([3.0, -1.0, 2.5, -1.5])
    seeds = difference(*values).seeds_needed

    def power(seeds):
        effect = values.mean() / values.std(ddof=1) * math.sqrt(seeds)
        return stats.nct.sf(stats.t.ppf(0.975, seeds - 1), seeds - 1, effect)

    assert power(seeds - 4) < 0.8 <= power(seeds)
