"""The options that the commands on users' files share, each declared once."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import typer

from agent.arena.keywords import Option
from forecaster.notes import WARNING
from forecaster.registry import DEFAULT_MODEL, MODEL_NAMES, PRETRAINED

if TYPE_CHECKING:
    from forecaster.inputs import Source

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="Text, workbooks, JSON, XML, Parquet, archives, folders."
    ),
]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw the result to a .png, .svg or .pdf file.")
]
_Text = str | None
_INPUTS = "Other inputs"


def _hint(metavar: str, text: str) -> Option:
    return Option(text, metavar=metavar, panel="If a file is ambiguous")


def _conditions(where: Sequence[str], flag: str) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    for condition in where:
        name, equals, value = condition.partition("=")
        if not equals:
            raise ValueError(f"{flag} takes COL=VALUE, such as Name=WEST, not {condition!r}")
        conditions.setdefault(name, []).append(value)
    return conditions


def _chosen_inputs(names: Sequence[str], _flag: str) -> list[str] | None:
    """None leaves the choice to the columns' names."""
    return [name for name in names if name.lower() != "none"] if names else None


def _percentages(lists: Sequence[str], flag: str) -> list[float]:
    try:
        return [float(part.strip(" %")) for text in lists for part in text.split(",")]
    except ValueError:
        given = ",".join(lists)
        raise ValueError(f"{flag} takes percentages, such as 5,50,95, not {given!r}") from None


class FileOptions(TypedDict):
    column: Annotated[
        _Text, Option("The column of values: its name, or part of it.", metavar="NAME")
    ]
    where: Annotated[
        Mapping[str, Sequence[str]] | None,
        Option(
            "Keep only these rows. A column may have several values.",
            metavar="COL=VALUE",
            typed_as=list[str],
            read=_conditions,
        ),
    ]
    step: Annotated[
        _Text,
        Option("The time from one value to the next: 1h if not given.", metavar="15min|30min|1h"),
    ]
    time_column: Annotated[
        _Text, _hint("NAME[,NAME]", "The column of times, or of dates and of hours.")
    ]
    date_order: Annotated[_Text, _hint("dmy|mdy|ymd", "How to read a date such as 01/02/03.")]
    decimal: Annotated[_Text, _hint("point|comma", "The decimal mark in a number such as 1.234.")]
    stamps: Annotated[_Text, _hint("beginning|ending", "Which end of its interval a time marks.")]
    timezone: Annotated[
        _Text, _hint("ZONE", "Put UTC or offset times on this clock, such as Europe/Berlin.")
    ]
    file_timezone: Annotated[
        _Text, _hint("ZONE", "The clock of the file's times that have no offset, such as UTC.")
    ]
    encoding: Annotated[_Text, _hint("NAME", "The text encoding, such as cp1253.")]
    sheet: Annotated[_Text, _hint("NAME", "Read only the sheets with this in their name.")]
    trailing_zeros: Annotated[
        _Text, _hint("keep|drop", "Whether zeros at the end are real or unpublished.")
    ]
    fill: Annotated[
        _Text, _hint("previous|gaps", "Restore repeats that are left out, or fill doubtful gaps.")
    ]
    combine: Annotated[_Text, _hint("sum|mean", "Whether finer values add up, as energies do.")]


class ModelOptions(TypedDict):
    model: Annotated[
        str,
        Option(
            f"{', '.join([*MODEL_NAMES, *PRETRAINED])}, a saved model's file, "
            "or your own as module:Class.",
            DEFAULT_MODEL,
            metavar="NAME|FILE",
        ),
    ]
    level: Annotated[
        float, Option("How often the interval should hold the value.", 90, metavar="PERCENT")
    ]
    quantiles: Annotated[
        Sequence[float],
        Option(
            "Also forecast these, such as 5,25,50,75,95.",
            (),
            metavar="PERCENT,...",
            typed_as=list[str],
            read=_percentages,
        ),
    ]
    seed: Annotated[int, Option("Fixes every random draw.", 0, metavar="N")]
    device: Annotated[str, Option("Where wavelet networks train.", "auto", metavar="auto|cpu|cuda")]
    known_ahead: Annotated[
        Sequence[str] | None,
        Option(
            "A column that is known over the whole horizon, or 'none'. "
            "By default, the columns whose names say forecast are known a day ahead.",
            metavar="COLUMN",
            typed_as=list[str],
            read=_chosen_inputs,
            panel=_INPUTS,
        ),
    ]
    observed: Annotated[
        Sequence[str],
        Option(
            "A column whose past alone is used.",
            (),
            metavar="COLUMN",
            typed_as=list[str],
            panel=_INPUTS,
        ),
    ]
    holidays: Annotated[
        _Text, Option("Whose holidays, such as DE or US-NY.", metavar="COUNTRY", panel=_INPUTS)
    ]


class ForecastOptions(FileOptions, ModelOptions):
    pass


def file_source(files: Sequence[Path], options: Mapping[str, Any]) -> "Source":
    from forecaster.inputs import Source

    return Source.of_files(files, **{name: options[name] for name in FileOptions.__annotations__})


def model_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in ModelOptions.__annotations__} | {"note": say}


def say(note: str) -> None:
    typer.echo(note if note.startswith(WARNING) else f"note: {note}", err=True)
