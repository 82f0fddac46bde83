"""Times that mark the end of their interval rather than its beginning."""

import re
from collections import Counter

import numpy as np

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.tables.table import Floats, Table
from forecaster.series.times.columns import TimeColumns, is_utc
from forecaster.series.times.day_order import as_date
from forecaster.series.times.daylight import clock_changes
from forecaster.series.times.wall_clock import usual_step


def are_endings(
    table: Table,
    columns: TimeColumns,
    others: list[TimeColumns],
    seconds: Floats,
    times: Floats,
    timezone: str | None,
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
    elif not is_utc(table, columns) and (
        day := _change_showing_endings(times, timezone, whole_days_if_ending)
    ):
        reason = f"as the clock change on {as_date(day)} shows"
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


def _change_showing_endings(times: Floats, timezone: str | None, whole_days: bool) -> int | None:
    """A day on which the doubled or missing stamp is an hour later than the clocks' own.

    In Europe that is also how beginnings look one zone further east, so more is needed there: the
    zone's name, times that make whole days as endings, or a stamp that is later still.
    """
    first, last = times.min() // DAY_SECONDS, times.max() // DAY_SECONDS
    changes, europe = (clock_changes(first, last, zone) for zone in (timezone, "Europe/Berlin"))
    counts = Counter(times[times % HOUR_SECONDS == 0] // HOUR_SECONDS)
    showing, against = [], 0
    for copies, changing in ((2, changes.repeated), (0, changes.skipped)):
        for day, hour in changing.items():
            rows = [counts[day * 24 + hour + later] for later in range(-1, 4)]
            usual = sorted(rows)[2]
            odd = [later for later, count in enumerate(rows, -1) if count != usual]
            if len(odd) != 1 or rows[odd[0] + 1] != copies * usual:
                continue
            any_zone = timezone is None and (day in europe.repeated or day in europe.skipped)
            if odd[0] in ((1, 2) if any_zone and whole_days else (2,) if any_zone else (1,)):
                showing.append(day)
            else:
                against += 1
    return showing[0] if len(showing) > against else None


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
