"""The one error that reading raises, and how its messages quote the user's text."""

from collections.abc import Iterable


class SeriesError(ValueError):
    """The input cannot be read as an hourly series. The message gives the cause and the remedy."""


def quoted(text: object) -> str:
    """Short, on one line, and with control characters made visible."""
    shown = str(text)
    return repr(shown if len(shown) <= 90 else shown[:87] + "...")


def listed(texts: Iterable[object], most: int = 20) -> str:
    every = list(texts)
    shown = ", ".join(quoted(text) for text in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
