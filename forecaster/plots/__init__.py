"""Pictures of a forecast and of a backtest."""

from forecaster.plots.figures import check_plot_path, plot_backtest, plot_forecast

__all__ = ["check_plot_path", "plot_backtest", "plot_forecast"]
