"""Reads EPW and TMY3: a year of hourly rows, each stamped with the end of its hour, 1 to 24.

pvlib's readers refuse many files that a spreadsheet has saved, such as those with semicolons.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice

import numpy as np

from bridge.weather.measured import HOURS, Weather
from bridge.weather.readings import checked, number

_HEADER_LINES = 30
_TMY3_STAMP = ("date (mm/dd/yyyy)", "time (hh:mm)")
_TMY3_COLUMNS = ("dry-bulb (c)", "wspd (m/s)", "wdir (degrees)", "totcld (tenths)")
_TMY3_MISSING = (-9900, -9900, -9900, -9900)
_EPW_COLUMNS = (6, 21, 20, 22)
_EPW_MISSING = (99.9, 999, 999, 99)
_CLOUD_IN_TENTHS = (1, 1, 1, 10)
# By column: what stands in where a whole year is missing, and how that is told.
_ASSUMED = {
    2: (270, "no wind direction, so a west wind is assumed throughout"),
    3: (5, "no cloud cover, so a half-covered sky is assumed throughout"),
}
_COMMON_YEAR, _LEAP_YEAR = 2001, 2004
_LEAP_DAY = slice(59 * HOURS, 60 * HOURS)

_Rows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class _Layout:
    stamp: Callable[[Sequence[str]], tuple[str, str]]  # a row's date and time
    columns: Sequence[int | None]
    missing: Sequence[float]


def read_typical_year(text: str) -> Weather:
    lines = text.splitlines()
    layout, rows = _find_layout(lines)
    table = list(islice(rows, 366 * HOURS + 1))
    if len(table) not in (365 * HOURS, 366 * HOURS):
        count = "over 8,784" if len(table) > 366 * HOURS else f"{len(table):,}"
        raise ValueError(f"it has {count} rows, and a year of hourly weather has 8,760")
    leap = len(table) == 366 * HOURS
    new_year = date(_LEAP_YEAR if leap else _COMMON_YEAR, 1, 1)
    places = [f"line {line}" for line, _ in table]
    readings = []
    for index, (place, (_, cells)) in enumerate(zip(places, table, strict=True)):
        if len(cells) <= max(column or 0 for column in layout.columns):
            raise ValueError(f"{place} is cut short")
        day, hour = divmod(index, HOURS)
        _check_stamp(*layout.stamp(cells), new_year + timedelta(day), hour + 1, place)
        texts = ("" if column is None else cells[column] for column in layout.columns)
        readings.append([number(text, place) for text in texts])
    year = np.array(readings)
    year[year == layout.missing] = np.nan
    assumptions = []
    for column, (value, assumption) in _ASSUMED.items():
        if np.isnan(year[:, column]).all():
            year[:, column] = value
            assumptions.append(assumption)
    year = checked(year / _CLOUD_IN_TENTHS, places)
    if leap:
        year = np.delete(year, _LEAP_DAY, axis=0)
    # The first row is 01:00, and the last is the midnight that begins the year.
    return Weather(np.roll(year, 1, axis=0), assumptions=tuple(assumptions))


def _find_layout(lines: list[str]) -> tuple[_Layout, _Rows]:
    """The layout, and the rows after the header."""
    for separator in ",;\t|":
        rows = _rows(lines, separator)
        for _, cells in islice(rows, _HEADER_LINES):
            names = [" ".join(cell.lower().split()) for cell in cells]
            if names[0] == "data periods" and len(names) > 1:
                return _Layout(
                    lambda row: ("/".join(row[1:3]), row[3]), _EPW_COLUMNS, _EPW_MISSING
                ), rows
            if _TMY3_STAMP[0] in names:
                return _tmy3_layout(names), rows
    raise ValueError("it is not EPW, TMY3, the weather server's XML or a state log")


def _tmy3_layout(names: list[str]) -> _Layout:
    optional = [_TMY3_COLUMNS[column] for column in _ASSUMED]
    for name in (*_TMY3_STAMP, *_TMY3_COLUMNS):
        if names.count(name) > 1 or (name not in names and name not in optional):
            raise ValueError(f"TMY3 has one column {name!r}, and this has {names.count(name)}")
    day, time = map(names.index, _TMY3_STAMP)
    columns = [names.index(name) if name in names else None for name in _TMY3_COLUMNS]
    return _Layout(
        lambda row: ("".join(row[day : day + 1]), "".join(row[time : time + 1])),
        columns,
        _TMY3_MISSING,
    )


def _rows(lines: list[str], separator: str) -> _Rows:
    for line, text in enumerate(lines, start=1):
        # Line by line, so that a stray quote in a comment cannot swallow the rows after it.
        quoted = '"' in text and len(text) < csv.field_size_limit()
        cells = (
            next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            if quoted
            else text.split(separator)
        )
        if any(map(str.strip, cells)):
            yield line, cells


def _check_stamp(day_text: str, time_text: str, day: date, hour: int, place: str) -> None:
    """The rows' order dates them. Stamps only confirm it, however a spreadsheet respelled them."""
    clock = [int(digits) for digits in re.findall(r"\d{1,4}", time_text)]
    parts = Counter(map(int, re.findall(r"\d{1,4}", day_text)))
    half_day = 12 if "m" in time_text.lower() else HOURS
    right_hour = bool(clock) and (clock[0] - hour) % half_day == 0
    named_month = f"{day:%b}".lower() in day_text.lower()
    right_day = Counter([day.day] if named_month else [day.day, day.month]) <= parts
    if not (right_hour and (right_day or hour == HOURS)):  # 24:00 may be the next day's 00:00
        raise ValueError(
            f"{place} is stamped {f'{day_text} {time_text}'[:40]!r}, where hour {hour} of "
            f"{day.day} {day:%B} should be: rows must run in order from 1 January"
        )
