"""When clocks change. Few files name their zone, so its days must show which one it is."""

from collections import Counter
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.tables.table import Floats
from forecaster.series.times.day_order import as_date

USUAL_ZONES = ("Europe/Berlin", "America/New_York", "Australia/Sydney", "Pacific/Auckland")


class ClockChanges(NamedTuple):
    """By day since 1970, the hour that is skipped in spring or passed twice in autumn."""

    skipped: dict[int, int]
    repeated: dict[int, int]


class DayLengths(NamedTuple):
    """Days since 1970 that have 23, 25 and 24 hours in a file."""

    short: set[int]
    long: set[int]
    usual: set[int]


def changes_in(days: Floats, *zones: str) -> ClockChanges:
    """Those of these zones, in the years of these days."""
    changes = ClockChanges({}, {})
    for zone in reversed(zones):
        for year in range(as_date(days.min()).year, as_date(days.max()).year + 1):
            found = _changes_of_year(year, zone)
            changes.skipped.update(found.skipped)
            changes.repeated.update(found.repeated)
    return changes


def clock_changes(first_day: float, last_day: float, timezone: str | None) -> ClockChanges:
    """Those of the zone named, or else of all the usual ones."""
    return changes_in(np.array([first_day, last_day]), *([timezone] if timezone else USUAL_ZONES))


def changes_fitting(seconds: Floats, timezone: str | None) -> ClockChanges:
    """Those of the zone named, or else of the usual zones that these times could be in."""
    days = seconds // DAY_SECONDS
    if timezone:
        return changes_in(days, timezone)
    lengths = day_lengths(seconds, changes_in(days, *USUAL_ZONES))
    return changes_in(days, *usual_zones_fitting(days, lengths))


def day_lengths(seconds: Floats, changes: ClockChanges) -> DayLengths:
    """Of the days of these changes, judged by the rows around each."""
    lengths, hours = DayLengths(set(), set(), set()), np.sort(seconds // HOUR_SECONDS)
    for day, hour in (changes.skipped | changes.repeated).items():
        rows = np.diff(np.searchsorted(hours, day * 24 + hour + np.arange(-2, 5)))
        usual = np.sort(rows)[3]
        if usual and np.all(rows == usual):
            lengths.usual.add(day)
        elif day in changes.skipped and np.sum(rows == 0) == 1:
            lengths.short.add(day)
        elif day in changes.repeated and usual and np.sum(rows > usual) == 1:
            lengths.long.add(day)
    return lengths


def usual_zones_fitting(days: Floats, lengths: DayLengths) -> list[str]:
    """Those whose changes the days show best. If they show none, those that they do not deny."""
    shown, scores, undenied = {}, {}, []
    for zone in USUAL_ZONES:
        skipped, repeated = changes_in(days, zone)
        shown[zone] = frozenset((lengths.short & set(skipped)) | (lengths.long & set(repeated)))
        denials = len(lengths.usual & set(skipped))
        undenied += [] if denials else [zone]
        if len(shown[zone]) >= min(2, max(1, denials)):
            # Many local files drop autumn's second pass, so its absence says less.
            scores[zone] = len(shown[zone]) - denials - len(lengths.usual & set(repeated)) / 4
    best = [zone for zone, score in scores.items() if score == max(scores.values())]
    return [] if len({shown[zone] for zone in best}) > 1 else best or undenied


def zones_changing_on(day: float) -> list[str]:
    """Of all the world's zones."""
    midnight = datetime.combine(as_date(day), datetime.min.time())
    return [name for name, zone in _every_zone().items() if _changes_during(midnight, zone)]


def zone_shown_by(lengths: DayLengths) -> str | None:
    """A zone whose clocks change on the days of 23 and 25 hours, and on no day of 24."""
    short, long, usual = map(sorted, lengths)
    days = np.array([*short, *long, *usual], dtype=float)
    fitting: dict[str, tuple[int, ...]] = {}
    for zone in zones_changing_on(days[0]):
        skipped, repeated = changes_in(days, zone)
        explains = skipped.keys() >= set(short) and repeated.keys() >= set(long)
        if explains and skipped.keys().isdisjoint(usual):
            fitting[zone] = (*(skipped[day] for day in short), *(repeated[day] for day in long))
    votes = Counter(fitting.values())
    return max(fitting, key=lambda zone: votes[fitting[zone]], default=None)


@cache
def _every_zone() -> dict[str, ZoneInfo]:
    return {name: ZoneInfo(name) for name in sorted(available_timezones())}


def _changes_during(day: datetime, zone: ZoneInfo) -> bool:
    return zone.utcoffset(day) != zone.utcoffset(day.replace(hour=23, fold=1))


@lru_cache(maxsize=1024)
def _changes_of_year(year: int, timezone: str) -> ClockChanges:
    zone, changes = ZoneInfo(timezone), ClockChanges({}, {})
    for day in (datetime(year, 1, 1) + timedelta(days) for days in range(365)):
        if not _changes_during(day, zone):
            continue
        for hour in range(24):
            before, after = (zone.utcoffset(day.replace(hour=hour, fold=fold)) for fold in (0, 1))
            if before is not None and after is not None and before != after:
                kind = changes.skipped if before < after else changes.repeated
                kind[(day - datetime(1970, 1, 1)).days] = hour
    return changes
