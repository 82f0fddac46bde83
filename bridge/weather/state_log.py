"""Reads the weather from a Power TAC state log, whose lines are `ms:Class::id::method::values`."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from bridge.weather.measured import HOUR, HOURS, MOST_HOURS, Weather
from bridge.weather.readings import QUANTITIES, checked, number

_ANY_LINE = re.compile(r"^\W*\d+:(Domain-schema-version:|[\w.$]+::\w+::[-\w]+::)", re.MULTILINE)
# A broker's log has -rr where the server's has new.
_WEATHER = re.compile(r"\.Weather(Report|Forecast|ForecastPrediction)::(\d+)::(?:new|-rr)::(.*)")
_BASE_TIME = re.compile(r"\.Competition::\d+::withSimulationBaseTime::(\S+)")
_EPOCH = datetime(1970, 1, 1)


def is_state_log(opening: str) -> bool:
    return _ANY_LINE.search(opening.replace("\r", "\n")) is not None


def read_state_log(lines: Iterable[str]) -> Weather:
    base: datetime | None = None
    reports: dict[int, list[float]] = {}
    predictions: dict[str, tuple[int, list[float]]] = {}  # by id: the lead and the values
    forecasts: dict[int, list[str]] = {}  # by timeslot: the ids of its predictions
    for count, line in enumerate(lines, start=1):
        if "BaseTime" in line and (found := _BASE_TIME.search(line)):
            base = _base_time(found[1], f"line {count}")  # the boot record's replaces the default
        elif ".Weather" in line and (found := _WEATHER.search(line)):
            place, (first, *cells) = f"line {count}", found[3].strip().split("::")
            if not re.fullmatch(r"[0-9]{1,9}", first) or not cells:
                raise ValueError(f"{place} is cut short or damaged")
            if found[1] == "Forecast":
                forecasts[int(first)] = re.findall(r"\d+", cells[0])
                continue
            if len(cells) != len(QUANTITIES):
                raise ValueError(f"{place} has {len(cells)} readings, not {len(QUANTITIES)}")
            values = [number(cell, place) for cell in cells]
            if found[1] == "ForecastPrediction":
                predictions[found[2]] = int(first), values
            elif not np.array_equal(reports.setdefault(int(first), values), values, equal_nan=True):
                raise ValueError(f"{place} has another report for timeslot {first}: keep one game")
    if not reports:
        raise ValueError("it is a state log with no WeatherReport")
    if base is None:
        raise ValueError("it lacks the line with withSimulationBaseTime, which dates its timeslots")
    slots = range(min(reports), max(reports) + 1)
    if slots.stop > MOST_HOURS:
        raise ValueError(f"it runs to timeslot {slots[-1]}, over the limit of ten years")
    hours = np.array([reports.get(slot, [np.nan] * len(QUANTITIES)) for slot in slots])
    hours = checked(hours, [f"the report for timeslot {slot}" for slot in slots])
    own = _forecasts(slots, forecasts, predictions) if predictions else None
    return Weather(hours, base + slots.start * HOUR, own)


def _forecasts(
    slots: range, forecasts: dict[int, list[str]], predictions: dict[str, tuple[int, list[float]]]
) -> NDArray[np.float64]:
    table = np.full((len(slots), HOURS, len(QUANTITIES)), np.nan)
    for row, slot in enumerate(slots):
        for lead, values in filter(None, map(predictions.get, forecasts.get(slot, ()))):
            if 1 <= lead <= HOURS:
                table[row, lead - 1] = values
    for row, lead, _ in np.argwhere(~np.isfinite(table))[:1].tolist():
        raise ValueError(
            f"it lacks the forecast made in timeslot {slots[row]} for {lead + 1} h ahead: "
            "keep every WeatherForecast and WeatherForecastPrediction line, or none"
        )
    return table


def _base_time(text: str, place: str) -> datetime:
    try:
        if text.isdigit():
            time = _EPOCH + timedelta(milliseconds=int(text))
        else:
            time = datetime.fromisoformat(text).replace(tzinfo=None)
        time + MOST_HOURS * HOUR  # raises if the game could run off the calendar
    except (ValueError, OverflowError):
        raise ValueError(f"{place} has {text[:40]!r} where the game's date should be") from None
    return time
