"""Dates written without separators, such as 01122021, 612011 or 210608, given their slashes.

Whether the day or the month comes first is then settled as for any other date.
"""

import re
from dataclasses import replace
from itertools import groupby

import numpy as np

from forecaster.series.cells import parse_clock
from forecaster.series.errors import TITLE_DATE, SeriesError, quoted
from forecaster.series.hints import Hints
from forecaster.series.tables.table import Table, distinct
from forecaster.series.times.day_order import day_number
from forecaster.series.times.numeric_dates import DATE_THEN_TIME, named_as_times

_COMPACT = re.compile(r"(\d{5,8})(?:\.0|[ T_:-]+(.+))?")
_FULL_YEAR = re.compile(r"\d{2,4}(?:19[5-9]|20\d)\d")
_FARTHEST_NEIGHBOUR_DAYS = 7
_DATE_WORDS = ("day", "data", "fecha", "dato", "tarih", "yymmdd", "ddmmyy", "mmddyy")

Reading = tuple[str, float]
"""A date with slashes, and its day since 1970."""


def separate_compact_dates(table: Table, hints: Hints, notes: list[str]) -> Table | None:
    named = named_as_times(table, hints, _DATE_WORDS)
    for name in dict.fromkeys([*named, *table.columns]):
        forms = (form for form in (_COMPACT, DATE_THEN_TIME) if table.mostly(name, form.fullmatch))
        if (form := next(forms, None)) is None:
            continue
        found = [form.fullmatch(cell) for cell in table.columns[name]]
        stamps = [stamp for stamp in found if stamp]
        if stamps[0][2] and not parse_clock(stamps[0][2]):
            continue
        runs = [(digits, len(list(run))) for digits, run in groupby(stamp[1] for stamp in stamps)]
        is_time = name in named or bool(stamps[0][2])
        dates = _with_slashes([digits for digits, _ in runs], hints.date_order, is_time)
        if dates is None:
            continue
        rows = np.flatnonzero([stamp is not None for stamp in found])
        lengths = [length for _, length in runs]
        if "" in dates:
            doubt = rows[sum(lengths[: dates.index("")])]
            raise SeriesError(
                f"{table.place(doubt)}: {quoted(table.columns[name][doubt])} is not a date, or"
                " could be two; write it like 2024-01-31, or check --date-order"
            )
        cells = table.columns[name].copy()
        days = np.repeat(dates, lengths)
        cells[rows] = [f"{day} {s[2] or ''}".strip() for day, s in zip(days, stamps, strict=True)]
        notes.append(f"{quoted(runs[0][0])} in {quoted(name)} read as the date {dates[0]}")
        columns = {n: c for n, c in table.columns.items() if n != TITLE_DATE}
        return replace(table, columns=columns | {name: cells})
    return None


def _with_slashes(runs: list[str], order: str | None, short_years: bool) -> list[str] | None:
    """None if these are no dates. Among dates, "" stands for one that cannot be settled."""
    texts = distinct(np.array(runs, dtype=object))[1]
    full_years = sum(bool(_FULL_YEAR.fullmatch(text)) for text in texts) > 0.9 * len(texts)
    if not full_years and not short_years:
        return None
    attempts = []
    for each in [order] if order else ["dmy", "mdy", "ymd"]:
        readings = {text: _readings(text, each, full_years) for text in texts}
        if sum(map(bool, readings.values())) > len(texts) / 2:
            chosen = _in_sequence([readings[text] for text in runs])
            days = np.array([day for _, day in chosen])
            faults, distance = np.isnan(days).sum(), np.nansum(np.abs(np.diff(days)))
            attempts.append((faults, distance, [text for text, _ in chosen]))
    return min(attempts)[2] if attempts else None


def _readings(digits: str, order: str, full_year: bool) -> list[Reading]:
    if full_year:
        rest, year = digits[:-4], digits[-4:]
        cuts = [cut for cut in (1, 2) if 1 <= len(rest) - cut <= 2 and len(year) == 4]
        texts = [f"{rest[:cut]}/{rest[cut:]}/{year}" for cut in cuts if order != "ymd"]
    else:
        padded = digits.zfill(6)  # a spreadsheet drops the leading zero
        texts = [f"{padded[:2]}/{padded[2:4]}/{padded[4:]}"] if len(padded) == 6 else []
    return [(text, day) for text in texts if not np.isnan(day := day_number(text, order))]


def _in_sequence(options: list[list[Reading]]) -> list[Reading]:
    """1112011 is 11 January or 1 November: the one beside the day before it, or after it."""
    options = list(options)
    forwards = range(len(options))
    for positions in (forwards, reversed(forwards)):
        known = np.nan
        for position in positions:
            near = [r for r in options[position] if abs(r[1] - known) <= _FARTHEST_NEIGHBOUR_DAYS]
            options[position] = near or options[position]
            known = options[position][0][1] if len(options[position]) == 1 else np.nan
    if all(len(readings) == 2 for readings in options) and len(options) > 1:
        # No date is certain. Of the first one's two readings, one may make the days run on.
        tries = [_in_sequence([[first], *options[1:]]) for first in options[0]]
        steps = [np.abs(np.diff([day for _, day in tried])) for tried in tries]
        running = [tried for tried, step in zip(tries, steps, strict=True) if np.all(step == 1)]
        if len(running) == 1:
            return running[0]
    return [readings[0] if len(readings) == 1 else ("", np.nan) for readings in options]
