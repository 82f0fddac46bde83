"""Time series in, forecasts out. Knows nothing of Power TAC.

`forecast` and `backtest` take pandas objects; `forecaster.models` has the models over arrays.
Names load on first use, so that importing one part does not import pandas or Matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from forecaster.backtesting import Backtest, backtest
    from forecaster.forecasting import forecast
    from forecaster.plots import plot_backtest, plot_forecast
    from forecaster.series import read_series

__all__ = ["Backtest", "backtest", "forecast", "plot_backtest", "plot_forecast", "read_series"]

_MODULES = {
    "Backtest": "backtesting",
    "backtest": "backtesting",
    "forecast": "forecasting",
    "plot_backtest": "plots",
    "plot_forecast": "plots",
    "read_series": "series",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
