"""Lays out charts as coordinates. `chart.html.jinja` draws them as SVG, and escapes every text.

Matplotlib would add 2 s to each writing of the report, and lose the values shown on hovering.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from agent.arena.analysis.amounts import amount

WIDTH, HEIGHT = 500, 250
LEFT, RIGHT, TOP, BOTTOM = 48, 488, 10, 208
DAYS = "day of the game"
MOST_POINTS = 240
_MOST_BAR_GROUPS = 32
_WIDEST_BAR = 28
_LETTER_WIDTH, _SMALL_LETTER_WIDTH = 6, 5
_CLOSEST_LABELS = 36


@dataclass(frozen=True)
class Series:
    label: str
    style: str  # a class in report.css
    values: "pd.Series[float]"


@dataclass(frozen=True)
class Mark:
    """A bar from `y` down by `height`, or with no width a dot."""

    style: str
    tip: str
    x: float
    y: float
    width: float = 0
    height: float = 0


@dataclass
class Chart:
    title: str
    note: str
    x_title: str
    legend: list[tuple[str, str]]
    y_ticks: list[tuple[float, str]]
    x_ticks: list[tuple[float, str]] = field(default_factory=list)
    lines: list[tuple[str, str]] = field(default_factory=list)  # style, SVG path
    marks: list[Mark] = field(default_factory=list)
    band: tuple[float, float, float] | None = None  # top, middle, bottom


class _Axis:
    """Maps values to pixels, and picks round ticks."""

    def __init__(self, low: float, high: float, pixels: tuple[float, float], widen: bool) -> None:
        if high - low < 1e-9:
            high = low + 1
        rough = (high - low) / 6
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
        if widen:
            # A slight dip under a tick does not earn a whole step more.
            low = min(low, math.floor(low / step + 0.1) * step)
            high = math.ceil(high / step) * step
        self._range, self._pixels = (low, high), pixels
        steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        self.ticks = [(self(n * step), _short(n * step)) for n in steps]

    def __call__(self, value: float) -> float:
        return round(float(np.interp(value, self._range, self._pixels)), 1)


def line_chart(
    title: str,
    note: str,
    x_title: str,
    series: Sequence[Series],
    backwards: bool = False,
    dots: Series | None = None,
) -> Chart | None:
    """Over a numeric index. None if there is nothing to draw."""
    series = [Series(one.label, one.style, _thinned(one.values)) for one in _drawable(series)]
    if not series:
        return None
    places = np.concatenate([one.values.index for one in series])
    x = _Axis(places.min(), places.max(), (RIGHT, LEFT) if backwards else (LEFT, RIGHT), False)
    y = _value_axis(series, () if dots is None else dots.values.tolist())
    chart = Chart(title, note, x_title, _legend(series), y.ticks, x.ticks)
    for one in series:
        path, drawing = [], False
        for place, value in zip(one.values.index, one.values, strict=True):
            if math.isfinite(value):  # h0 makes a point between two gaps show as a dot
                point = f"{x(place):g} {y(value):g}"
                path.append(f"L{point}" if drawing else f"M{point}h0")
            drawing = math.isfinite(value)
        chart.lines.append((one.style, "".join(path)))
    if dots is not None and not dots.values.empty:
        chart.legend.append((dots.style, dots.label))
        for place, value in zip(dots.values.index, dots.values, strict=True):
            tip = f"{dots.label}: {amount(value, 1)}"
            chart.marks.append(Mark(dots.style, tip, x(place), y(value)))
    return chart


def bar_chart(
    title: str,
    note: str,
    x_title: str,
    series: Sequence[Series],
    decimals: int = 0,
    band: tuple[float, float, float] | None = None,
) -> Chart | None:
    """Series that share an index of names. Too many for bars are drawn as dots."""
    series = _drawable(series)
    if not series:
        return None
    names = [str(name) for name in series[0].values.index]
    y = _value_axis(series, band or ())
    pitch = (RIGHT - LEFT) / len(names)
    centres = [round(LEFT + pitch * (number + 0.5), 1) for number in range(len(names))]
    every = math.ceil(max(map(_width, names)) / pitch)
    x_ticks = list(zip(centres, names, strict=True))[::every]
    chart = Chart(title, note, x_title, _legend(series), y.ticks, x_ticks)
    if band is not None:
        chart.band = y(band[0]), y(band[1]), y(band[2])
    width = min(_WIDEST_BAR, 0.76 * pitch / len(series))
    for number, one in enumerate(series):
        for centre, name, value in zip(centres, names, one.values, strict=True):
            if not math.isfinite(value):
                continue
            tip = f"{', '.join(name.splitlines())}, {one.label}: {amount(value, decimals)}"
            if band is not None or len(names) > _MOST_BAR_GROUPS:
                chart.marks.append(Mark(one.style, tip, centre, y(value)))
            else:
                left = centre + width * (number - len(series) / 2)
                top, height = min(y(value), y(0)), max(abs(y(value) - y(0)), 0.5)
                chart.marks.append(Mark(one.style, tip, left, top, 0.92 * width, height))
    return chart


def _width(name: str) -> int:
    """Lines after the first are in small letters."""
    first, *others = name.split("\n")
    small = max(map(len, others), default=0) * _SMALL_LETTER_WIDTH
    return max(_CLOSEST_LABELS, len(first) * _LETTER_WIDTH, small)


def _drawable(series: Sequence[Series]) -> list[Series]:
    """None, if all are zero throughout."""
    known = [one for one in series if np.isfinite(one.values).any()]
    return known if any(np.nan_to_num(one.values.to_numpy(float)).any() for one in known) else []


def _legend(series: Sequence[Series]) -> list[tuple[str, str]]:
    return list(dict.fromkeys((one.style, one.label) for one in series))


def _value_axis(series: Sequence[Series], also: Sequence[float] = ()) -> _Axis:
    values = np.concatenate([[0.0, *also], *(one.values for one in series)])
    values = values[np.isfinite(values)]
    return _Axis(values.min(), values.max(), (BOTTOM, TOP), True)


def _thinned(values: "pd.Series[float]") -> "pd.Series[float]":
    """Means of neighbours, so that a page's size does not grow with a game's length."""
    groups = np.arange(len(values)) // math.ceil(len(values) / MOST_POINTS)
    places = values.index.to_series().groupby(groups).mean()
    return values.groupby(groups).mean().set_axis(pd.Index(places))


def _short(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:z.4g}"
