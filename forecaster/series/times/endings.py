"""Times that mark the end of their interval rather than its beginning."""

import re
from collections import Counter

import numpy as np

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import SeriesError
from forecaster.series.hints import Hints
from forecaster.series.tables.table import Floats, Table
from forecaster.series.times.columns import TimeColumns, is_utc
from forecaster.series.times.day_order import as_date
from forecaster.series.times.daylight import changes_fitting, changes_in
from forecaster.series.times.wall_clock import Times, on_wall_clock, usual_step


def stated_ending(
    table: Table, columns: TimeColumns, others: list[TimeColumns], seconds: Floats
) -> str | None:
    """How the table shows its times to be endings. In `seconds`, 24:00 is not yet 00:00."""
    if seconds.max() == DAY_SECONDS and seconds.min() > 0:
        return "since days run to 24:00"
    if re.search(r"(hour|interval|period)[- ]ending", table.title, re.IGNORECASE):
        return "as the title says"
    return "like the UTC times beside them" if _twin_says_ending(table, columns, others) else None


def from_stamps(
    times: Floats,
    offsets: Floats,
    columns: TimeColumns,
    stated: str | None,
    hints: Hints,
    notes: list[str],
) -> Times:
    """Times that may mark either end of their interval, on the wall clock."""
    ending = hints.stamps == "ending"
    if not hints.stamps and columns.says != "beginning":
        reason = "as the column's name says" if columns.says else stated
        reason = reason or _shown_ending(times, offsets, hints)
        ending = reason is not None
        notes.append(
            f"times mark the end of their interval, {reason} (--stamps to change)"
            if ending
            else "times taken to mark the beginning of their interval (--stamps to change)"
        )
    if ending and np.isnan(offsets).all():
        times = _endings_before_the_change(times, hints.written_zone)
    return on_wall_clock(times, offsets, ending, hints, notes)


def _shown_ending(times: Floats, offsets: Floats, hints: Hints) -> str | None:
    step, first, last = usual_step(times), times.min() % DAY_SECONDS, times.max() % DAY_SECONDS
    whole_days = first == step and last == 0
    local = on_wall_clock(times, offsets, False, hints, []).seconds if hints.timezone else times
    if step < HOUR_SECONDS and (
        whole_days or (local.min() % DAY_SECONDS, local.max() % DAY_SECONDS) == (step, 0)
    ):
        return "since they run from just after midnight to midnight"
    zone = hints.written_zone
    days = _changes_showing_endings(times, zone, whole_days) if np.isnan(offsets).all() else []
    # One missing row is too little to move all the others.
    is_one_hole = len(days) == 1 and days[0] in changes_fitting(times, zone).skipped
    if is_one_hole and first == 0 and last == DAY_SECONDS - step:
        return None
    if days and (whole_days or zone or not is_one_hole):
        return f"as the clock change on {as_date(days[0])} shows"
    if days or (whole_days and step == HOUR_SECONDS):
        sign = f"lack an hour on {as_date(days[0])}" if days else "run from 01:00 to 00:00"
        raise SeriesError(
            f"the times {sign}, as hour endings would: say which they are with --stamps ending or"
            " --stamps beginning"
        )
    return None


def _changes_showing_endings(times: Floats, timezone: str | None, whole_days: bool) -> list[int]:
    """The days on which the doubled or missing stamp is an hour later than the clocks' own.

    In Europe that is also how beginnings look one zone further east, so more is needed there: the
    zone's name, times that make whole days as endings, or a stamp that is later still.
    """
    changes = changes_fitting(times, timezone)
    europe = changes_in(times // DAY_SECONDS, "Europe/Berlin")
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
    return showing if len(showing) > against else []


def _twin_says_ending(table: Table, columns: TimeColumns, others: list[TimeColumns]) -> bool:
    twins = {c.says for c in others if is_utc(table, c) != is_utc(table, columns)}
    return twins == {"ending"} and all(c.says != "ending" or is_utc(table, c) for c in others)


def _endings_before_the_change(times: Floats, timezone: str | None) -> Floats:
    """The interval that ends as the clocks change may be stamped with the new time."""
    times = times.copy()
    changes = changes_fitting(times, timezone)
    for day, hour in changes.skipped.items():
        change = day * DAY_SECONDS + hour * HOUR_SECONDS
        if not np.any((times >= change) & (times < change + HOUR_SECONDS)):
            times[times == change + HOUR_SECONDS] = change
    for day, hour in changes.repeated.items():
        rows = np.flatnonzero(times == day * DAY_SECONDS + hour * HOUR_SECONDS)
        if len(rows) == 2 and np.sum(times == day * DAY_SECONDS + (hour + 1) * HOUR_SECONDS) == 1:
            times[rows[1 if times[0] < times[-1] else 0]] += HOUR_SECONDS
    return times
