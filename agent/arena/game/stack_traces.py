"""Finds the Java exceptions in an outside broker's logs, whatever the pattern of their lines."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import takewhile
from pathlib import Path

_FRAME = (b"\tat ", b"  ..at ")  # the second is broker-core's own, for a message handler
_SAME_TRACE = (b"\t", b"Caused by: ")
_NAMES_ONE = re.compile(r"\b\w+(Exception|Error|Throwable)\b")
_LOG_PREFIX = re.compile(r"^\d+ [A-Z]+ +")
_GAME_OVER = b"PowerTacBroker: SimEnd received"  # what follows is the connection's closing
_LINES_ABOVE = 30  # an exception's message may have several
_FRAMES_KEPT = 3
_LONGEST_LINE = 300


def stack_traces(log: Path, offset: int = 0) -> Iterator[str]:
    """Each as its heading, its first frames and its root cause. The log may have gigabytes."""
    above: list[bytes] = []
    trace: list[bytes] = []
    with log.open("rb") as lines:
        lines.seek(offset)
        for line in lines:
            if line.startswith(_FRAME) or (trace and line.startswith(_SAME_TRACE)):
                trace = trace or [_heading(above)]
                trace.append(line)
                continue
            if trace:
                yield _shortened(trace)
                above, trace = [], []
            if _GAME_OVER in line:
                return
            if len(above) > 2 * _LINES_ABOVE:
                del above[:_LINES_ABOVE]
            above.append(line)
    if trace:
        yield _shortened(trace)


def counted_by_kind(logs: Mapping[Path, int]) -> dict[str, int]:
    """The first of each kind, and how many there were, in these logs from these offsets."""
    firsts: dict[str, str] = {}
    most: Counter[str] = Counter()
    for log, offset in logs.items():
        times: Counter[str] = Counter()
        for trace in stack_traces(log, offset):
            firsts.setdefault(kind := _kind(trace), trace)
            times[kind] += 1
        most |= times  # a broker may log one exception to both its console and its file
    return {trace: most[kind] for kind, trace in firsts.items()}


def _kind(trace: str) -> str:
    """Its class and its place. The message may name a different customer or tariff each time."""
    heading, _, place = trace.partition("\nCaused by")[0].partition("\n")
    return "".join(found[0] for found in _NAMES_ONE.finditer(heading)) + place


def _heading(above: list[bytes]) -> bytes:
    naming = (line for line in reversed(above) if _NAMES_ONE.search(_text(line)))
    return next(naming, above[-1] if above else b"")


def _text(line: bytes) -> str:
    return line.strip()[:_LONGEST_LINE].decode(errors="replace")


def _shortened(trace: Iterable[bytes]) -> str:
    heading, *rest = map(_text, trace)
    first = takewhile(lambda line: not line.startswith("Caused by: "), rest[:_FRAMES_KEPT])
    frames = [f"  {line.removeprefix('..')}" for line in first]
    causes = [line for line in rest if line.startswith("Caused by: ")]
    return "\n".join([_LOG_PREFIX.sub("", heading), *frames, *causes[-1:]])
