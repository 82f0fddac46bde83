"""The options of every command that reads users' files, and the reading itself."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from forecaster.notes import WARNING

if TYPE_CHECKING:
    from forecaster.inputs import Source


def _settles(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="If a file is ambiguous")


Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="Text, workbooks, JSON, XML, Parquet, archives, folders."
    ),
]
Column = Annotated[
    str | None,
    typer.Option("--column", metavar="NAME", help="The column of values: its name, or part of it."),
]
Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="COL=VALUE", help="Keep only these rows. May be repeated."),
]
TimeColumn = Annotated[
    str | None,
    _settles("--time-column", "NAME[,NAME]", "The column of times, or of dates and of hours."),
]
DateOrder = Annotated[
    str | None, _settles("--date-order", "dmy|mdy|ymd", "How to read a date such as 01/02/03.")
]
Decimal = Annotated[
    str | None, _settles("--decimal", "point|comma", "The decimal mark in a number such as 1.234.")
]
Stamps = Annotated[
    str | None,
    _settles("--stamps", "beginning|ending", "Which end of its interval a time marks."),
]
Timezone = Annotated[
    str | None,
    _settles("--timezone", "ZONE", "Put UTC or offset times on this clock, such as Europe/Berlin."),
]
Encoding = Annotated[
    str | None, _settles("--encoding", "NAME", "The text encoding, such as cp1253.")
]
Sheet = Annotated[
    str | None, _settles("--sheet", "NAME", "Read only the sheets with this in their name.")
]
TrailingZeros = Annotated[
    str | None,
    _settles("--trailing-zeros", "keep|drop", "Whether zeros at the end are real or unpublished."),
]
Fill = Annotated[
    str | None,
    _settles("--fill", "previous", "The file leaves out each value that equals the one before."),
]


def file_source(
    files: Sequence[Path], column: str | None, where: list[str] | None, **hints: str | None
) -> "Source":
    from forecaster.inputs import Source

    return Source.of_files(files, column, _conditions(where or ()), **hints)


def say(note: str) -> None:
    typer.echo(note if note.startswith(WARNING) else f"note: {note}", err=True)


def _conditions(where: Sequence[str]) -> dict[str, str]:
    conditions: dict[str, str] = {}
    for condition in where:
        name, equals, value = condition.partition("=")
        if not equals:
            raise ValueError(f"--where takes COL=VALUE, such as Name=WEST, not {condition!r}")
        if conditions.setdefault(name, value) != value:
            raise ValueError(f"--where gives {name!r} two values: keep one, to choose one series")
    return conditions
