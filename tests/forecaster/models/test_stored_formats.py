"""Saved models of format 1 forecast as they did."""

from pathlib import Path

import numpy as np
import pytest

from forecaster.models import History, load_model

# Written by that version's own code, and never to be written again.
SAMPLES = Path(__file__).parents[2] / "samples" / "models"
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
