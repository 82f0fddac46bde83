"""A forecast with its quantiles as a fan, and how well such quantiles have held."""

from __future__ import annotations

import re
from itertools import pairwise

import pandas as pd
from matplotlib.axes import Axes

ACTUAL, FORECAST, ERROR = "#222222", "#d55e00", "#0072b2"
MOST_NAMED_QUANTILES = 9


def draw_fan(axes: Axes, table: pd.DataFrame) -> None:
    """A band is the darker, the nearer it is to the median. Without quantiles, the interval."""
    columns = {
        float(name[1:]): name for name in map(str, table.columns) if re.fullmatch(r"q[\d.]+", name)
    }
    asked = sorted(columns)
    if not set(asked) - {50}:
        if table["lower"].notna().any():
            ends = table["lower"], table["upper"]
            axes.fill_between(table.index, *ends, color=FORECAST, alpha=0.2, lw=0, label="interval")
        return
    columns.setdefault(50, "forecast")
    label = ", ".join(f"{percent:g}" for percent in asked)
    if len(asked) > MOST_NAMED_QUANTILES:
        label = f"{asked[0]:g} to {asked[-1]:g}"
    for low, high in pairwise(sorted(columns)):
        axes.fill_between(
            table.index,
            table[columns[low]],
            table[columns[high]],
            color=FORECAST,
            alpha=0.45 - 0.37 * abs((low + high) / 100 - 1),
            lw=0,
            label=f"quantiles {label}%" if low == min(columns) else None,
        )


def draw_calibration(axes: Axes, calibration: pd.Series[float]) -> None:
    """Quantiles that hold lie on the diagonal."""
    axes.plot([0, 100], [0, 100], color=ACTUAL, linewidth=0.6, linestyle="--")
    axes.plot(calibration.index, calibration, color=ERROR, linewidth=1.5)
    ticks = range(0, 101, 25)
    axes.set(xlim=(0, 100), ylim=(0, 100), xticks=ticks, yticks=ticks, aspect="equal", anchor="N")
    axes.set(xlabel="quantile (%)", ylabel="actuals below it (%)")
    axes.set_title("Calibration", loc="left")
    axes.grid(alpha=0.25)
