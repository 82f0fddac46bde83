import numpy as np
import pytest

from forecaster.outlook.past_errors import MEMORY_DAYS, offsets

ENDS = np.array([0.05, 0.95])


@pytest.mark.parametrize("level", [50, 90])
def test_coverage_holds_for_skewed_errors_that_vary_by_hour_and_season(level):
    rng = np.random.default_rng(0)
    size = np.exp(np.sin(np.arange(500) / 30))[:, None] * np.linspace(1, 4, 24)
    errors = size * (rng.exponential(size=size.shape) - 0.7)
    ends = 0.5 + np.array([-level, level]) / 200
    days = [offsets(errors[:day][-MEMORY_DAYS:], ends) for day in range(56, 500)]
    low, high = np.moveaxis(days, 2, 0)
    inside = (low <= errors[56:]) & (errors[56:] <= high)
    assert 100 * inside.mean() == pytest.approx(level, abs=2.5)
    assert (high - low)[:, -1].mean() > 2 * (high - low)[:, 0].mean()


def test_too_few_known_days_give_no_interval():
    errors = np.ones((10, 24))
    errors[2:] = np.nan
    assert np.isnan(offsets(errors, ENDS)).all()


def test_a_perfect_record_gives_no_width():
    assert not np.any(offsets(np.zeros((10, 24)), ENDS))
