"""The time columns of a table to the wall-clock time at which each row's interval begins."""

import re
import sys
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from forecaster.series.cells import (
    DATE,
    DAY_SECONDS,
    HOUR_SECONDS,
    Clock,
    is_clock,
    is_dated_total,
    parse_clock,
    parse_period,
    spans_hours,
    split_stamp,
)
from forecaster.series.errors import SeriesError, counted, listed, quoted
from forecaster.series.hints import Hints
from forecaster.series.names import words
from forecaster.series.tables.table import (
    Cells,
    Floats,
    Ints,
    Mask,
    NotInTableError,
    Table,
    distinct,
    passing,
)
from forecaster.series.times.columns import TimeColumns, is_minutes, is_utc
from forecaster.series.times.day_order import as_date, parse_days
from forecaster.series.times.endings import from_stamps, stated_ending
from forecaster.series.times.periods import (
    counts_from_midnight,
    lengths_shown_by,
    on_the_clock,
    partial_day_length,
    period_lengths,
    with_extra_hour_in_place,
)
from forecaster.series.times.wall_clock import (
    Times,
    on_wall_clock,
    require_a_local_change,
    usual_step,
)

_YEARS = range(1950, 2200)


@dataclass(frozen=True)
class _Clocks:
    seconds: Floats
    utc_offsets: Floats
    are_ranges: bool


def drop_rows_without_times(
    table: Table, columns: TimeColumns, values: str, notes: list[str]
) -> Table:
    """Footers and totals go. A value whose time is mistyped is an error."""
    keep = np.ones(len(table), dtype=bool)
    has_value = passing(table.columns[values], re.compile(r"[^\w]*\d").match)
    if columns.hour and (totals := passing(table.columns[columns.hour], spans_hours)).mean() < 0.5:
        keep &= ~totals
    if columns.hour is None:
        keep &= ~_daily_totals(table.columns[columns.date])
    for name in columns.names:
        readable = passing(table.columns[name], split_stamp if name == columns.date else _is_hour)
        for row in np.flatnonzero(keep & ~readable & has_value):
            cell = table.columns[name][row]
            if re.match(r"\W*\d|.*\d:\d\d", cell) or not readable.any():
                raise SeriesError(
                    f"{table.place(row)}: {quoted(cell)} in {quoted(name)} is not a date or time"
                    " that can be read; write it like 2024-01-31 13:00, or check --time-column"
                )
        keep &= readable
    if not keep.any():
        raise SeriesError(f"{table.sources[0]}: no times in {listed(columns.names)}")
    if np.any(lost := ~keep & has_value):
        notes.append(
            f"left out {counted(lost.sum(), 'row')} without a time, such as a total"
            f" (first: {table.place(np.argmax(lost))})"
        )
    return table if keep.all() else table.take(keep)


def _daily_totals(stamps: Cells) -> Mask:
    """A bare date usually means midnight, but not on a day whose midnight has a row of its own."""
    positions, texts = distinct(stamps)
    totals = np.array([text[-1:].isalpha() and is_dated_total(text) for text in texts], dtype=bool)
    if bare := {text: row for row, text in enumerate(texts) if DATE.fullmatch(text)}:
        for stamp in filter(None, (split_stamp(text) for text in texts if text not in bare)):
            if stamp[0] in bare and stamp[1].seconds % DAY_SECONDS == 0:
                totals[bare[stamp[0]]] = True
    return totals[positions]


def _is_hour(cell: str) -> bool:
    return parse_clock(cell) is not None or parse_period(cell) is not None


def parse_times(
    table: Table,
    columns: TimeColumns,
    others: list[TimeColumns],
    values: Floats,
    hints: Hints,
    notes: list[str],
) -> Times:
    """`values` only tells rows that pad a day from real ones."""
    notes.append(
        f"times from {listed(columns.names)}" + " (--time-column to change)" * bool(others)
    )
    days, clocks = _stamps(table, columns.date, hints, notes)
    lone_midnight = len(table) == 1 and ":" in table.columns[columns.date][0]
    if columns.hour is None and not clocks.seconds.any() and not lone_midnight:
        raise NotInTableError(
            f"{table.sources[0]}: {quoted(columns.date)} gives no time of day, and hourly or finer"
            " values are needed; if the hours have a column, give --time-column DATE,HOUR"
        )
    if columns.hour is not None:
        if np.any(late := clocks.seconds != 0):
            row = np.argmax(late)
            raise SeriesError(
                f"{table.place(row)}: both {quoted(columns.date)} and {quoted(columns.hour)} give"
                " a time of day; correct the dates, or check --time-column"
            )
        numbers = _period_numbers(table.columns[columns.hour])
        if numbers is not None:
            lengths = _period_lengths(table, columns, others, days, numbers, hints)
            if numbers.min() > 0 or numbers.max() > 23 or lengths.min() < HOUR_SECONDS:
                return _numbered(
                    table, columns, others, days, numbers, lengths, values, hints, notes
                )
        clocks = _hour_clocks(table, columns.hour, numbers)
        clocks = replace(clocks, seconds=clocks.seconds + _into_the_hour(table, columns))

    is_local = np.isnan(clocks.utc_offsets).all() and not columns.says_utc
    if is_local and counts_from_midnight(days, clocks.seconds, hints.written_zone):
        return _since_midnight(table, days, clocks.seconds, values, hints, notes)
    if clocks.seconds.max() >= 25 * HOUR_SECONDS:
        row, name = np.argmax(clocks.seconds), columns.hour or columns.date
        raise SeriesError(
            f"{table.place(row)}: {quoted(table.columns[name][row])} in {quoted(name)} is not a"
            " date or time, unless it ends a whole day of 25 hours; correct it"
        )
    seconds = _across_midnight(days, clocks.seconds, notes)
    times = days * DAY_SECONDS + seconds
    offsets = clocks.utc_offsets
    if columns.says_utc:
        offsets = np.nan_to_num(offsets)
    if np.isnan(offsets).any() and not np.isnan(offsets).all():
        raise SeriesError(
            f"{table.place(np.argmax(np.isnan(offsets)))}: this time has no UTC offset, though"
            " others do; give all of them one, or none"
        )
    if clocks.are_ranges:
        wall = on_wall_clock(times, offsets, False, hints, notes)
    else:
        stated = stated_ending(table, columns, others, seconds)
        if any(_end_the_ranges(table, columns, other, seconds) for other in others):
            stated = "as the ranges beside them show"
        wall = from_stamps(times, offsets, columns, stated, hints, notes)
    if _may_be_utc(table, columns):
        require_a_local_change(wall, table.columns[columns.date][0], hints)
    return wall


def _end_the_ranges(table: Table, own: TimeColumns, other: TimeColumns, seconds: Floats) -> bool:
    """Whether each time is a step after the start of a range in another column."""
    if other.hour is None or not passing(table.columns[other.hour], is_clock).all():
        return False
    ranges = _hour_clocks(table, other.hour, None)
    # Two clocks agree only on the minutes.
    cycle = DAY_SECONDS if is_utc(table, own) == is_utc(table, other) else HOUR_SECONDS
    later = (seconds - ranges.seconds) % cycle
    return ranges.are_ranges and bool(np.mean(later == usual_step(seconds)) > 0.9)


def _may_be_utc(table: Table, columns: TimeColumns) -> bool:
    """Web services write 2025-03-11T08 for UTC as often as for local time."""
    pattern = r"\dT\d" if table.has_records else r"-\d\dT\d\d$"
    is_local = "local" in words(columns.date)
    return not is_local and re.search(pattern, table.columns[columns.date][0]) is not None


def _stamps(table: Table, name: str, hints: Hints, notes: list[str]) -> tuple[Floats, _Clocks]:
    positions, texts = distinct(table.columns[name])
    date_texts, clocks = [], []
    for text in texts:
        date, clock = split_stamp(text) or ("", Clock(0))
        date_texts.append(sys.intern(date))
        clocks.append(clock)
    dates = np.array(date_texts, dtype=object)[positions]
    days = parse_days(table, dates, hints.date_order, notes)
    for row in (np.argmin(days), np.argmax(days)):
        if as_date(days[row]).year not in _YEARS:
            raise SeriesError(
                f"{table.place(row)}: {quoted(dates[row])} is not between {_YEARS[0]} and"
                f" {_YEARS[-1]}; correct it, or remove the row"
            )
    return days, _columns_of(clocks, positions)


def _columns_of(clocks: list[Clock], positions: np.ndarray) -> _Clocks:
    seconds, offsets, ranges = np.fromiter(chain.from_iterable(clocks), float).reshape(-1, 3).T
    # 00:00-01:00 is a range, not an offset, if what follows the dash moves with the hour.
    ranges_without_spaces = len(np.unique(offsets[offsets < 0])) > 3 or (
        len(clocks) > 1
        and np.all((-offsets - seconds) % DAY_SECONDS <= HOUR_SECONDS)
        and np.all(offsets < 0)
    )
    if ranges_without_spaces:
        offsets = np.full(len(clocks), np.nan)
    return _Clocks(
        seconds[positions], offsets[positions], bool(ranges_without_spaces or ranges.any())
    )


def _period_numbers(cells: Cells) -> np.ndarray | None:
    """None if the column holds times of day rather than a count."""
    positions, texts = distinct(cells)
    numbers = [parse_period(text) for text in texts]
    if None in numbers or max(number or 0 for number in numbers) > 300:
        return None
    return np.array(numbers, dtype=np.int64)[positions]


def _hour_clocks(table: Table, name: str, numbers: np.ndarray | None) -> _Clocks:
    if numbers is not None:
        return _Clocks(
            numbers * float(HOUR_SECONDS), np.full(len(numbers), np.nan), are_ranges=False
        )
    positions, texts = distinct(table.columns[name])
    hhmm = all(text.isdecimal() for text in texts)
    clocks = [parse_clock(text.zfill(4) if hhmm else text) for text in texts]
    if None in clocks:
        row = np.argmax(positions == clocks.index(None))
        raise SeriesError(
            f"{table.place(row)}: {quoted(table.columns[name][row])} in {quoted(name)} is not a"
            " time of day; correct it, or check --time-column"
        )
    return _columns_of([clock for clock in clocks if clock], positions)


def _into_the_hour(table: Table, columns: TimeColumns) -> Floats:
    """Seconds, from a column of minutes or of intervals numbered within the hour."""
    if columns.part_of_hour is None:
        return np.zeros(len(table))
    numbers = _period_numbers(table.columns[columns.part_of_hour])
    if numbers is None:
        raise SeriesError(f"{quoted(columns.part_of_hour)} is no count: check --time-column")
    if is_minutes(columns.part_of_hour):
        return np.asarray(numbers * 60.0)
    return np.asarray((numbers - 1.0) * HOUR_SECONDS // max(numbers.max(), 1))


def _period_lengths(
    table: Table,
    columns: TimeColumns,
    others: list[TimeColumns],
    days: Floats,
    numbers: Ints,
    hints: Hints,
) -> Ints:
    from_one = numbers + 1 - min(numbers.min(), 1)
    lengths = period_lengths(table, days, from_one)
    if columns.part_of_hour:
        return lengths
    for other in others:
        stamps = _plain_stamps(table, other, hints)
        if stamps is not None and (shown := lengths_shown_by(stamps, days, numbers)) is not None:
            return np.minimum(lengths, shown)
    length = partial_day_length(table, str(columns.hour), days, from_one, hints)
    return np.minimum(lengths, length or HOUR_SECONDS)


def _plain_stamps(table: Table, columns: TimeColumns, hints: Hints) -> Floats | None:
    """Seconds as written, if one column holds them all."""
    if columns.hour or not passing(table.columns[columns.date], split_stamp).all():
        return None
    days, clocks = _stamps(table, columns.date, hints, [])
    return days * DAY_SECONDS + clocks.seconds


def _numbered(
    table: Table,
    columns: TimeColumns,
    others: list[TimeColumns],
    days: Floats,
    numbers: np.ndarray,
    lengths: Ints,
    values: Floats,
    hints: Hints,
    notes: list[str],
) -> Times:
    first = min(numbers.min(), 1)
    if first and columns.hour and lengths.min() == HOUR_SECONDS:
        numbers = with_extra_hour_in_place(
            table.columns[columns.hour], days, numbers, hints.written_zone
        )
    elapsed = (numbers - first) * lengths + _into_the_hour(table, columns)
    in_utc = (_plain_stamps(table, other, hints) for other in others if is_utc(table, other))
    sequence = next((s for s in in_utc if s is not None), np.arange(len(table), dtype=float))
    seconds, second_pass = on_the_clock(
        table, days, elapsed, values, sequence, hints.written_zone, notes
    )
    shift = {(1, "beginning"): 1, (0, "ending"): -1}.get((first, hints.stamps or ""), 0)
    begins = int(shift * lengths[0] % DAY_SECONDS)
    notes.append(
        f"number {first} in {quoted(columns.hour)} is the {lengths[0] // 60} minutes from"
        f" {begins // HOUR_SECONDS:02}:{begins % HOUR_SECONDS // 60:02} (--stamps to change)"
    )
    offsets = np.full(len(table), 0 if columns.says_utc else np.nan)
    times = days * DAY_SECONDS + seconds + shift * lengths
    wall = on_wall_clock(times, offsets, False, hints, notes)
    return replace(wall, passes=second_pass) if wall.bare.all() else wall


def _since_midnight(
    table: Table, days: Floats, seconds: Floats, values: Floats, hints: Hints, notes: list[str]
) -> Times:
    """Times such as 01:00 to 25:00, which count the day's hours and do not follow its clock."""
    notes.append(
        "times count the hours since midnight, and mark the"
        f" {'end' if seconds.min() else 'beginning'} of their interval"
    )
    sequence = np.arange(len(table), dtype=float)
    seconds, second_pass = on_the_clock(
        table, days, seconds - seconds.min(), values, sequence, hints.written_zone, notes
    )
    return Times(days * DAY_SECONDS + seconds, second_pass, np.ones(len(days), dtype=bool))


def _across_midnight(days: Floats, seconds: Floats, notes: list[str]) -> Floats:
    """A trading day keeps its date past midnight: 23:00, 00:00, ... or ..., 23:00, 00:00."""
    new_day = np.diff(days, prepend=np.nan) != 0
    steps = np.diff(seconds, prepend=np.nan)
    wraps = ~new_day & (steps + DAY_SECONDS == usual_step(seconds))
    if wraps.sum() < max(1, (new_day.sum() - 2) * 0.8):
        return seconds
    # Each day starts at the same time, so that time tells the two sides of midnight apart.
    starts = seconds[new_day]
    day_start = np.median(starts[1:] if len(starts) > 1 else starts)
    notes.append("each date's rows run across midnight, so some belong to the day before or after")
    if day_start > DAY_SECONDS / 2:
        return np.where(seconds >= day_start, seconds - DAY_SECONDS, seconds)
    return np.where(seconds < day_start, seconds + DAY_SECONDS, seconds)
