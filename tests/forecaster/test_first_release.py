"""What version 0.1.0 promised still works: its saved models, its names and its flags."""

import inspect
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import typer

from agent.cli import app
from forecaster import Backtest
from forecaster.models import MODEL_NAMES, History, load_model
from forecaster.series import HourlySeries

# Written by that version's own code, and never to be written again.
SAMPLES = Path(__file__).parents[1] / "samples" / "models"
NAMES = [
    "ensemble",
    "llwnn",
    "llwnn-pany",
    "lssvm",
    "dbn",
    "mlp",
    "ridge",
    "yesterday",
    "last-week",
]

HINTS = "time_column date_order decimal stamps timezone encoding sheet"
SHARED = "column model horizon level known_ahead observed holidays seed device"
# For each function: its arguments by position, and those that it takes by keyword alone.
SIGNATURES = {
    "forecaster:forecast": ("data", f"{SHARED} note"),
    "forecaster:backtest": (
        "data test_start test_days",
        f"{SHARED} note against retrain_days train_days progress",
    ),
    "forecaster:plot_forecast": ("forecast history path", ""),
    "forecaster:plot_backtest": ("backtest path", ""),
    "forecaster:read_series": ("paths", f"column where inputs {HINTS}"),
    "forecaster.series:read_series": ("paths", f"column where inputs {HINTS}"),
    "forecaster.series:from_pandas": ("data", "column inputs stamps timezone"),
    "forecaster.series:HourlySeries": ("values inputs filled notes", ""),
    "forecaster.models:History": ("values first_hour known_ahead observed holidays", ""),
    "forecaster.models:create_model": ("name seed device", ""),
    "forecaster.models:save_model": ("model path", ""),
    "forecaster.models:load_model": ("path device", ""),
    "forecaster.models:Model.fit": ("self history leads", "once_a_day"),
    "forecaster.models:Model.predict": ("self history", ""),
    "forecaster.models:Model.hours_needed": ("self leads", ""),
    "forecaster.wavelet_regressor:WaveletRegressor": (
        "wavelons particles iterations variant seed device threads",
        "",
    ),
    "forecaster.wavelet_regressor:WaveletRegressor.fit": ("self inputs targets sample_weight", ""),
    "forecaster.wavelet_regressor:WaveletRegressor.predict": ("self inputs", ""),
    "forecaster.wavelet_regressor:WaveletRegressor.state": ("self", ""),
    "forecaster.wavelet_regressor:WaveletRegressor.from_state": ("state device threads", ""),
    "forecaster.swarm:Objective": ("inputs targets sample_weight penalty", ""),
    "forecaster.swarm:SwarmSettings": (
        "particles iterations variant seed inertia attraction speed_limit first_share last_share"
        " stall_iterations stride_scale jump_scale jump_coordinates",
        "",
    ),
    "forecaster.swarm:SwarmResult": ("network history", ""),
    "forecaster.swarm:WaveletNetwork": ("parameters", ""),
    "forecaster.swarm:WaveletNetwork.predict": ("self inputs", ""),
    "forecaster.swarm:resolve_device": ("device", ""),
    "forecaster.swarm:train": ("objective settings", "wavelons start spread device threads"),
}
FLAGS = {
    "series": f"column where {HINTS}",
    "forecast": f"{SHARED} where plot {HINTS}",
    "backtest": f"{SHARED} where plot {HINTS} test_start test_days day_ahead json against out"
    " retrain_days train_days",
}


@pytest.mark.parametrize(
    ("name", "days"), [*((name, 14) for name in NAMES), ("ridge", 40), ("ensemble", 40)]
)
def test_a_saved_model_gives_the_forecast_that_it_gave(name, days):
    with np.load(SAMPLES / "series-and-forecasts.npz") as stored:
        history = History(stored["price"][: 24 * days], known_ahead=stored["wind"])
        expected = stored[f"{name}-{days}-days"]
    model = load_model(SAMPLES / f"{name}-{days}-days.npz", "cpu")
    assert model.predict(history) == pytest.approx(expected, rel=1e-5)
    refitted = model.fit(history, once_a_day=days == 40).predict(history)
    assert refitted == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("path", SIGNATURES)
def test_a_function_takes_the_arguments_that_it_took(path):
    module, _, attributes = path.partition(":")
    function = import_module(module)
    for attribute in attributes.split("."):
        function = getattr(function, attribute)
    positional, keywords = (names.split() for names in SIGNATURES[path])
    signature = inspect.signature(function)
    given = signature.bind(*positional, **{name: name for name in keywords}).arguments
    assert given == {name: name for name in positional + keywords}


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_takes_the_flags_that_it_took(command):
    options = typer.main.get_command(app).commands[command].params
    flags = {f"--{name.replace('_', '-')}" for name in FLAGS[command].split()}
    assert flags <= {flag for option in options for flag in option.opts}


def test_names_and_fields():
    def names_of(kind):
        return " ".join(field.name for field in fields(kind))

    assert set(NAMES) <= set(MODEL_NAMES)
    assert import_module("forecaster.models").DEFAULT_MODEL == "ensemble"
    assert issubclass(import_module("forecaster.series").SeriesError, ValueError)
    assert names_of(HourlySeries).startswith("values inputs filled notes")
    assert names_of(Backtest).startswith("model against column table scores")
    assert names_of(import_module("forecaster.backtesting").Scores).startswith(
        "hours mae rmse smape smape_half mape rmae coverage interval_width against_mae"
        " dm_statistic dm_p_value"
    )
