"""The error of brokers' price forecasts a day ahead, by the measures of Kintsakis et al."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from forecaster.metrics import smapes_half

COLUMNS = ["smape_mean", "smape_max", "rmse"]


def forecast_errors(slots_by_game: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """By label, over all the forecasts. Only a game's sums are kept, so memory stays flat."""
    sums = []
    for slots in slots_by_game:
        known = slots.reindex(columns=["label", "price", "price_forecast"]).dropna()
        for label, rows in known.groupby("label"):
            actual, forecast = rows[["price", "price_forecast"]].to_numpy(float).T
            smapes, squares = smapes_half(actual, forecast), np.square(actual - forecast)
            sums.append((label, len(rows), smapes.sum(), smapes.max(), squares.sum()))
    games = pd.DataFrame(sums, columns=["label", "count", "smapes", "largest", "squares"])
    total, largest = games.groupby("label").sum(), games.groupby("label")["largest"].max()
    errors = total["smapes"] / total["count"], largest, (total["squares"] / total["count"]) ** 0.5
    return pd.DataFrame(dict(zip(COLUMNS, errors, strict=True)), dtype=float)
