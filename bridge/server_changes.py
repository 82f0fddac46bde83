"""Checks changes to the server's settings. It would ignore a wrong key or value without a word."""

import hashlib
import math
import re
import shutil
import tempfile
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import msgspec

from bridge.process import wait_for
from bridge.server import Server
from bridge.toolchain import java_build
from bridge.weather import WeatherService, default_weather

_SURVEY_SECONDS = 300
_HARMLESS = (
    "server.competitionControlService.stackTraceDepth",
    "server.logService.abbreviateClassnames",
)
_LOCKSTEP = "it would break lock-step, in which wavetac runs the clock and the logins"
_LOOPBACK = "it could take the server off loopback"
_COMPETITION = r"common\.competition\."
# The first pattern that fits the start of a key gives the reason.
_REFUSED = {
    r"server\.weatherService\.(serverUrl|weatherData|weatherLocation)": (
        f"{_LOOPBACK}, where wavetac serves the weather; use --place or --weather"
    ),
    r"server\.weatherService\.": (
        "it would break lock-step, which needs each day's weather before the day begins"
    ),
    r"server\.jmsManagementService\.": f"{_LOOPBACK}; to choose its port, use --jms-port",
    r"server\.(tournament|visualizer)": _LOOPBACK,
    r"server\.(competitionControlService|simulationClockControl)\.": _LOCKSTEP,
    r"server\.": "wavetac decides where the server's files go",
    _COMPETITION + "simulation(TimeslotSeconds|Modulo|Rate)": _LOCKSTEP,
    _COMPETITION + "(minimum|expected|fixed)TimeslotCount": "use --timeslots",
    _COMPETITION + "simulationBaseTime": "the date is that of the seed, --weather or --boot-data",
    _COMPETITION + "(timeslotLength|timeslotsOpen|deactivateTimeslotsAhead)": (
        "brokers expect hourly timeslots, with the next 24 open for trading"
    ),
    _COMPETITION + "(bootstrap|pomId)": "it describes the boot record; use --boot-data for another",
}
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_WHOLE_BITS = {"Integer": 31, "Long": 63}
# The server does not look at these until the game is under way.
_CHOICES = {"balancemkt.balancingMarketService.settlementProcess": ["static", "dynamic"]}
_DUMPS_OWN_ERROR = "no method to extract cv"
_LARGEST = 1e12  # of any number


class _Range(NamedTuple):
    least: float
    most: float = _LARGEST

    def __str__(self) -> str:
        return f"from {self.least:g} to {self.most:g}"


# For settings outside the table of the market's rules. A pattern fits the end of a key.
_RANGES = {
    r"(bank|min|max)Interest": (_Range(-1, 10), "it is a yearly rate, and 0.1 is 10%"),
    r"population": (_Range(1, 1e7), "a customer needs members, and each costs the server time"),
    r"[pP]robability": (_Range(0, 1), "it is a probability"),
    r"\w+": (_Range(-_LARGEST), "the game's sums would lose all precision"),
}


def check_allowed(changes: Mapping[str, str]) -> None:
    """The checks that need no Java."""
    for key, value in changes.items():
        if not re.fullmatch(r"[-\w.]{1,200}", key, re.ASCII):
            raise ValueError(f"--set {key[:200]!r} is not a key: use letters, digits, _, - and .")
        for pattern, reason in _REFUSED.items():
            if re.match(pattern, key) and key not in _HARMLESS:
                raise ValueError(f"--set {key} is refused: {reason}")
        if key.lower().startswith("include") or re.search(r"\$\{|://", value):
            raise ValueError(f"--set {key} is refused: the server would read from somewhere else")
        if not value.strip() or not re.fullmatch(r"[ -\[\]-~]+", value):
            raise ValueError(
                f"--set {key} needs a value in plain ASCII, on one line and with no backslash"
            )
    _check_ranges(changes)


def check_changes(changes: Mapping[str, str], watch: Callable[[], None] = lambda: None) -> None:
    """Raise ValueError unless the server knows each key, and can be set up with each value."""
    if not changes:
        return
    check_allowed(changes)
    # Naming new customers or generators brings their settings into being.
    lists = {key: value for key, value in changes.items() if key.endswith(".instances")}
    types = setting_types(lists, watch)
    for key, value in changes.items():
        if key not in types:
            raise ValueError(f"--set {key} is not a setting of the server: {_near(key, types)}")
        if value not in _CHOICES.get(key, [value]):
            raise ValueError(f"--set {key} takes {' or '.join(_CHOICES[key])}, not {value[:60]!r}")
        if wanted := _wanted(types[key], value):
            raise ValueError(f"--set {key} takes {wanted}, not {value[:60]!r}")
    setting_types(changes, watch)


def setting_types(
    changes: Mapping[str, str] | None = None, watch: Callable[[], None] = lambda: None
) -> dict[str, str]:
    """Each setting's Java type, as the server reports them when it is set up with these changes."""
    changes = changes or {}
    cached = java_build() / f"settings-{digest_of(changes)}.json"
    if not cached.exists():
        folder = Path(tempfile.mkdtemp(prefix="survey-", dir=java_build()))
        (folder / cached.name).write_bytes(msgspec.json.encode(_survey(folder, changes, watch)))
        (folder / cached.name).replace(cached)
        shutil.rmtree(folder)  # after a failure its log stays
    return msgspec.json.decode(cached.read_bytes(), type=dict[str, str])


def digest_of(changes: Mapping[str, str]) -> str:
    return hashlib.sha256(repr(sorted(changes.items())).encode()).hexdigest()[:16]


def as_typed(changes: Mapping[str, str]) -> str:
    return " ".join(f"{key}={value}" for key, value in sorted(changes.items()))


def _check_ranges(changes: Mapping[str, str]) -> None:
    """A value that is no number is left to the check of its type."""
    numbers = {
        key: number for key, text in changes.items() if (number := _as_number(text)) is not None
    }
    for key, number in numbers.items():
        for pattern, (allowed, reason) in _RANGES.items():
            fits = re.fullmatch(rf".*\.\w*(?:{pattern})", key)
            if fits and not allowed.least <= number <= allowed.most:
                raise ValueError(f"--set {key} takes a number {allowed}, not {number:g}: {reason}")


def _as_number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _survey(folder: Path, changes: Mapping[str, str], watch: Callable[[], None]) -> dict[str, str]:
    with (
        WeatherService(default_weather(), 0) as weather,
        Server.for_survey(folder, weather.url, changes) as server,
    ):

        def ended() -> bool | None:
            return server.exit_code is not None or server.standings() is not None or None

        if wait_for(ended, watch, _SURVEY_SECONDS) is None:
            raise server.failure(f"did not list its settings within {_SURVEY_SECONDS} s")
        types = server.surveyed_types()
        log = server.log.read_text(errors="replace")
        errors = re.findall(rf"^ERROR (?!.*{_DUMPS_OWN_ERROR})(.{{1,200}})", log, re.MULTILINE)
        if types and not errors:
            return types
        if not changes:
            raise server.failure("could not list its settings")
        what = f"cannot be set up with --set {as_typed(changes)}"
        failure = server.failure(": ".join([what, *errors[:1]]), quote_log=not errors)
    raise ValueError(str(failure))


def _wanted(java_type: str, value: str) -> str | None:
    """What the value should have been. None if it will do."""
    if java_type == "Boolean" and value not in ("true", "false"):
        return "true or false"
    if java_type == "Double" and not (re.fullmatch(_NUMBER, value) and math.isfinite(float(value))):
        return "a number, such as 0.5"
    bits = _WHOLE_BITS.get(java_type)
    if bits and not (re.fullmatch(r"[-+]?\d{1,19}", value) and abs(int(value)) < 2**bits):
        return f"a whole number below {2**bits:,}"
    return None


def _near(key: str, types: Mapping[str, str]) -> str:
    name = key.rpartition(".")[2].lower()
    same_name = [known for known in types if known.lower().endswith(f".{name}")]
    near = get_close_matches(key, same_name, 3, 0) or get_close_matches(key, types, 3)
    if not near:
        near = [known for known in types if name and name in known.lower()][:3]
    return f"did you mean {' or '.join(near)}?" if near else "see docs/worlds.md for the list"
