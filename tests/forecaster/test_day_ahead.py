"""A backtest sees no day-ahead column before it comes out."""

import numpy as np
import pytest

import forecaster

OPTIONS = {"model": "ridge", "level": None, "retrain_days": 3}


@pytest.mark.parametrize(
    ("horizon", "start", "step", "first_changed"),
    [
        (None, "2024-01-28", "1h", "2024-01-30 00:00"),
        (None, "2024-01-28 12:00", "1h", "2024-01-30 12:00"),
        (7, "2024-01-28", "1h", "2024-01-30 00:00"),
        (12, "2024-01-28", "1h", "2024-01-30 05:00"),
        (24, "2024-01-28", "15min", "2024-01-30 17:00"),
    ],
)
def test_a_day_s_values_count_from_the_evening_before(
    quarters, horizon, start, step, first_changed
):
    data = quarters(31)
    other = data.copy()
    other.loc["2024-01-30":, "wind forecast"] += np.random.default_rng(0).normal(3, 1, 192)
    original, changed = (
        forecaster.backtest(frame, start, 3, horizon=horizon, step=step, **OPTIONS).table
        for frame in (data, other)
    )
    assert f"{original['forecast'].ne(changed['forecast']).idxmax():%F %R}" == first_changed


@pytest.mark.parametrize("horizon", [25, 168])
def test_beyond_a_day_a_column_counts_only_if_the_user_names_it(market, horizon):
    notes = []
    options = OPTIONS | {"horizon": horizon, "note": notes.append}
    default, blind, told = (
        forecaster.backtest(market(30), "2024-01-28", 3, known_ahead=columns, **options).scores.mae
        for columns in (None, [], ["wind forecast"])
    )
    assert default == blind > 1.5 * told
    assert sum(note.startswith("left out 'wind forecast': a day-ahead") for note in notes) == 1
    assert sum(note.startswith("warning: the test takes 'wind") for note in notes) == 1


def test_a_saved_model_sees_its_day_ahead_column_no_sooner(market, tmp_path):
    data, path = market(30), tmp_path / "model.npz"
    until_noon = data.assign(price=data["price"][:"2024-01-20 11:00"])
    forecaster.forecast(until_noon, model="ridge", save=path)
    other = data.copy()
    other.loc["2024-01-29":, "wind forecast"] += 3
    original, changed = (
        forecaster.backtest(frame, "2024-01-27 12:00", 3, model=path, level=None).table["forecast"]
        for frame in (data, other)
    )
    assert f"{original.ne(changed).idxmax():%F %R}" == "2024-01-29 12:00"
