"""The dates of a column to days, with the order of day and month settled by the whole column."""

import re
from datetime import date
from functools import lru_cache

import numpy as np

from forecaster.series.cells import DATE, MONTHS
from forecaster.series.errors import SeriesError, quoted
from forecaster.series.tables.named_days import dates_in_name
from forecaster.series.tables.table import Cells, Floats, Table, distinct

_EPOCH = date(1970, 1, 1)
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTH_NAME = re.compile(
    r"(?<![^\W\d])(?:" + "|".join(f"({month})" for month in MONTHS) + ")", re.IGNORECASE
)


def as_date(day: float) -> date:
    return date.fromordinal(_EPOCH.toordinal() + int(day))


def parse_days(table: Table, dates: Cells, order: str | None, notes: list[str]) -> Floats:
    """Days since 1970, for the text of each row's date."""
    positions, texts = distinct(dates)

    def cell(text: int) -> str:
        return f"{table.place(np.argmax(positions == text))}: {quoted(texts[text])}"

    orders = [order] if order else list(_ORDER_NAMES)
    readings = {each: np.array([day_number(text, each) for text in texts]) for each in orders}
    fewest_faults = min(np.isnan(days).sum() for days in readings.values())
    readings = {o: days for o, days in readings.items() if np.isnan(days).sum() == fewest_faults}
    best, days = next(iter(readings.items()))
    if fewest_faults:
        fault = int(np.argmax(np.isnan(days)))
        how = f" with the {_ORDER_NAMES[best]}" if _needs_order(texts[fault]) else ""
        raise SeriesError(f"{cell(fault)} is not a date{how}: correct it, or check --date-order")

    unordered = np.array([_needs_order(text) for text in texts])
    if order or not unordered.any():
        return days[positions]
    _refuse_half_converted(table, days, unordered)
    example = int(np.argmax(unordered))
    if any(not np.array_equal(days, other) for other in readings.values()):
        likely = _likely_orders(readings, texts[example], table)
        if len(likely) > 1:
            flags = " or ".join(f"--date-order {each}" for each in likely)
            meanings = " or ".join(
                f"{as_date(readings[each][example]):%d %B %Y}" for each in likely
            )
            raise SeriesError(f"{cell(example)} is {meanings}: say which with {flags}")
        best, days = likely[0], readings[likely[0]]
    notes.append(
        f"dates have the {_ORDER_NAMES[best]}: {quoted(texts[example])} is"
        f" {as_date(days[example])} (--date-order to change)"
    )
    return days[positions]


def _needs_order(text: str) -> bool:
    return re.fullmatch(r"\d\d?\W+\d\d?\W+\d+", text) is not None


@lru_cache(maxsize=4096)
def day_number(text: str, order: str) -> float:
    """Days since 1970, or NaN if the text is no date in this order."""
    fields = re.findall(r"\d+", text)
    if month_name := _MONTH_NAME.search(text):
        year_first = len(fields[0]) == 4
        year, day = fields if year_first else reversed(fields)
        month = str(month_name.lastindex)
    elif len(fields) == 1:
        year, month, day = text[:4], text[4:6], text[6:]
    else:
        order = "ymd" if len(fields[0]) == 4 else order
        year, month, day = (fields[order.index(part)] for part in "ymd")
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return (date(century + int(year), int(month), int(day)) - _EPOCH).days
    except ValueError:
        return np.nan


def _likely_orders(readings: dict[str, Floats], example: str, table: Table) -> list[str]:
    """Those in which days follow one another, or else agree with the name, the title or custom."""
    runs = {order: np.sum(np.diff(np.unique(days)) == 1) for order, days in readings.items()}
    likely = [order for order, run in runs.items() if run >= max(runs.values()) / 2]
    if all(np.array_equal(readings[likely[0]], readings[order]) for order in likely):
        return likely[:1]
    certain = [text for text in dates_in_name(table.sources[0]) if not _needs_order(text)]
    named = [o for o in likely if readings[o][0] in [day_number(text, o) for text in certain]]
    # A day-ahead report is issued on the day before.
    in_title = DATE.findall(table.title)
    issued = [o for o in likely if readings[o][0] - 1 in [day_number(t, o) for t in in_title]]
    if len(agreeing := {*named, *issued}) == 1:
        return list(agreeing)
    return ["dmy"] if "dmy" in likely and re.fullmatch(r"\d+\.\d+\.\d{4}", example) else likely


def _refuse_half_converted(table: Table, days: Floats, unordered: np.ndarray) -> None:
    """A spreadsheet of the wrong locale swaps day and month where it can, and leaves the rest."""
    past_twelfth = np.array([as_date(day).day > 12 for day in days])
    scattered = np.any(np.abs(np.diff(days)) > 20)
    if scattered and not unordered.all() and np.array_equal(past_twelfth, unordered):
        raise SeriesError(
            f"{table.sources[0]}: only the dates up to the 12th are stored as dates, so a"
            " spreadsheet has swapped their day and month; use the original file"
        )
