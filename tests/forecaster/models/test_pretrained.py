import socket
import sys

import numpy as np
import pandas as pd
import pytest

import forecaster
from forecaster.models import History, create_model, save_model


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    """The folder of a small Chronos-2 with random weights, which needs no download."""
    chronos = pytest.importorskip("chronos")
    import torch
    from chronos.chronos2.config import Chronos2CoreConfig

    torch.manual_seed(0)
    config = Chronos2CoreConfig(d_model=8, d_kv=4, d_ff=8, num_layers=1, num_heads=2)
    config.architectures, config.chronos_pipeline_class = ["Chronos2Model"], "Chronos2Pipeline"
    config.chronos_config = {
        "context_length": 8192,
        "input_patch_size": 16,
        "input_patch_stride": 16,
        "output_patch_size": 16,
        "max_output_patches": 64,
        "use_reg_token": True,
        "quantiles": [tenths / 10 for tenths in range(1, 10)],
    }
    folder = tmp_path_factory.mktemp("chronos")
    chronos.Chronos2Model(config).save_pretrained(folder)
    return folder


def test_chronos_2_forecasts_quarters_by_name_and_uses_a_column_known_ahead(quarters):
    pytest.importorskip("chronos")
    try:
        model = create_model("chronos")
    except ValueError as error:
        if "could not be downloaded" not in str(error):
            raise
        pytest.skip("Hugging Face cannot be reached")
    options = {"model": model, "step": "15min", "quantiles": (10, 50, 90)}
    told, blind = (
        forecaster.backtest(quarters(20), "2024-01-19", 2, known_ahead=columns, **options)
        for columns in (["wind forecast"], [])
    )
    assert told.scores.mae < 0.7 * blind.scores.mae < 0.7 * blind.scores.against_mae
    assert (np.diff(told.table[["lower", "q10", "forecast", "q90", "upper"]]) > 0).all()


@pytest.mark.parametrize("horizon", [None, 3])
def test_it_sees_no_future(tiny, quarters, horizon):
    data = quarters(12)
    data.loc["2024-01-11 22:00":"2024-01-11 23:45", "price"] = np.nan
    other = data.copy()
    other.loc["2024-01-12":, ["price", "temperature"]] = 900
    options = {"model": f"chronos={tiny}", "step": "15min", "observed": ["temperature"]}
    original, changed = (
        forecaster.backtest(frame, "2024-01-12", 1, horizon=horizon, **options).table
        for frame in (data, other)
    )
    same = (original == changed)[["forecast", "lower", "upper"]].all(axis=1)
    assert same.tolist() == [hour < (horizon or 24) for hour in same.index.hour]


def test_ensemble_chronos_is_the_mean_of_its_parts(tiny, quarters):
    ours, theirs, both = (
        forecaster.forecast(quarters(16)["price"], model=model, step="15min", quantiles=(25, 75))
        for model in ("ensemble", f"chronos={tiny}", f"ensemble-chronos={tiny}")
    )
    pd.testing.assert_frame_equal(both, (ours + theirs) / 2)
    assert not np.allclose(ours, theirs)


@pytest.mark.parametrize("name", ["chronos", "ensemble-chronos"])
def test_it_fits_and_predicts_like_any_model_but_is_not_saved(tiny, market, tmp_path, name):
    prices = market(14)["price"]
    model = create_model(f"{name}={tiny}").fit(History(prices))
    expected = forecaster.forecast(prices, model=model.name)["forecast"]
    assert model.predict(History(prices)) == pytest.approx(expected, rel=0.05)
    with pytest.raises(ValueError, match="need no extra can be saved"):
        save_model(model, tmp_path / "model.npz")


def test_a_folder_without_the_model_is_refused(tiny, tmp_path):
    (tmp_path / "config.json").write_bytes((tiny / "config.json").read_bytes())
    with pytest.raises(ValueError, match="is not a Chronos-2 model, or is damaged"):
        create_model(f"chronos={tmp_path}")


def test_without_the_extra_one_line_says_what_to_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "chronos", None)
    with pytest.raises(ValueError, match=r"^Chronos-2 needs its extra: pip install .*chronos\]'$"):
        create_model("ensemble-chronos=anywhere")


def test_without_a_network_one_line_says_what_to_do(run_python, tmp_path):
    pytest.importorskip("chronos")
    program = """
import sys
from forecaster.models import create_model
sys.stderr = sys.stdout
try:
    create_model("chronos")
except ValueError as error:
    print(error)
"""
    with socket.socket() as deaf:  # bound and not listening, so it refuses
        deaf.bind(("127.0.0.1", 0))
        hub = {"HF_ENDPOINT": f"http://127.0.0.1:{deaf.getsockname()[1]}", "NO_PROXY": "127.0.0.1"}
        empty = dict.fromkeys(["HF_HOME", "HF_HUB_CACHE"], str(tmp_path))
        (line,) = run_python("-c", program, **hub, **empty).splitlines()
    assert line.endswith("give --model chronos=FOLDER")


def test_the_default_model_imports_nothing_of_it(run_python):
    program = """
import sys, numpy, pandas, forecaster
hours = pandas.date_range("2024-01-01", periods=400, freq="h")
forecaster.forecast(pandas.Series(numpy.sin(range(400)), hours), quantiles=[5])
print({"torch", "chronos", "transformers", "huggingface_hub"} & set(sys.modules))
"""
    assert run_python("-c", program) == "set()\n"


def test_tails_go_on_past_its_own_levels_and_nights_stay_dark(tiny, market):
    sun = market(14)["price"].mask(lambda prices: prices.index.hour < 6, 0) * -1
    asked = (0.1, 1, 10, 90, 99, 99.9)
    table = forecaster.forecast(sun, model=f"chronos={tiny}", quantiles=asked)
    assert (np.diff(table.iloc[6:, 3:]) > 0).all()
    assert not table[:6].any(axis=None)
