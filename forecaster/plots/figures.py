"""The two figures, and the files that they are saved to."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.image import imread

from forecaster.history import WEEK
from forecaster.notes import Note, log_note
from forecaster.outputs import check_replaceable
from forecaster.plots.labels import Label, legible

if TYPE_CHECKING:
    from forecaster.backtesting import Backtest

ACTUAL, FORECAST, ERROR = "#222222", "#d55e00", "#0072b2"
FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
DETAIL_HOURS = 2 * WEEK
FORECAST_INCHES, BACKTEST_INCHES, LONG_BACKTEST_INCHES = (11, 4.5), (11, 6), (11, 9)
DOTS_AN_INCH, POINTS_AN_INCH = 120, 72


def check_plot_path(path: str | PathLike[str]) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw {path}: end the name with .png, .svg or .pdf")
    check_replaceable(Path(path), "a plot", _is_our_plot)


def _is_our_plot(path: Path) -> bool:
    """Judged by its maker and its exact size, as the first release's plots bear no other mark."""
    sizes = FORECAST_INCHES, BACKTEST_INCHES, LONG_BACKTEST_INCHES
    data = path.read_bytes()
    is_jpeg = data.startswith(b"\xff\xd8")  # which does not name its maker
    if not is_jpeg and b"Matplotlib" not in data:
        return False
    if page := re.search(rb'(?:width="|MediaBox \[ 0 0 )(\d+)(?:pt" height="| )(\d+)', data):
        return (int(page[1]) / POINTS_AN_INCH, int(page[2]) / POINTS_AN_INCH) in sizes
    try:
        height, width = imread(path).shape[:2]
    except (OSError, SyntaxError, ValueError):
        return False
    return (width / DOTS_AN_INCH, height / DOTS_AN_INCH) in sizes


def plot_forecast(
    forecast: pd.DataFrame,
    history: pd.Series[float],
    path: str | PathLike[str] | None = None,
    note: Note = log_note,
) -> Figure:
    """The last week of `history`, then the forecast. Saved to `path`, if there is one."""
    figure = Figure(figsize=FORECAST_INCHES, layout="constrained")
    axes = figure.subplots()
    label = legible("" if history.name is None else str(history.name), note)
    _draw(axes, pd.concat([history.iloc[-WEEK:].to_frame("actual"), forecast]), label)
    axes.set_title(f"Forecast from {forecast.index[0]:%Y-%m-%d %H:%M}", loc="left")
    return _saved(figure, path)


def plot_backtest(
    backtest: Backtest, path: str | PathLike[str] | None = None, note: Note = log_note
) -> Figure:
    """Actual, forecast and error. A long test also gets a close-up of its last two weeks."""
    table, scores = backtest.table, backtest.scores
    is_long = len(table) > 3 * DETAIL_HOURS
    figure = Figure(LONG_BACKTEST_INCHES if is_long else BACKTEST_INCHES, layout="constrained")
    heights = [2, 1, 2] if is_long else [2, 1]
    values, errors, *detail = figure.subplots(len(heights), height_ratios=heights)
    errors.sharex(values)
    label, model = legible(backtest.column, note), legible(backtest.model, note)
    _draw(values, table, label, width=0.4 if is_long else 1.2)
    title = f"{model.text}: MAE {scores.mae:.4g}, RMSE {scores.rmse:.4g}"
    values.set_title(title, loc="left", family=model.fonts)
    errors.plot(table.index, table["error"], color=ERROR, linewidth=0.4 if is_long else 1)
    errors.axhline(0, color=ACTUAL, linewidth=0.5)
    _label(errors, legible("actual - forecast", note))
    for axes in detail:
        _draw(axes, table.iloc[-DETAIL_HOURS:], label)
        axes.set_title("The last two weeks", loc="left")
    return _saved(figure, path)


def _draw(axes: Axes, table: pd.DataFrame, label: Label, width: float = 1.2) -> None:
    lone_hour = "o" if table["forecast"].count() == 1 else ""
    axes.plot(table.index, table["actual"], color=ACTUAL, linewidth=width, label="actual")
    axes.plot(
        table.index, table["forecast"], FORECAST, lw=width, marker=lone_hour, label="forecast"
    )
    if table["lower"].notna().any():
        ends = table["lower"], table["upper"]
        axes.fill_between(table.index, *ends, color=FORECAST, alpha=0.2, lw=0, label="interval")
    axes.legend(loc="upper left", frameon=False, ncols=3)
    _label(axes, label)


def _label(axes: Axes, label: Label) -> None:
    axes.set_ylabel(label.text, family=label.fonts, parse_math=False)  # a name may hold $ signs
    dates = ConciseDateFormatter(axes.xaxis.get_major_locator())  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(dates)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _saved(figure: Figure, path: str | PathLike[str] | None) -> Figure:
    if path is not None:
        check_plot_path(path)
        with rc_context({"savefig.bbox": "standard"}):  # a user's "tight" would change the size
            figure.savefig(Path(path), dpi=DOTS_AN_INCH)
    return figure
