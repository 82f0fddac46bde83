"""Numbered hours and settlement periods to times of day, on days of 23, 24 and 25 hours."""

import re

import numpy as np
import pandas as pd

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS, parse_length
from forecaster.series.errors import SeriesError, counted, quoted
from forecaster.series.hints import Hints
from forecaster.series.names import names_an_interval, words
from forecaster.series.tables.table import Cells, Floats, Ints, Mask, Table
from forecaster.series.times.day_order import as_date
from forecaster.series.times.daylight import (
    USUAL_ZONES,
    ClockChanges,
    DayLengths,
    changes_in,
    clock_changes,
    usual_zones_fitting,
    zone_shown_by,
)
from forecaster.series.times.wall_clock import usual_step

_PERIODS_A_DAY = np.array([24, 48, 96, 288])
_PERIOD_WORDS = {"period", "periodo", "tp", "block", "interval", "ptu", "isp", "mtu", "position"}
_USUAL_CHANGE_HOUR = 2


def period_lengths(table: Table, days: Floats, numbers: Ints) -> Ints:
    """Seconds in each row's period. Markets move to shorter periods, never back."""
    last = pd.Series(numbers).groupby(days).max()
    size = np.searchsorted(_PERIODS_A_DAY[:-1] * 25 // 24, last.to_numpy())
    finest = size == size.max()
    if finest[np.argmax(finest) :].mean() < 0.5:
        row = np.argmax(numbers)
        raise SeriesError(
            f"{table.place(row)}: period {numbers[row]} does not fit the days after it;"
            " correct it, or check --time-column"
        )
    at_least = pd.Series(_PERIODS_A_DAY[size], last.index)
    whole_days = at_least.where((last - at_least).abs() <= at_least // 24)
    a_day = at_least.clip(lower=whole_days.cummax().ffill().bfill())
    return DAY_SECONDS // np.asarray(a_day.reindex(days), dtype=np.int64)


def partial_day_length(
    table: Table, name: str, days: Floats, numbers: Ints, hints: Hints
) -> int | None:
    """Seconds in a period, if a column states it, or no whole day's count shows it."""
    for other, cells in table.columns.items() if "hour" not in words(name) else ():
        if names_an_interval(other) and len(set(cells)) == 1 and parse_length(cells[0]):
            return parse_length(cells[0])
    last, is_one_day = numbers.max(), np.ptp(days) == 0
    says_half_hours = bool(words(name) & {"settlement", "settlementperiod", "sp"})
    is_whole = np.any(np.abs(last - _PERIODS_A_DAY) <= _PERIODS_A_DAY // 24)
    if (is_whole and not (last <= 25 and is_one_day and says_half_hours)) or last > 50:
        return None
    if re.search(r"\d\W?Q[1-4]", table.columns[name][0], re.IGNORECASE):
        return HOUR_SECONDS // 4
    if last <= 25 and not words(name) & _PERIOD_WORDS and not says_half_hours:
        return HOUR_SECONDS
    if not hints.step or last > 25 * hints.steps_an_hour:
        raise SeriesError(
            f"{table.sources[0]}: {quoted(name)} counts to {last}, which does not show how long a"
            " period is: give their length with --step 1h, 30min or 15min"
        )
    return HOUR_SECONDS // hints.steps_an_hour


def lengths_shown_by(stamps: Floats, days: Floats, numbers: Ints) -> Ints | None:
    """Seconds in each row's period, by the times that stand beside the numbers."""
    starts = pd.Series(stamps).groupby([days, numbers]).min()
    counts = pd.Series(starts.index.get_level_values(1), starts.index)
    steps = starts.groupby(level=0).diff() / counts.groupby(level=0).diff()
    by_day = steps.groupby(level=0).median()
    if by_day.isna().all() or not by_day.dropna().isin(DAY_SECONDS // _PERIODS_A_DAY).all():
        return None
    return np.asarray(by_day.ffill().bfill().reindex(days), dtype=np.int64)


def on_the_clock(
    table: Table,
    days: Floats,
    elapsed: Floats,
    values: Floats,
    sequence: Floats,
    timezone: str | None,
    notes: list[str],
) -> tuple[Floats, Floats]:
    """Seconds elapsed since midnight as times of day, and 1 for an hour's second pass.

    The time is NaN for a row that only pads its day. `sequence` sorts rows in true time.
    """
    seconds, second_pass = elapsed.copy(), np.zeros(len(days))
    skipped, repeated = _changes_for(days, elapsed, values, timezone)

    empty = np.isnan(values) | (values == 0)
    surplus = elapsed >= DAY_SECONDS
    if np.any(totals := surplus & _are_totals(days, values)):
        seconds[totals] = np.nan
        notes.append(f"left out {counted(totals.sum(), 'daily total')} after hour 24")
        surplus &= ~totals
    if np.any(surplus & empty & ~np.isin(days, list(repeated))):
        seconds[surplus & empty] = np.nan
        notes.append(f"left out {counted(np.sum(surplus & empty), 'empty row')} after hour 24")
        surplus &= ~empty

    long_days = np.unique(days[surplus])
    unexpected = [day for day in long_days if day not in repeated]
    if unexpected and (timezone or np.any(np.diff(long_days) < 300)):
        raise SeriesError(
            f"{table.place(np.argmax(surplus & (days == unexpected[0])))}: {as_date(unexpected[0])}"
            " has a 25th hour but no clock change; correct it, or check --file-timezone"
        )
    for day in long_days:
        hour = repeated.get(day, _USUAL_CHANGE_HOUR)
        rows = np.flatnonzero(days == day)
        seconds[rows] = _with_last_hour_in_place(elapsed[rows], sequence[rows])
        later = rows[seconds[rows] >= (hour + 1) * HOUR_SECONDS]
        seconds[later] -= HOUR_SECONDS
        second_pass[later] = seconds[later] < (hour + 1) * HOUR_SECONDS
        notes.append(_change_note(day, 25, hour, "repeat", timezone))

    for day, hour in skipped.items():
        rows = np.flatnonzero((days == day) & ~surplus)
        hours = elapsed[rows] // HOUR_SECONDS
        hours_read = set(hours[~empty[rows]])
        before, last_hour = rows[hours == hour - 1], rows[hours == 23]
        # Some files count 1 to 23. Others keep the clock's numbers and leave a hole.
        counts_to_23 = np.isnan(values[last_hour]).all() or hours_read == set(range(23))
        begun = hour == 1 or hour - 2 in hours_read
        if begun and hour in hours_read and np.isnan(values[before]).all():
            # Hours named by the clock at their end go 1, 3, 4, where 3 began at 01:00.
            seconds[before] = np.nan
            seconds[rows[hours == hour]] -= HOUR_SECONDS
        elif counts_to_23 and 22 in hours and {1, 2} <= (hours_read if 23 in hours else set(hours)):
            seconds[rows[hours >= hour]] += HOUR_SECONDS
            seconds[last_hour] = np.nan
        else:
            continue
        notes.append(_change_note(day, 23, hour, "be skipped", timezone))
    return seconds, second_pass


def _changes_for(
    days: Floats, elapsed: Floats, values: Floats, timezone: str | None
) -> ClockChanges:
    """Those of the zone named, or of the usual ones, or else of one that fits the days' lengths."""
    if timezone:
        return changes_in(days, timezone)
    known = ~np.isnan(values) & ((values != 0) | (elapsed < DAY_SECONDS))
    hours = pd.Series(elapsed[known] // HOUR_SECONDS).groupby(days[known].astype(np.int64))
    counts = hours.nunique()[hours.nunique() == hours.max() + 1]
    lengths = DayLengths(*(set(counts.index[counts == count]) for count in (23, 25, 24)))
    # A zero may pad a short day, and a short day may leave a hole instead of counting to 23.
    holed = set(hours.nunique().index[(hours.nunique() == 23) & (hours.max() == 23)])
    shown = DayLengths(lengths.short | holed, lengths.long, lengths.usual - set(days[values == 0]))
    zones = usual_zones_fitting(days, shown)
    springs = changes_in(days, *USUAL_ZONES).skipped.keys() & lengths.short
    if not zones and len(springs) > 1:
        raise SeriesError(
            f"{as_date(min(springs))} and {as_date(max(springs))} have 23 hours, which fits no one"
            " zone: name the file's with --file-timezone"
        )
    if "Europe/Berlin" in zones and np.any(elapsed % HOUR_SECONDS) and not np.any(elapsed % 1800):
        zones.insert(0, "Europe/London")  # no other European market numbers half hours
    changes = changes_in(days, *zones)
    if changes.skipped.keys() >= lengths.short and changes.repeated.keys() >= lengths.long:
        return changes
    return changes_in(days, zone) if (zone := zone_shown_by(lengths)) else changes


def _are_totals(days: Floats, values: Floats) -> Mask:
    """The values that are the sum of all the others of their day."""
    sums = pd.Series(values).groupby(days).transform("sum").to_numpy()
    return np.asarray((values != 0) & np.isclose(sums - values, values, rtol=1e-3))


def with_extra_hour_in_place(
    labels: Cells, days: Floats, numbers: Ints, timezone: str | None
) -> Ints:
    """Poland counts 1, 2, 2A, 3 in autumn. Its 2A is the first pass through hour 3, not hour 2."""
    numbers = numbers.copy()
    for day, hour in clock_changes(days.min(), days.max(), timezone).repeated.items():
        rows = np.flatnonzero((days == day) & (numbers == hour))
        names = sorted(set(labels[rows]), key=lambda label: label.lstrip("0").casefold())
        if len(names) == 2 and (timezone or names[1][-1] in "aAbB"):
            numbers[rows[labels[rows] == names[1]]] += 1
    return numbers


def counts_from_midnight(days: Floats, seconds: Floats, timezone: str | None) -> bool:
    """Whether times of day are really the time since midnight: 25:00, or 23:00 to end a day."""
    step, first = usual_step(seconds), seconds.min()
    if first not in (0, step) or seconds.max() < DAY_SECONDS:
        return False
    by_day = pd.Series(seconds).groupby(days)
    lengths = by_day.nunique() * step
    unbroken = lengths == by_day.max() - first + step
    hours = (lengths[unbroken] / HOUR_SECONDS).to_dict()
    changes = clock_changes(days.min(), days.max(), timezone)
    if first == 0:  # some files give every midnight twice, as 24:00 and as 00:00
        long_days = {day for day, count in hours.items() if count == 25}
        return bool(long_days) and long_days <= changes.repeated.keys()
    short = any(hours.get(day) == 23 and day < days.max() for day in changes.skipped)
    return short or 25 in hours.values()


def _with_last_hour_in_place(elapsed: Floats, sequence: Floats) -> Floats:
    """Some operators call the repeated hour 25, although it comes third."""
    hours = elapsed // HOUR_SECONDS
    in_time = pd.unique(hours[np.argsort(sequence, kind="stable")]).tolist()
    place = in_time.index(24)
    others = in_time[:place] + in_time[place + 1 :]
    if not 1 <= place <= 4 or others != sorted(others):
        return elapsed
    return np.where(
        hours == 24,
        elapsed - (24 - place) * HOUR_SECONDS,
        elapsed + (hours >= place) * HOUR_SECONDS,
    )


def _change_note(day: float, length: int, hour: int, verb: str, timezone: str | None) -> str:
    remedy = "" if timezone else " (--timezone to change)"
    return f"{as_date(day)} has {length} hours: {hour:02}:00 taken to {verb}{remedy}"
