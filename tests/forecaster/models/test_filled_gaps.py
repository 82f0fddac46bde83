"""Values that fill a gap are not learnt."""

import numpy as np
import pandas as pd
import pytest

from forecaster.features.samples import Samples
from forecaster.features.scales import Scales
from forecaster.inputs import prepare
from forecaster.models import MODEL_NAMES, History, create_model
from forecaster.models.contract import NEXT_DAY
from forecaster.series import from_pandas

LEARNERS = {
    type(member.learner): member.learner
    for name in MODEL_NAMES
    for member in getattr(create_model(name, device="cpu"), "members", ())
}


@pytest.mark.parametrize("hours_apart", [24, 5])
@pytest.mark.parametrize("learner", LEARNERS.values(), ids=[kind.__name__ for kind in LEARNERS])
def test_no_learner_draws_on_a_filled_target(market, learner, hours_apart):
    prices = market(22)["price"].to_numpy()
    history = History(prices, filled=np.isin(np.arange(len(prices)), [*range(300, 310), 400]))
    origins = np.arange(168, len(prices) - 23, hours_apart)

    def forecasts(shift):
        samples = Samples(history, origins, NEXT_DAY, Scales.of(history))
        samples.targets[history.filled[samples.target_hours]] += shift
        return learner.predict(samples, learner.learn(samples, {}, np.random.default_rng(0)))

    assert forecasts(5) == pytest.approx(forecasts(0), abs=2e-3)


def test_skipped_and_held_hours_are_no_gaps(market):
    prices = market(14)["price"].set_axis(pd.date_range("2024-03-20", periods=336, freq="h"))
    prices = prices.drop(pd.to_datetime(["2024-03-31 02:00", "2024-03-21 02:00"]))

    def gaps(**hints):
        data = prepare(from_pandas(prices, **hints), None, [], [], None, 0, print)
        return list(np.flatnonzero(data.history.filled))

    assert (gaps(), gaps(fill="previous")) == ([26], [])


@pytest.mark.parametrize("name", ["ensemble", "lssvm"])
def test_an_hour_that_is_always_missing_is_still_forecast(market, name):
    prices = market(40)["price"]
    history = History(prices, filled=prices.index.hour == 0)
    forecast = create_model(name).fit(history, once_a_day=True).predict(history)
    assert np.abs(forecast - prices[-168:].groupby(lambda time: time.hour).mean()).max() < 15
