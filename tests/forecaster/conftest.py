import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def market():
    """Makes days of a market from Monday 2024-01-01, whose price follows the day and the wind."""

    def make(days, seed=0):
        rng = np.random.default_rng(seed)
        hours = pd.date_range("2024-01-01", periods=24 * days, freq="h")
        wind = np.convolve(rng.normal(size=len(hours) + 11), np.ones(12) / 12**0.5, mode="valid")
        shape = 10 * np.sin(2 * np.pi * hours.hour.to_numpy() / 24) - 6 * (hours.day_of_week >= 5)
        columns = {
            "price": 50 + shape - 4 * wind + rng.normal(size=len(hours)),
            "wind forecast": wind,
            "temperature": rng.normal(size=len(hours)),
        }
        return pd.DataFrame(columns, index=hours)

    return make


@pytest.fixture(scope="session")
def quarters(market):
    """As `market`, by quarter-hours. Within each hour the price falls by 6, in a sawtooth."""

    def make(days, start="2024-01-01", zone=None):
        times = pd.date_range(start, periods=96 * days, freq="15min", tz=zone)
        table = pd.DataFrame(np.repeat(market(days).to_numpy(), 4, axis=0), times)
        table[0] += np.tile([3, 1, -1, -3], 24 * days)
        table[0] += np.random.default_rng(1).normal(0, 0.3, len(times))
        return table.set_axis(market(1).columns, axis=1)

    return make
