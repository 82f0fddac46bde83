import math

import numpy as np
import pytest
from scipy import stats

from forecaster import metrics


def test_worked_example():
    actual, forecast = np.array([10.0, -20, 0, 0]), np.array([15.0, -10, 0, 1])
    assert metrics.mae(actual, forecast) == 4
    assert metrics.rmse(actual, forecast) == pytest.approx(math.sqrt(126 / 4))
    assert metrics.smape_half(actual, forecast) == pytest.approx(25 * (1 / 5 + 1 / 3 + 0 + 1))
    assert metrics.smape(actual, forecast) == pytest.approx(50 * (1 / 5 + 1 / 3 + 0 + 1))
    assert metrics.mape(actual, forecast) == 50
    assert metrics.relative_mae(actual, forecast, actual + 8) == 0.5


def test_undefined_measures_are_nan():
    zeros = np.zeros(10)
    assert math.isnan(metrics.mape(zeros, zeros))
    assert math.isnan(metrics.relative_mae(zeros, zeros, zeros))
    assert np.isnan(metrics.diebold_mariano(zeros, zeros)).all()


def test_without_lags_diebold_mariano_is_the_paired_t_test():
    ours, theirs = np.random.default_rng(0).exponential([[1], [2]], size=(2, 7))
    expected = stats.ttest_rel(theirs, ours, alternative="greater")
    assert metrics.diebold_mariano(ours, theirs) == pytest.approx(tuple(expected))


def test_diebold_mariano_seldom_favours_an_equal_model_when_days_are_correlated():
    noise = np.random.default_rng(0).normal(size=(1000, 366))
    gains = noise[:, 1:] + noise[:, :-1]
    p_values = np.array([metrics.diebold_mariano(np.zeros(365), row)[1] for row in gains])
    assert 0.03 < (p_values < 0.05).mean() < 0.08
