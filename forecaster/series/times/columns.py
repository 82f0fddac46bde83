"""Which columns tell the time, judged by their cells and then by their names."""

import re
from dataclasses import dataclass, replace
from zoneinfo import available_timezones

import pandas as pd

from forecaster.series.cells import is_clock, is_date, parse_clock, parse_period, split_stamp
from forecaster.series.errors import HOUR_COLUMN, TITLE_DATE, SeriesError, offered, quoted
from forecaster.series.hints import Hints
from forecaster.series.names import HOUR_WORDS, MINUTE_WORDS, PART_OF_HOUR_WORDS, words
from forecaster.series.tables.product_codes import period_column
from forecaster.series.tables.table import (
    Cells,
    NotInTableError,
    Table,
    distinct,
    has_digit,
    passing,
)
from forecaster.series.tables.wide import hour_columns, unfold
from forecaster.series.times.compact_dates import separate_compact_dates
from forecaster.series.times.numeric_dates import (
    join_first_of_month_and_day,
    join_year_month_day,
    spell_out_serials,
    with_bare_digits,
)

_END = {"end", "ending", "ends", "he", "to", "until", "bis", "ende", "fin", "fine", "hasta", "tot"}
_START = {"start", "starting", "begin", "beginning", "hb", "from", "von", "anfang", "début"}
_BOOKKEEPING = re.compile(
    r"publi|creat|updat|modif|chang|issue|retriev|evaluat|open|clos|(?<![a-z])run", re.I
)
_TIMES_IN_UTC = re.compile(
    r"(times|time ?stamps?|time ?zone|zeiten|zeitzone)\W+((are|is|given|in)\W+)*"
    r"(utc|gmt)\b(?! ?[-+/])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class TimeColumns:
    date: str
    hour: str | None = None
    part_of_hour: str | None = None

    @property
    def names(self) -> list[str]:
        return [name for name in (self.date, self.hour, self.part_of_hour) if name]

    @property
    def says_utc(self) -> bool:
        """'UTC+1' and 'GMT/BST' are local times."""
        return (
            re.search(r"(utc|gmt)(?! ?[-+/] ?(0?[1-9]|b))", " ".join(self.names), re.I) is not None
        )

    @property
    def zone(self) -> str | None:
        """The one that the names give, if it is certain to change its clocks."""
        names = " ".join(self.names)
        if "CET/CEST" in names:
            return "Europe/Berlin"
        return "America/New_York" if "ept" in words(names) else None

    @property
    def says(self) -> str | None:
        """Which end of its interval the name says that a time marks."""
        name = self.hour or self.date
        if words(name) & _START or re.search("start|begin", name, re.IGNORECASE):
            return "beginning"
        # The last two are the Australian market's names for the end of an interval.
        ending = r"(time|hour|interval|period)end|^settlementdate$|^interval_datetime$"
        return "ending" if words(name) & _END or re.search(ending, name, re.IGNORECASE) else None


def with_readable_dates(table: Table, hints: Hints, notes: list[str]) -> Table:
    """The table with a row for each time, and its dates as text in one column."""
    table = join_first_of_month_and_day(table) or table
    if not set(_date_columns(table)) - {TITLE_DATE} or hints.time_column:
        table = with_bare_digits(table)
        table = (
            join_year_month_day(table)
            or spell_out_serials(table, hints, notes)
            or separate_compact_dates(table, hints, notes)
            or table
        )
    hours = hour_columns(list(table.columns))
    others = replace(table, columns={n: c for n, c in table.columns.items() if n not in hours})
    if (
        hours
        and (hints.time_column in table.columns or "," not in (hints.time_column or ""))
        and _date_columns(others)
        and not any(tells_hours(table, c) for c in _candidates(others))
    ):
        notes.append(f"a column for each time of day, {quoted(hours[0])} to {quoted(hours[-1])}")
        return unfold(table, hours)
    return table


def tells_hours(table: Table, columns: TimeColumns) -> bool:
    """Beside a column for each hour, one called 'Unit / Hour' holds the names of the rows."""
    if columns.hour is None:
        return _has_clock(table, columns.date)
    is_corner = re.search(r"[/\\]", columns.hour)
    return not is_corner and len(distinct(table.columns[columns.hour])[1]) > 2


def find_time_columns(table: Table, hints: Hints) -> tuple[TimeColumns, list[TimeColumns]]:
    """The best way to tell the time, and the others that the table offers."""
    candidates = _candidates(table)
    if hints.time_column:
        whole = hints.time_column in table.columns
        wanted = [hints.time_column] if whole else hints.time_column.split(",")
        found = (period_column(table, table.find(name, "--time-column")) for name in wanted)
        names = list(dict.fromkeys(found))
        if len(names) > 3:
            raise SeriesError("--time-column takes at most a date, an hour and a part of the hour")
        holding = [c for c in candidates if len(names) == 1 and names[0] in c.names]
        return (holding[0] if holding else TimeColumns(*names)), candidates
    if not candidates:
        raise NotInTableError(f"{table.sources[0]}: {_what_is_lacking(table)}")
    candidates = [c for c in candidates if not is_bookkeeping(c)] or candidates
    detail = {c: _distinct_rows(table, c.names) for c in candidates}

    def drawbacks(candidate: TimeColumns) -> tuple[bool, ...]:
        return (
            detail[candidate] < 0.9 * max(detail.values()),
            # Demand follows the local clock, but only UTC can be put on another.
            is_utc(table, candidate) != (bool(hints.timezone) or hints.file_timezone == "UTC"),
            candidate.says == "ending",
            candidate.hour is not None,
            _counts_across_days(table, candidate),
            candidate.says != "beginning",
        )

    best = min(candidates, key=drawbacks)
    return best, [c for c in candidates if c != best]


def is_bookkeeping(columns: TimeColumns) -> bool:
    return _BOOKKEEPING.search(columns.date) is not None


def _what_is_lacking(table: Table) -> str:
    names = offered(table.columns)
    if TITLE_DATE in table.columns:
        return f"no hours found in {names}; give each row its time, written like 2024-01-31 13:00"
    if hour_columns(list(table.columns)) or any(_is_hour(table, n, []) for n in table.columns):
        return (
            f"no dates found in {names}; add a column of dates, or put the one day in the title or"
            " the file's name, written like 2024-01-31"
        )
    return (
        f"no dates found in {names}; write them like 2024-01-31 13:00, or name their column with"
        " --time-column"
    )


def _counts_across_days(table: Table, columns: TimeColumns) -> bool:
    """Whether the periods are numbered through the month or year, and not from each midnight."""
    if columns.hour is None or not (numbers := _integers(table.columns[columns.hour])):
        return False
    hours = pd.Series(table.columns[columns.hour]).groupby(table.columns[columns.date])
    return min(numbers) > 1 or len(numbers) > 1.1 * hours.nunique().max()


def is_utc(table: Table, columns: TimeColumns) -> bool:
    def has_no_offset(cell: str) -> bool:
        return (stamp := split_stamp(cell)) is not None and stamp[1].utc_offset == 0

    return columns.says_utc or (not columns.hour and table.mostly(columns.date, has_no_offset))


def stated_zone(table: Table, columns: TimeColumns) -> str | None:
    """The zone of the times by their column's name, a column of zones, or the title."""
    for name, cells in table.columns.items():
        if re.search(r"(time.?zone|\btz)$", name, re.IGNORECASE) and len(set(cells) - {""}) == 1:
            if cells[0].upper() in ("UTC", "GMT"):
                return "UTC"
            if "/" in cells[0] and cells[0] in available_timezones():
                return str(cells[0])
    return columns.zone or ("UTC" if _TIMES_IN_UTC.search(table.title) else None)


def _distinct_rows(table: Table, names: list[str]) -> int:
    codes = pd.DataFrame({name: pd.factorize(table.columns[name])[0] for name in names})
    return len(codes.drop_duplicates())


def _date_columns(table: Table) -> list[str]:
    return [name for name in table.columns if table.mostly(name, is_date)]


def _has_clock(table: Table, name: str) -> bool:
    stamps = map(split_stamp, distinct(table.columns[name])[1][:200])
    return len({stamp[1].seconds for stamp in stamps if stamp}) > 2


def _candidates(table: Table) -> list[TimeColumns]:
    dates = _date_columns(table)
    if dates and not (dated := passing(table.columns[dates[0]], has_digit)).all():
        table = table.take(dated)  # a row of totals would spoil the count of hours
    hours = [name for name in table.columns if name not in dates and _is_hour(table, name, dates)]
    if HOUR_COLUMN in table.columns:
        hours = [HOUR_COLUMN]
    candidates = []
    for date in dates:
        if _has_clock(table, date) or not (hours or date == TITLE_DATE):
            candidates.append(TimeColumns(date))
        else:
            candidates += [TimeColumns(date, hour, _part_of_hour(table, hour)) for hour in hours]
    return candidates


def _integers(cells: Cells) -> set[int]:
    return {int(text) for text in distinct(cells)[1] if text.isdecimal() and len(text) < 6}


def _is_hour(table: Table, name: str, dates: list[str]) -> bool:
    if table.mostly(name, is_clock):
        return True
    if words(name) & HOUR_WORDS and table.mostly(name, lambda cell: parse_period(cell) is not None):
        texts = distinct(table.columns[name])[1]
        numbers = {number for text in texts if (number := parse_period(text)) is not None}
        # Not "Hour 1 Predispatch", a price, nor "Interval", a part of an hour.
        counts_up = max(numbers) - min(numbers) < 2 * len(numbers) or _is_hhmm(numbers)
        return counts_up and not (words(name) & PART_OF_HOUR_WORDS and len(numbers) <= 12)
    if words(name) and words(name) <= HOUR_WORDS | _START | _END:
        return table.mostly(name, parse_clock) and len(distinct(table.columns[name])[1]) <= 100
    # Whatever its name, a count through the day that stands next to the date.
    names = list(table.columns)
    if name == names[0] or names[names.index(name) - 1] not in dates or name == names[-1]:
        return False
    numbers = _integers(table.columns[name])
    return len(numbers) >= 23 and min(numbers) <= 1 and max(numbers) <= min(300, len(numbers))


def _is_hhmm(numbers: set[int]) -> bool:
    return 300 < max(numbers) <= 2500 and all(n % 100 < 60 and n % 5 == 0 for n in numbers)


def _part_of_hour(table: Table, hour: str) -> str | None:
    for name, cells in table.columns.items():
        if name != hour and words(name) & PART_OF_HOUR_WORDS:
            numbers = _integers(cells)
            minutes = words(name) <= MINUTE_WORDS and numbers <= set(range(60))
            if len(numbers) > 1 and (minutes or numbers <= set(range(1, 13))):
                return name
    return None


def is_minutes(name: str) -> bool:
    return bool(words(name) & MINUTE_WORDS)
