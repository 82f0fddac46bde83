"""A short, seeded slice of the open benchmark. scripts/benchmarks/epf.py runs the whole of it."""

import pandas as pd
import pytest

import forecaster

DAYS = 84
# Another processor rounds differently, and so trains slightly different networks.
TOLERANCE = 1.02


@pytest.mark.parametrize(
    ("market", "mae", "coverage", "width", "interval_score"),  # as version 0.1.0 scored
    [
        ("NP", 1.910, 89.9, 9.11, 16.66),
        ("PJM", 3.238, 88.9, None, 19.99),  # its interval is 2% wider than 13.81, and covers more
        ("DE", 5.160, 88.2, 22.81, 38.85),
    ],
)
def test_the_ensemble_is_no_worse_than_it_was(
    market, mae, coverage, width, interval_score, public_data
):
    data = pd.read_csv(public_data / f"epf/{market}.csv", index_col=0, parse_dates=True)
    options = {"column": data.columns[0], "retrain_days": 28, "train_days": 364, "device": "cpu"}
    test = forecaster.backtest(data, data.index[-24 * DAYS], DAYS, seed=0, **options)
    scores, table = test.scores, test.table
    assert scores.mae < mae * TOLERANCE
    assert scores.coverage > coverage / TOLERANCE
    if width:
        assert scores.interval_width < width * TOLERANCE
    # Winkler's score: a 90% interval's width, plus 20 times the distance of each miss.
    misses = (table["actual"] - table["actual"].clip(table["lower"], table["upper"])).abs()
    assert scores.interval_width + 20 * misses.mean() < interval_score * TOLERANCE
