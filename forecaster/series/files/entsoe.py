"""ENTSO-E's market documents, whose points give a position in a period and not a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from forecaster.series.errors import SeriesError, quoted
from forecaster.series.files.documents import Tree
from forecaster.series.files.limits import CELL_BYTES, Allowance
from forecaster.series.files.records import Record, plain_fields

_RESOLUTION = re.compile(r"PT(?:(\d{1,2})H)?(?:(\d{1,4})M)?(?:(\d{1,4})S)?")
_SHORT_NAMES = {"classificationSequence_AttributeInstanceComponent.position": "sequence"}
_DIRECTIONS = {
    "inBiddingZone_Domain.mRID": "generation",
    "outBiddingZone_Domain.mRID": "consumption",
}
_REPEATS_LEFT_OUT = "A03"
_TIME_BYTES = 24


@dataclass(frozen=True)
class _Run:
    """A point, and the steps for which it holds."""

    start: datetime
    step: timedelta
    count: int
    labels: Record
    values: Record


def with_timed_points(tree: Tree, name: str, allowance: Allowance) -> Tree:
    """A market document as a record for each time. Any other tree is returned as it is."""
    if not isinstance(tree, dict):
        return tree
    reasons = [plain_fields(reason).get("text", "") for reason in _children(tree, "Reason")]
    if "TimeSeries" not in tree and any(reasons):
        raise SeriesError(
            f"{name} holds no values, only the answer {quoted(max(reasons, key=len))}:"
            " correct the request, and download it again"
        )
    runs, size, rows = [], 0, 0
    for run in _runs(tree, name):
        size += run.count * (_TIME_BYTES + CELL_BYTES * (len(run.labels) + len(run.values)))
        rows += run.count
        allowance.check(size)
        allowance.check_table(rows, 1)
        runs.append(run)
    if not runs:
        return tree
    allowance.spend(size)
    return [
        {"start": (run.start + steps * run.step).isoformat(), **run.labels, **run.values}
        for run in runs
        for steps in range(run.count)
    ]


def _children(node: dict[str, Tree], ending: str) -> list[dict[str, Tree]]:
    found = [value for key, value in node.items() if key.endswith(ending)]
    each = [item for value in found for item in (value if isinstance(value, list) else [value])]
    return [item for item in each if isinstance(item, dict)]


def _runs(document: dict[str, Tree], name: str) -> Iterator[_Run]:
    for series in _children(document, "TimeSeries"):
        own = {key: value for key, value in series.items() if not key.endswith("Period")}
        fields = plain_fields(own)
        labels = {_SHORT_NAMES.get(key, key): cell for key, cell in fields.items()}
        if sides := [side for side in _DIRECTIONS if side in labels]:
            direction = " and ".join(_DIRECTIONS[side] for side in sides)
            labels = {"direction": direction} | dict.fromkeys(_DIRECTIONS, "") | labels
        labels.pop("mRID", None)  # it only counts the document's series
        leaves_out_repeats = labels.pop("curveType", "") == _REPEATS_LEFT_OUT
        for period in _children(series, "Period"):
            if "Point" in period:
                yield from _runs_of_period(period, labels, leaves_out_repeats, name)


def _runs_of_period(
    period: dict[str, Tree], labels: Record, leaves_out_repeats: bool, name: str
) -> Iterator[_Run]:
    fields = plain_fields(period)
    start, end = (_time(fields.get(f"timeInterval.{side}", ""), name) for side in ("start", "end"))
    resolution = fields.get("resolution", "")
    step = _step(resolution, name)
    labels = labels | {"resolution": resolution}
    last = -((start - end) // step)
    points: dict[int, list[Record]] = {}
    for point in map(plain_fields, _children(period, "Point")):
        number = point.pop("position", "")
        if not (re.fullmatch(r"\d{1,9}", number) and 1 <= int(number) <= last):
            raise SeriesError(
                f"{name}: the period from {start:%Y-%m-%d %H:%M} has {max(last, 0)} positions, and"
                f" {quoted(number)} is not one of them; correct it, or download the file again"
            )
        points.setdefault(int(number), []).append(point)
    positions = sorted(points)
    for position, following in zip(positions, [*positions[1:], last + 1], strict=False):
        count = following - position if leaves_out_repeats else 1
        for values in points[position]:
            yield _Run(start + (position - 1) * step, step, count, labels, values)


def _time(text: str, name: str) -> datetime:
    try:
        time = datetime.fromisoformat(text)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise SeriesError(
            f"{name}: {quoted(text)} in a period's timeInterval is not a time;"
            " write it like 2024-01-31T23:00Z"
        ) from None


def _step(resolution: str, name: str) -> timedelta:
    found = _RESOLUTION.fullmatch(resolution)
    hours, minutes, seconds = map(int, found.groups("0")) if found else (0, 0, 0)
    step = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if not timedelta() < step <= timedelta(hours=1):
        raise SeriesError(
            f"{name} has the resolution {quoted(resolution)}, and hourly or finer values are"
            " needed: download them at one such as PT60M or PT15M"
        )
    return step
