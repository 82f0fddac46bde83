"""The two figures, and the files that they are saved to."""

from __future__ import annotations

import io
import math
from datetime import tzinfo
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from forecaster.notes import Note, log_note
from forecaster.outputs import check_replaceable, write_or_refuse
from forecaster.plots.fan import ACTUAL, ERROR, FORECAST, draw_calibration, draw_fan
from forecaster.plots.labels import Label, legible

if TYPE_CHECKING:
    from forecaster.backtesting import Backtest

FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
HISTORY, DETAIL = pd.Timedelta(weeks=1), pd.Timedelta(weeks=2)
FORECAST_INCHES, BACKTEST_INCHES, LONG_BACKTEST_INCHES = (11, 4.5), (11, 6), (11, 9)
DOTS_AN_INCH = 120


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
    label = legible("" if history.name is None else str(history.name), note)
    past = _last(history.to_frame("actual"), HISTORY)
    if _zone(past) and _zone(forecast):
        past = past.tz_convert(_zone(forecast))
    else:
        past, forecast = past.tz_localize(None), forecast.tz_localize(None)
    _draw(axes, pd.concat([past, forecast]), label)
    axes.set_title(f"Forecast from {forecast.index[0]:%Y-%m-%d %H:%M}", loc="left")
    return _saved(figure, path)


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
    label, model = legible(backtest.column, note), legible(backtest.model, note)
    _draw(values, table, label, width=0.4 if is_long else 1.2)
    title = f"{model.text}: MAE {scores.mae:.4g}, RMSE {scores.rmse:.4g}"
    if not math.isnan(scores.pinball):
        title += f", pinball {scores.pinball:.4g}"
    values.set_title(title, loc="left", family=model.fonts)
    errors.plot(table.index, table["error"], color=ERROR, linewidth=0.4 if is_long else 1)
    errors.axhline(0, color=ACTUAL, linewidth=0.5)
    _label(errors, legible("actual - forecast", note), _zone(table))
    for axes in detail:
        _draw(axes, _last(table, DETAIL), label)
        axes.set_title("The last two weeks", loc="left")
    if backtest.calibration is not None:
        draw_calibration(figure.add_subplot(grid[:, 1]), backtest.calibration)
    return _saved(figure, path)


def _last(table: pd.DataFrame, span: pd.Timedelta) -> pd.DataFrame:
    return table.loc[np.asarray(table.index > table.index.max() - span, dtype=bool), :]


def _zone(table: pd.DataFrame) -> tzinfo | None:
    return pd.DatetimeIndex(table.index).tz


def _draw(axes: Axes, table: pd.DataFrame, label: Label, width: float = 1.2) -> None:
    lone_step = "o" if table["forecast"].count() == 1 else ""
    axes.plot(table.index, table["actual"], color=ACTUAL, linewidth=width, label="actual")
    axes.plot(
        table.index, table["forecast"], FORECAST, lw=width, marker=lone_step, label="forecast"
    )
    draw_fan(axes, table)
    axes.margins(y=0.1)  # room for the legend
    axes.legend(loc="upper left", frameon=False, ncols=3)
    _label(axes, label, _zone(table))


def _label(axes: Axes, label: Label, zone: tzinfo | None) -> None:
    axes.set_ylabel(label.text, family=label.fonts, parse_math=False)  # a name may hold $ signs
    locator = axes.xaxis.get_major_locator()
    dates = ConciseDateFormatter(locator, zone)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(dates)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _saved(figure: Figure, path: str | PathLike[str] | None) -> Figure:
    if path is not None:
        check_plot_path(path)
        picture = io.BytesIO()
        figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=DOTS_AN_INCH)
        write_or_refuse(Path(path), picture.getvalue())
    return figure
