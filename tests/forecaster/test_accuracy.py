"""A short, seeded slice of the open benchmark. scripts/benchmarks/epf.py runs the whole of it."""

import pandas as pd
import pytest

import forecaster

DAYS = 84
# Another processor rounds differently, and so trains slightly different networks.
TOLERANCE = 0.015


@pytest.mark.parametrize(
    ("market", "mae", "pinball", "coverage", "width"),
    [
        ("NP", 1.856, 0.6690, 91.1, 7.88),
        ("PJM", 3.147, 1.1506, 91.1, 14.10),
        ("DE", 4.977, 1.8410, 89.8, 22.39),
    ],
)
def test_the_ensemble_scores_as_it_did(market, mae, pinball, coverage, width, public_data):
    """A better score fails too: it is a leak from the future, or else the manual is out of date."""
    data = pd.read_csv(public_data / f"epf/{market}.csv", index_col=0, parse_dates=True)
    options = {"column": data.columns[0], "retrain_days": 28, "train_days": 364, "device": "cpu"}
    test = forecaster.backtest(data, data.index[-24 * DAYS], DAYS, seed=0, **options)
    scores = test.scores
    found = scores.mae, scores.pinball, scores.coverage, scores.interval_width
    assert found == pytest.approx((mae, pinball, coverage, width), rel=TOLERANCE)
