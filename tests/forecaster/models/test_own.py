import re
import sys
from pathlib import Path

import numpy as np
import pytest

import forecaster
from forecaster.models import History, create_model, save_model

PAGE = Path(__file__).parents[3] / "docs" / "forecasting.md"


class Constant:
    def __init__(self, seed=7):
        self.value = seed

    def fit(self, history, leads):
        self.leads = leads

    def predict(self, history):
        return [self.value] * len(self.leads)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with the manual's example in it."""
    (tmp_path / "mine.py").write_text(re.search("```python\n(.*?)```", PAGE.read_text(), re.S)[1])
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    sys.modules.pop("mine", None)


@pytest.mark.parametrize("name", ["mine:WeekMedian", "./mine.py:WeekMedian"])
def test_the_manuals_example_as_model_and_as_rival(name, folder, market):
    prices = market(20)["price"]
    medians = prices[-168:].groupby(prices.index[-168:].hour).median()
    assert forecaster.forecast(prices, model=name)["forecast"].tolist() == medians.tolist()
    result = forecaster.backtest(prices, "2024-01-18", 3, model=name, against=name, horizon=5)
    assert (result.model, result.against) == (name, name)
    assert result.scores.mae == result.scores.against_mae


def test_a_class_gets_the_seed_and_an_object_keeps_its_settings(market):
    prices = market(20)["price"]
    result = forecaster.backtest(
        prices, "2024-01-20", 1, model=Constant, against=Constant(), seed=3
    )
    assert set(result.table["forecast"]) == {3}
    assert result.scores.against_mae == pytest.approx(prices[-24:].mean() - 7)


def test_a_model_can_neither_change_the_series_nor_reach_its_future(market):
    class Careless(Constant):
        def predict(self, history):
            assert history.values.base is None
            history.values[:] = 0
            return super().predict(history)

    prices = market(20)["price"]
    table = forecaster.backtest(prices, "2024-01-18", 3, model=Careless).table
    assert table["actual"].tolist() == prices[-72:].tolist()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("fit = None", r"has no method fit\(history, leads\)"),
        ("def __init__(self, size): ...", "could not be created: TypeError: .*'size'"),
        ("def fit(self, history, leads): 1 / 0", r"in fit: ZeroDivisionError: .*bad.py line 3\)"),
        ("def predict(self, history): return [1, 2]", r"each lead \(24 here\), but gave 2"),
        ("def predict(self, history): return [None] * 24", "of which 0 are finite"),
        ("def def", "could not be loaded: SyntaxError"),
    ],
)
def test_a_faulty_model_gets_one_line(body, message, folder, market):
    (folder / "bad.py").write_text(f"import mine\nclass Bad(mine.WeekMedian):\n    {body}\n")
    with pytest.raises(ValueError, match=message):
        forecaster.forecast(market(20)["price"], model="bad.py:Bad")


def test_it_cannot_be_saved(folder):
    model = create_model("mine:WeekMedian").fit(History(np.arange(200)))
    with pytest.raises(ValueError, match="only the built-in models"):
        save_model(model, "model.npz")
