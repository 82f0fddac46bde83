"""Checks a boot record. The server would start from a bad one, or stop and report success."""

import re
from datetime import datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from bridge.toolchain import SERVER_VERSION
from bridge.user_files import read_user_file
from bridge.weather import Weather
from bridge.weather.readings import number
from bridge.weather.worlds import PLACES, Place, world_of

_OLDEST_RELEASE = (1, 8)  # the oldest on which a game was tried
_FIXED_RULES = {"timeslotLength": "60", "timeslotsOpen": "24", "deactivateTimeslotsAhead": "1"}
_SHORTEST_HOURS = 168  # the load models start from a whole week
_ROUNDING_C = 0.051  # the server is sent tenths of a degree
_EPOCH = datetime(1970, 1, 1)


def check_boot_record(path: Path) -> datetime:
    """When a game from this record opens. If there can be none, ValueError says why not."""
    content = read_user_file(path)
    version = re.search(rb"""pomId\s*=\s*["']([-\w.]{1,30})""", content[:8192].replace(b"\0", b""))
    origin = f"a boot record of Power TAC {version[1].decode()}" if version else "a boot record"
    try:
        return _check(ElementTree.fromstring(content))
    except (ParseError, DefusedXmlException) as error:
        reason = f"it is cut short, or is not plain XML ({error})"
    except (ValueError, OverflowError, LookupError) as error:
        reason = str(error)
    raise ValueError(
        f"cannot use {path} as {origin}: {reason}; "
        f"give a whole record from {SERVER_VERSION}, or leave out --boot-data"
    )


def made_in(path: Path, weather: Weather) -> bool | None:
    """Whether a usable record has this weather's temperatures. None if it lacks those days."""
    return _has_temperatures(weather, *_temperatures(path))


def place_of(path: Path) -> Place | None:
    """The built-in place in which a usable record was made, if any."""
    recorded = _temperatures(path)
    return next(
        (at for at in PLACES if _has_temperatures(world_of(0, at).weather(), *recorded)), None
    )


def _temperatures(path: Path) -> tuple[datetime, list[float]]:
    root = ElementTree.fromstring(read_user_file(path))
    reports = root.iterfind("bootstrap/weather-report")
    degrees = [number(report.get("temperature", ""), str(path)) for report in reports]
    return _check(root) - timedelta(hours=len(degrees)), degrees


def _has_temperatures(weather: Weather, start: datetime, degrees: list[float]) -> bool | None:
    try:
        observed = weather.observed(start, len(degrees))[:, 0]
    except ValueError:
        return None
    return bool((abs(observed - degrees) <= _ROUNDING_C).all())


def _check(root: Element) -> datetime:
    if root.tag != "powertac-bootstrap-data":
        raise ValueError(f"it opens with <{root.tag[:60]}>, not <powertac-bootstrap-data>")
    competition = _part(root, "config/competition")
    for rule, value in _FIXED_RULES.items():
        if competition.get(rule) != value:
            raise ValueError(f"its {rule} is {competition.get(rule)}, and brokers expect {value}")
    hours = _whole_number(competition.get("bootstrapTimeslotCount"), "bootstrapTimeslotCount")
    _check_history(root, hours)
    _check_release(competition.get("pomId", ""))
    _part(root, "bootstrap-state/properties/property")
    for setting in root.iterfind("bootstrap-state/properties/property"):
        # These would override the game's own, down to the address of the weather service.
        if setting.get("name", "").strip().startswith(("server.", "common.")):
            raise ValueError(f"it sets {setting.get('name')}, which is not a model's state")
    skipped = competition.get("bootstrapDiscardedTimeslots")
    hours += _whole_number(skipped, "bootstrapDiscardedTimeslots")
    millis = _whole_number(_part(competition, "simulationBaseTime/iMillis").text, "its date")
    opening = _EPOCH + timedelta(hours=hours, milliseconds=millis)
    if opening.time() != _EPOCH.time():
        raise ValueError(f"it ends at {opening}, and the server fetches weather only at midnight")
    return opening


def _check_history(root: Element, hours: int) -> None:
    if hours < _SHORTEST_HOURS:
        raise ValueError(f"it has {hours} timeslots, and brokers need {_SHORTEST_HOURS}")
    _part(root, "bootstrap/customer-bootstrap-data/netUsage")
    rows = {
        "prices": _part(root, "bootstrap/market-bootstrap-data/marketPrice"),
        "volumes": _part(root, "bootstrap/market-bootstrap-data/mwh"),
        **{
            f"use by {customer.get('customerName')}": _part(customer, "netUsage")
            for customer in root.iterfind("bootstrap/customer-bootstrap-data")
        },
    }
    counts = {name: len([*map(float, (row.text or "").split(","))]) for name, row in rows.items()}
    counts["weather"] = len(root.findall("bootstrap/weather-report"))
    for name, count in counts.items():
        if count != hours:
            raise ValueError(f"it holds {name} for {count} timeslots, not the {hours} it declares")


def _check_release(version: str) -> None:
    oldest, newest = _OLDEST_RELEASE, _release(SERVER_VERSION)
    if not oldest <= _release(version) <= newest:
        span = " to ".join(".".join(map(str, release)) for release in (oldest, newest))
        raise ValueError(f"this server is known to restore its models only from releases {span}")


def _release(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def _part(parent: Element, path: str) -> Element:
    part = parent.find(path)
    if part is None:
        raise ValueError(f"it has no {path}")
    return part


def _whole_number(text: str | None, name: str) -> int:
    if text is None or not re.fullmatch(r"-?[0-9]{1,18}", text):
        raise ValueError(f"{name} is {text!r}, not a whole number")
    return int(text)
