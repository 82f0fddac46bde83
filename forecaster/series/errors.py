"""The one error that reading raises, and how its messages quote the user's text."""

from collections.abc import Iterable
from datetime import datetime, timedelta

# Columns that reading adds to a table. Messages describe them, since no file has these names.
TITLE_DATE, HOUR_COLUMN, VALUE_COLUMN = "date in the title", "hour of the day", "hourly value"
ADDED_COLUMNS = {
    TITLE_DATE: "the date in the title or the file's name",
    HOUR_COLUMN: "the hours in the header",
    VALUE_COLUMN: "the values under the hours",
}
TABLE_TITLE = "table"
"""Added where tables with one header cover the same times, so that --where can choose one."""


class JoinedName(str):
    """The name of a column that was made from several, such as Year+Month+Day."""


class SeriesError(ValueError):
    """The input cannot be read as an hourly series. The message gives the cause and the remedy."""


def quoted(text: object, longest: int = 90) -> str:
    """Short, on one line, and with control characters made visible."""
    if isinstance(text, JoinedName):
        return "+".join(map(quoted, text.split("+")))
    shown = str(text)
    if shown in ADDED_COLUMNS:
        return ADDED_COLUMNS[shown]
    return repr(shown if len(shown) <= longest else shown[: longest - 3] + "...")


def listed(texts: Iterable[object], most: int = 20) -> str:
    """Names are given whole, so that they can be told apart and pasted."""
    every = list(texts)
    shown = ", ".join(quoted(text, 1000) for text in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def offered(names: Iterable[str], most: int = 20) -> str:
    """The columns that the user can name."""
    return listed((name for name in names if name not in ADDED_COLUMNS), most)


def as_text(seconds: float) -> str:
    return f"{datetime(1970, 1, 1) + timedelta(seconds=int(seconds)):%Y-%m-%d %H:%M}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
