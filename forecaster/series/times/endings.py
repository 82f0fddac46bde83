"""Times that mark the end of their interval rather than its beginning."""

import re

import numpy as np

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.tables.table import Floats, Table
from forecaster.series.times.columns import TimeColumns, is_utc
from forecaster.series.times.daylight import clock_changes
from forecaster.series.values.resampling import usual_step


def are_endings(
    table: Table,
    columns: TimeColumns,
    others: list[TimeColumns],
    seconds: Floats,
    times: Floats,
    notes: list[str],
) -> bool:
    """`seconds` are the times of day as they were written, so 24:00 is not yet 00:00."""
    step = usual_step(times)
    whole_days_if_ending = times.min() % DAY_SECONDS == step and times.max() % DAY_SECONDS == 0
    reason = None
    if columns.says == "beginning":
        return False
    if columns.says == "ending":
        reason = "as the column's name says"
    elif seconds.max() == DAY_SECONDS and seconds.min() > 0:
        reason = "since days run to 24:00"
    elif re.search(r"(hour|interval|period)[- ]ending", table.title, re.IGNORECASE):
        reason = "as the title says"
    elif _twin_says_ending(table, columns, others):
        reason = "like the UTC times beside them"
    elif whole_days_if_ending and step < HOUR_SECONDS:
        reason = "since they run from just after midnight to midnight"
    if reason:
        notes.append(f"times mark the end of their interval, {reason} (--stamps to change)")
    elif whole_days_if_ending:
        notes.append(
            "times run from 01:00 to 00:00, so they may be hour endings, but were taken as"
            " beginnings: if they are endings, give --stamps ending"
        )
    else:
        notes.append("times taken to mark the beginning of their interval (--stamps to change)")
    return reason is not None


def _twin_says_ending(table: Table, columns: TimeColumns, others: list[TimeColumns]) -> bool:
    twins = {c.says for c in others if is_utc(table, c) != is_utc(table, columns)}
    return twins == {"ending"} and all(c.says != "ending" or is_utc(table, c) for c in others)


def endings_before_the_change(times: Floats, timezone: str | None) -> Floats:
    """The interval that ends as the clocks change may be stamped with the new time."""
    times = times.copy()
    changes = clock_changes(times.min() // DAY_SECONDS, times.max() // DAY_SECONDS, timezone)
    for day, hour in changes.skipped.items():
        change = day * DAY_SECONDS + hour * HOUR_SECONDS
        if not np.any((times >= change) & (times < change + HOUR_SECONDS)):
            times[times == change + HOUR_SECONDS] = change
    for day, hour in changes.repeated.items():
        rows = np.flatnonzero(times == day * DAY_SECONDS + hour * HOUR_SECONDS)
        if len(rows) == 2 and np.sum(times == day * DAY_SECONDS + (hour + 1) * HOUR_SECONDS) == 1:
            times[rows[1 if times[0] < times[-1] else 0]] += HOUR_SECONDS
    return times
