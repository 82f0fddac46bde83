from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_info, threadpool_limits

from forecaster.wavelet_regressor import WaveletRegressor

TRAINING = 800


def linear(inputs):
    return inputs @ np.cos(np.arange(inputs.shape[1])) / inputs.shape[1] ** 0.5


def two_regimes(inputs):
    return np.where(inputs[:, 0] > 0, linear(inputs), linear(inputs[:, ::-1]) - inputs[:, 1])


def saturating(inputs):
    return np.tanh(4 * linear(inputs))


def bump(inputs):
    return 3 * np.exp(-np.sum((inputs[:, :3] - 0.5) ** 2, axis=1) / 2)


def make(shape, inputs=10, seed=0, samples=2000):
    random = np.random.default_rng(seed)
    table = random.normal(size=(samples, inputs))
    return 500 + 40 * table, 30 + 10 * shape(table) + 2 * random.normal(size=samples)


def error_over_best_ridge(model, inputs, targets):
    """Test RMSE relative to a ridge whose penalty is tuned on the test set itself."""
    known, answers = inputs[:TRAINING], targets[:TRAINING]
    centred, unseen = np.split(inputs - known.mean(axis=0), [TRAINING])
    gram, identity = centred.T @ centred, np.eye(inputs.shape[1])
    ridges = [
        answers.mean() + unseen @ np.linalg.solve(gram + penalty * identity, centred.T @ answers)
        for penalty in np.logspace(0, 7, 22)
    ]
    forecast = model.fit(known, answers).predict(inputs[TRAINING:])
    errors = np.linalg.norm(np.array([forecast, *ridges]) - targets[TRAINING:], axis=1)
    return errors[0] / errors[1:].min()


@pytest.mark.parametrize("inputs", [1, 10, 50])
def test_matches_ridge_on_linear_data_however_often_it_is_refitted(inputs):
    model, data = WaveletRegressor(), make(linear, inputs)
    assert max(error_over_best_ridge(model, *data) for _ in range(8)) < 1.02


@pytest.mark.parametrize(
    ("shape", "inputs"),
    [(two_regimes, 5), (two_regimes, 50), (saturating, 1), (saturating, 20), (bump, 8)],
)
@pytest.mark.parametrize("variant", ["adaptive", "classic"])
def test_beats_ridge_on_nonlinear_data(shape, inputs, variant):
    assert error_over_best_ridge(WaveletRegressor(variant=variant), *make(shape, inputs)) < 0.75


def test_the_swarm_improves_on_its_starting_point():
    idle = WaveletRegressor(particles=1, iterations=1)
    data = make(bump, 8)
    assert error_over_best_ridge(WaveletRegressor(), *data) < 0.8 * error_over_best_ridge(
        idle, *data
    )


def test_refits_build_on_each_other():
    model, data = WaveletRegressor(iterations=3), make(bump, 8)
    errors = [error_over_best_ridge(model, *data) for _ in range(6)]
    assert errors[-1] < 0.95 * errors[0]


def test_a_refit_may_change_the_number_of_inputs():
    inputs, targets = make(bump, 4, samples=200)
    refitted = WaveletRegressor().fit(inputs[:, :2], targets).fit(inputs, targets)
    fresh = WaveletRegressor().fit(inputs, targets)
    np.testing.assert_array_equal(refitted.predict(inputs), fresh.predict(inputs))


def test_weights_decide_which_samples_count():
    inputs, targets = make(linear, 3, samples=600)
    spoilt = np.arange(600) % 2 == 0
    for weight, shift in [(0, 0), (0.25, 20)]:
        model = WaveletRegressor().fit(inputs, targets + 100 * spoilt, np.where(spoilt, weight, 1))
        assert np.mean(model.predict(inputs) - targets) == pytest.approx(shift, abs=1)


@given(
    samples=st.integers(1, 120),
    inputs=st.integers(1, 70),
    magnitude=st.sampled_from([1e-200, 1, 1e200]),
    decay=st.sampled_from([1, 0.97, 0.1]),
    duplicated=st.booleans(),
)
def test_forecasts_are_finite_for_any_shape_and_scale(
    samples, inputs, magnitude, decay, duplicated
):
    table, targets = make(saturating, inputs, samples=samples)
    table = magnitude * (table[:, [0] * inputs] if duplicated else table)
    model = WaveletRegressor().fit(table, magnitude * targets, decay ** np.arange(samples)[::-1])
    assert np.isfinite(model.predict(np.vstack([table, np.full((1, inputs), -1e300)]))).all()


def test_constant_targets_and_constant_inputs_give_the_mean():
    inputs, targets = make(bump, 3, samples=100)
    assert WaveletRegressor().fit(inputs, np.full(100, 0.1)).predict(9 * inputs) == pytest.approx(
        0.1
    )
    model = WaveletRegressor().fit(np.full((100, 3), 0.1), targets)
    assert model.predict(inputs) == pytest.approx(targets.mean())


def test_far_from_the_training_data_the_forecast_is_linear():
    model = WaveletRegressor().fit(*make(two_regimes, 3, samples=400))
    left, middle, right = model.predict([[-5e3, 0, 2e3], [0, 0, 2e3], [5e3, 0, 2e3]])
    assert middle == pytest.approx((left + right) / 2)


def test_threads_change_nothing_and_may_train_at_once():
    inputs, targets = make(two_regimes, 30, samples=600)

    def forecast(threads):
        return WaveletRegressor(threads=threads).fit(inputs, targets).predict(inputs)

    with threadpool_limits(1):
        alone = forecast(1)
    with threadpool_limits(2), ThreadPoolExecutor(2) as pool:
        limits = threadpool_info()
        for together in pool.map(forecast, [1, 2, 2, None]):
            np.testing.assert_array_equal(together, alone)
        assert threadpool_info() == limits


def test_a_saved_model_predicts_and_refits_like_the_original(tmp_path):
    inputs, targets = make(bump, 4, samples=400)
    model = WaveletRegressor(3, 20, 10, "classic", seed=7).fit(inputs[:300], targets[:300])
    np.savez(tmp_path / "model.npz", **model.state())
    with np.load(tmp_path / "model.npz", allow_pickle=False) as state:
        loaded = WaveletRegressor.from_state(state)
    np.testing.assert_array_equal(loaded.predict(inputs), model.predict(inputs))
    np.testing.assert_array_equal(
        *(m.fit(inputs, targets).predict(inputs) for m in (loaded, model))
    )


def test_a_damaged_state_is_refused():
    state = WaveletRegressor().fit(*make(linear, 2, samples=20)).state()
    with pytest.raises(ValueError, match="format 2"):
        WaveletRegressor.from_state(state | {"format": np.array(2)})
    with pytest.raises(ValueError, match="network is damaged"):
        WaveletRegressor.from_state(state | {"network": state["network"][:, 1:]})
    with pytest.raises(ValueError, match="incomplete"):
        WaveletRegressor.from_state({"format": state["format"]})


def test_misuse_is_explained():
    with pytest.raises(ValueError, match="not fitted"):
        WaveletRegressor().predict([[1]])
    with pytest.raises(ValueError, match="fitted to 1 inputs, not 2"):
        WaveletRegressor().fit([[1]], [1]).predict([[1, 2]])
    for setting in ("wavelons", "threads"):
        with pytest.raises(ValueError, match=f"{setting} must be at least 1"):
            WaveletRegressor(**{setting: 0})
