"""Forecasting models, by name, behind one contract.

    model = create_model("llwnn", seed=0)
    model.fit(History(prices))              # 336 hourly values are enough for every model
    next_day = model.predict(History(prices))   # 24 values, from the hour after the last one

`fit(history, leads=range(1, 25))` learns to forecast those leads, where lead 1 is the hour after
the history's last. Fitting again on the same series, grown, carries on from the last fit and is
cheaper; any other history starts afresh.

`predict(history)` gives one finite value for each lead. It trains nothing, changes nothing and
takes milliseconds. Its history may have grown since the fit and may end at any hour of the day.

A pandas Series gives a history its weekdays. With a plain array, one that drops its oldest values
must move `first_hour` with them, and one that only grows may leave it out. The same seed and the
same calls give the same forecasts.

`create_model("module:Class")` takes a class of your own, which needs only `fit(history, leads)`
and `predict(history)`: see docs/forecasting.md.
"""

from forecaster.history import History
from forecaster.models.contract import Model
from forecaster.models.creation import create_model
from forecaster.models.storage import load_model, save_model
from forecaster.registry import DEFAULT_MODEL, MODEL_NAMES

__all__ = [
    "DEFAULT_MODEL",
    "MODEL_NAMES",
    "History",
    "Model",
    "create_model",
    "load_model",
    "save_model",
]
