"""When clocks change. Few files name their zone, so the rules of the large markets are tried."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from forecaster.series.times.day_order import as_date

_USUAL_ZONES = ("Europe/Berlin", "America/New_York", "Australia/Sydney", "Pacific/Auckland")


class ClockChanges(NamedTuple):
    """By day since 1970, the hour that is skipped in spring or passed twice in autumn."""

    skipped: dict[int, int]
    repeated: dict[int, int]


def clock_changes(first_day: float, last_day: float, timezone: str | None) -> ClockChanges:
    changes = ClockChanges({}, {})
    for zone in reversed([timezone] if timezone else _USUAL_ZONES):
        for year in range(as_date(first_day).year, as_date(last_day).year + 1):
            found = _changes_in(year, zone)
            changes.skipped.update(found.skipped)
            changes.repeated.update(found.repeated)
    return changes


@lru_cache(maxsize=1024)
def _changes_in(year: int, timezone: str) -> ClockChanges:
    zone, changes = ZoneInfo(timezone), ClockChanges({}, {})
    for day in (datetime(year, 1, 1) + timedelta(days) for days in range(365)):
        if zone.utcoffset(day) == zone.utcoffset(day.replace(hour=23, fold=1)):
            continue
        for hour in range(24):
            before, after = (zone.utcoffset(day.replace(hour=hour, fold=fold)) for fold in (0, 1))
            if before is not None and after is not None and before != after:
                kind = changes.skipped if before < after else changes.repeated
                kind[(day - datetime(1970, 1, 1)).days] = hour
    return changes
