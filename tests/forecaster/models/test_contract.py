import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from forecaster.features.samples import Samples
from forecaster.features.scales import Scales
from forecaster.models import MODEL_NAMES, History, create_model, load_model, save_model


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_a_broker_can_fit_two_weeks_predict_at_any_hour_and_store_the_model(name, market, tmp_path):
    prices = market(17)["price"].to_numpy()
    model = create_model(name, seed=1).fit(History(prices[:336]))
    errors = [model.predict(History(prices[:n])) - prices[n : n + 24] for n in range(336, 360)]
    flat_errors = prices[336:384] - prices[:336].mean()
    assert np.shape(errors) == (24, 24)
    assert np.abs(errors).mean() < 0.85 * np.abs(flat_errors).mean()

    save_model(model, tmp_path / "model")
    loaded, grown = load_model(tmp_path / "model"), History(prices[:367])
    assert np.array_equal(loaded.predict(grown), model.predict(grown))
    assert np.array_equal(loaded.fit(grown).predict(grown), model.fit(grown).predict(grown))


@pytest.mark.parametrize("name", MODEL_NAMES)
@settings(max_examples=2, phases=[Phase.explicit, Phase.generate])
@given(level=st.floats(-1e4, -1), swing=st.floats(0, 1e3), days=st.just(10))
@example(level=0, swing=0, days=36)
@example(level=0, swing=50, days=10)
def test_zero_negative_and_constant_prices_give_finite_forecasts(name, level, swing, days):
    prices = level + swing * np.minimum(0, np.sin(np.arange(24 * days)))
    history = History(prices, known_ahead=np.full(len(prices) + 24, 7.0))
    forecast = create_model(name).fit(history, once_a_day=True).predict(history)
    assert np.isfinite(forecast).all()
    assert np.abs(forecast - level).max() <= 2 * swing + 1e-5 * abs(level) + 1e-9


@pytest.mark.parametrize("name", ["ridge", "llwnn", "lssvm", "dbn"])
def test_a_spike_after_a_flat_history_stays_in_bounds(name):
    model = create_model(name).fit(History(np.zeros(336)))
    assert np.abs(model.predict(History(np.r_[np.zeros(340), 9000]))).max() <= 9000


@pytest.mark.parametrize(("lowest", "limits"), [(20, [0, 245]), (-40, [-100, 260])])
def test_no_forecast_goes_far_past_the_range_seen(lowest, limits):
    history = History(np.r_[lowest, 200, 40 + np.sin(np.arange(334))])
    samples = Samples(history, np.array([336]), range(1, 3), Scales.of(history))
    assert samples.restore(np.array([[-50.0, 50.0]])).ravel() == pytest.approx(limits)


def test_naive_models_repeat_the_last_day_or_week():
    history, leads = History(np.arange(200)), range(23, 27)
    assert list(create_model("yesterday").fit(history, leads).predict(history)) == [
        198, 199, 176, 177
    ]  # fmt: skip
    assert list(create_model("last-week").fit(history, leads).predict(history)) == [54, 55, 56, 57]


def test_a_change_of_units_changes_nothing_else(market):
    prices = market(20)["price"].to_numpy()
    plain, scaled = (
        create_model("ridge").fit(History(values)).predict(History(values))
        for values in (prices, 1000 * prices - 7e4)
    )
    assert (scaled + 7e4) / 1000 == pytest.approx(plain, abs=1e-3)


def test_a_fit_on_an_earlier_history_forgets_the_later_one(market):
    prices = market(12)["price"].to_numpy()
    early = History(prices[:240])
    reused = create_model("mlp").fit(History(prices)).fit(early)
    assert np.array_equal(reused.predict(early), create_model("mlp").fit(early).predict(early))


def test_the_ensemble_draws_on_its_wavelet_network(market):
    history = History(market(10)["price"])
    model = create_model("ensemble").fit(history)
    before = model.predict(history)
    for key in [key for key in model.state if key.endswith("target_scaling")]:
        model.state[key] = model.state[key] + np.array([1, 0])
    assert (model.predict(history) > before).all()


def test_misuse_names_the_cause():
    values, model = np.arange(336.0), create_model("ridge")
    with pytest.raises(ValueError, match="use one of ensemble, llwnn"):
        create_model("oracle")
    with pytest.raises(ValueError, match="call fit first"):
        model.predict(History(values))
    with pytest.raises(ValueError, match="needs 240 hours of history, but has 100"):
        model.fit(History(values[:100]))
    with pytest.raises(ValueError, match="from 1 to 168 hours"):
        model.fit(History(values), range(1, 170))
    with pytest.raises(ValueError, match="missing"):
        History([1, np.nan])

    model.fit(History(values, known_ahead=values), once_a_day=True)
    with pytest.raises(ValueError, match="fitted with 1 inputs known ahead"):
        model.predict(History(values))
    with pytest.raises(ValueError, match="must run 24 hours past the values, but run 0"):
        model.predict(History(values, known_ahead=values))
    with pytest.raises(ValueError, match="from 00:00, not 12:00"):
        model.predict(History(values[:300], known_ahead=values))
