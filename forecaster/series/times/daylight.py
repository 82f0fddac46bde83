"""When clocks change. Few files name their zone, so the rules of the large markets are tried."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from forecaster.series.times.day_order import as_date

USUAL_ZONES = ("Europe/Berlin", "America/New_York", "Australia/Sydney", "Pacific/Auckland")


class ClockChanges(NamedTuple):
    """By day since 1970, the hour that is skipped in spring or passed twice in autumn."""

    skipped: dict[int, int]
    repeated: dict[int, int]


def clock_changes(first_day: float, last_day: float, timezone: str | None) -> ClockChanges:
    changes = ClockChanges({}, {})
    for zone in reversed([timezone] if timezone else USUAL_ZONES):
        for year in range(as_date(first_day).year, as_date(last_day).year + 1):
            found = _changes_in(year, zone)
            changes.skipped.update(found.skipped)
            changes.repeated.update(found.repeated)
    return changes


def zones_changing_on(day: float) -> list[str]:
    """Of all the world's zones."""
    midnight = datetime.combine(as_date(day), datetime.min.time())
    return [name for name, zone in _every_zone().items() if _changes_during(midnight, zone)]


def zone_shown_by(
    short: Collection[int], long: Collection[int], usual: Collection[int]
) -> str | None:
    """A zone whose clocks change on the days of 23 and 25 hours, and on no day of 24."""
    days = [*short, *long, *usual]
    fitting: dict[str, tuple[int, ...]] = {}
    for zone in zones_changing_on(days[0]):
        skipped, repeated = clock_changes(min(days), max(days), zone)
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
def _changes_in(year: int, timezone: str) -> ClockChanges:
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
