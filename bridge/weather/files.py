"""Weather from a file, whose contents and not its name tell the format."""

import codecs
from pathlib import Path

from bridge.user_files import read_user_file
from bridge.weather.measured import Weather
from bridge.weather.server_xml import read_server_xml
from bridge.weather.typical_years import read_typical_year


def read_weather(path: Path) -> Weather:
    """Read EPW, TMY3 or the weather server's XML, or raise ValueError saying why not."""
    text = _decode(read_user_file(path))
    try:
        if text.lstrip().startswith("<"):
            return read_server_xml(text.strip())
        return read_typical_year(text)
    except ValueError as error:
        raise ValueError(f"cannot use {path} as weather: {error}") from error


def _decode(content: bytes) -> str:
    """Only ASCII matters in these formats, so a place name's code page need not be guessed."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    return content.decode(encoding, errors="replace").rstrip("\x1a")  # DOS's end-of-file mark
