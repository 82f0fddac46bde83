from copy import deepcopy

import numpy as np

from agent.broker.parts.load.regression import LoadRegression
from agent.broker.parts.load.shifted import ShiftedLoad
from strategies import PublishedTariff, Rate, Tariff
from strategies.fakes import fake_view

EVENING_RATE = PublishedTariff(1, "us", Tariff("CONSUMPTION", (Rate(100), Rate(110, 18, 19))))


def forecast_after_three_days(model):
    """Our half of the homes move their evening's extra to the small hours; the rest do not."""
    for now in range(359, 432):
        history = deepcopy(fake_view(now).history)
        slots = np.arange(360, now + 1)
        shift_mwh = 10.0 * np.isin(slots % 24, (2, 3)) - 10.0 * np.isin(slots % 24, (18, 19))
        history.member_use_mwh[slots, 0] += shift_mwh / 10_000
        history.system_load_mwh[slots] += shift_mwh / 2
        history.load_mwh[slots] = history.member_use_mwh[slots, 0] * 5000
        subscribers = np.array([5000.0, 0.0])
        view = fake_view(now, history=history, tariffs=(EVENING_RATE,), subscribers=subscribers)
        forecast = model.forecast(view) if now >= 360 else None
        model.train(view)
    return forecast


def test_the_shift_that_our_rates_cause_is_learnt_for_us_and_for_the_system():
    ours_mwh = np.where(np.isin(np.arange(24), (2, 3)), 15.0, 10.0)
    system_mwh = np.full(24, 20.0)
    system_mwh[[2, 3, 18, 19, 11, 12]] = 25, 25, 25, 25, 18, 18
    shifted, plain = map(forecast_after_three_days, (ShiftedLoad(), LoadRegression()))
    assert np.abs(shifted.mean_mwh - ours_mwh).max() < 0.6 * np.abs(plain.mean_mwh - ours_mwh).max()
    assert (
        np.abs(shifted.system_mwh - system_mwh).max()
        < 1
        < np.abs(plain.system_mwh - system_mwh).max()
    )
