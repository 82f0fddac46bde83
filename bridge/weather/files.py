"""Weather from a file, whose contents and not its name tell the format."""

from pathlib import Path

from bridge.user_files import decoded, read_opening, read_user_file
from bridge.weather.measured import Weather
from bridge.weather.server_xml import read_server_xml
from bridge.weather.state_log import is_state_log, read_state_log
from bridge.weather.typical_years import read_typical_year

_DOS_END_OF_FILE = "\x1a"
_OPENING_BYTES = 2**16
_LARGEST_LOG_GIGABYTES = 4
_LONGEST_LOG_LINE = 2**20


def read_weather(path: Path) -> Weather:
    """Read EPW, TMY3, the weather server's XML or a state log, or raise ValueError saying why."""
    if not (first_bytes := read_opening(path, _OPENING_BYTES)):
        raise ValueError(f"cannot use {path} as weather: it is empty")
    opening, encoding = decoded(first_bytes)
    is_log = is_state_log(opening)
    text = "" if is_log else decoded(read_user_file(path))[0].rstrip(_DOS_END_OF_FILE)
    try:
        if is_log:
            return _read_log(path, encoding)
        if text.lstrip().startswith("<"):
            return read_server_xml(text.strip())
        return read_typical_year(text)
    except ValueError as error:
        raise ValueError(f"cannot use {path} as weather: {error}") from error


def _read_log(path: Path, encoding: str | None) -> Weather:
    """Line by line: a whole game's log has hundreds of megabytes."""
    if path.stat().st_size > _LARGEST_LOG_GIGABYTES * 2**30:
        raise ValueError(f"it is over the limit of {_LARGEST_LOG_GIGABYTES} GB for a state log")
    with path.open(encoding=encoding, errors="replace") as file:
        return read_state_log(iter(lambda: file.readline(_LONGEST_LOG_LINE), ""))
