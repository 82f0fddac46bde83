"""The two figures, and the files that they are saved to."""

from __future__ import annotations

import io
import math
import warnings
from datetime import tzinfo
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from forecaster.notes import Note, log_note
from forecaster.outputs import check_replaceable, write_or_refuse
from forecaster.plots.fan import ACTUAL, ERROR, FORECAST, draw_calibration, draw_fan

if TYPE_CHECKING:
    from forecaster.backtesting import Backtest

FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
HISTORY, DETAIL = pd.Timedelta(weeks=1), pd.Timedelta(weeks=2)
FORECAST_INCHES, BACKTEST_INCHES, LONG_BACKTEST_INCHES = (11, 4.5), (11, 6), (11, 9)
DOTS_AN_INCH = 120
EAST_ASIAN_FONTS = (
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
    *("Arial Unicode MS", "Hiragino Sans", "Microsoft YaHei", "Malgun Gothic"),
)
"""Matplotlib takes the letters that its own font lacks from those of these that are installed."""


def check_plot_path(path: str | PathLike[str]) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw {path}: end the name with .png, .svg or .pdf")
    check_replaceable(Path(path))


def plot_forecast(
    forecast: pd.DataFrame,
    history: pd.Series[float],
    path: str | PathLike[str] | None = None,
    note: Note = log_note,
) -> Figure:
    """The last week of `history`, then the forecast's fan. Saved to `path`, if there is one."""
    figure = Figure(figsize=FORECAST_INCHES, layout="constrained")
    axes = figure.subplots()
    label = "" if history.name is None else str(history.name)
    past = _last(history.to_frame("actual"), HISTORY)
    if _zone(past) and _zone(forecast):
        past = past.tz_convert(_zone(forecast))
    else:
        past, forecast = past.tz_localize(None), forecast.tz_localize(None)
    _draw(axes, pd.concat([past, forecast]), label)
    axes.set_title(f"Forecast from {forecast.index[0]:%Y-%m-%d %H:%M}", loc="left")
    return _saved(figure, path, note)


def plot_backtest(
    backtest: Backtest, path: str | PathLike[str] | None = None, note: Note = log_note
) -> Figure:
    """Actual, forecast, error and calibration. A long test adds a close-up of its end."""
    table, scores = backtest.table, backtest.scores
    is_long = len(_last(table, 3 * DETAIL)) < len(table)
    figure = Figure(LONG_BACKTEST_INCHES if is_long else BACKTEST_INCHES, layout="constrained")
    heights = [2, 1, 2] if is_long else [2, 1]
    widths = [1] if backtest.calibration is None else [4, 1]
    grid = figure.add_gridspec(
        len(heights), len(widths), height_ratios=heights, width_ratios=widths
    )
    values, errors, *detail = (figure.add_subplot(grid[row, 0]) for row in range(len(heights)))
    errors.sharex(values)
    _draw(values, table, backtest.column, width=0.4 if is_long else 1.2)
    title = f"{backtest.model}: MAE {scores.mae:.4g}, RMSE {scores.rmse:.4g}"
    if not math.isnan(scores.pinball):
        title += f", pinball {scores.pinball:.4g}"
    values.set_title(title, loc="left", family=_fonts())
    errors.plot(table.index, table["error"], color=ERROR, linewidth=0.4 if is_long else 1)
    errors.axhline(0, color=ACTUAL, linewidth=0.5)
    _label(errors, "actual - forecast", _zone(table))
    for axes in detail:
        _draw(axes, _last(table, DETAIL), backtest.column)
        axes.set_title("The last two weeks", loc="left")
    if backtest.calibration is not None:
        draw_calibration(figure.add_subplot(grid[:, 1]), backtest.calibration)
    return _saved(figure, path, note)


def _last(table: pd.DataFrame, span: pd.Timedelta) -> pd.DataFrame:
    return table.loc[np.asarray(table.index > table.index.max() - span, dtype=bool), :]


def _zone(table: pd.DataFrame) -> tzinfo | None:
    return pd.DatetimeIndex(table.index).tz


def _draw(axes: Axes, table: pd.DataFrame, label: str, width: float = 1.2) -> None:
    lone_step = "o" if table["forecast"].count() == 1 else ""
    axes.plot(table.index, table["actual"], color=ACTUAL, linewidth=width, label="actual")
    axes.plot(
        table.index, table["forecast"], FORECAST, lw=width, marker=lone_step, label="forecast"
    )
    draw_fan(axes, table)
    axes.margins(y=0.1)  # room for the legend
    axes.legend(loc="upper left", frameon=False, ncols=3)
    _label(axes, label, _zone(table))


def _label(axes: Axes, label: str, zone: tzinfo | None) -> None:
    axes.set_ylabel(" ".join(label.split()), family=_fonts(), parse_math=False)  # it may hold $
    locator = axes.xaxis.get_major_locator()
    dates = ConciseDateFormatter(locator, zone)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(dates)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _fonts() -> list[str]:
    installed = font_manager.get_font_names()
    return [*rcParams["font.family"], *(name for name in EAST_ASIAN_FONTS if name in installed)]


def _saved(figure: Figure, path: str | PathLike[str] | None, note: Note) -> Figure:
    if path is not None:
        check_plot_path(path)
        picture = io.BytesIO()
        with warnings.catch_warnings(record=True, action="always") as caught:
            figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=DOTS_AN_INCH)
        if any("missing from" in str(warning.message) for warning in caught):
            note("the plot's fonts lack letters of a name: set font.family in your matplotlibrc")
        write_or_refuse(Path(path), picture.getvalue())
    return figure
