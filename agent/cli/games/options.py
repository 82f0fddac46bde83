"""The options that the game commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

OUR_BROKER_HELP = "baseline, enhanced or full, with any part replaced: enhanced:price=yesterday."
BROKER_HELP = f"{OUR_BROKER_HELP} Or FILE.jar, or run:COMMAND. LABEL@ in front names it."

Seeds = Annotated[
    str,
    typer.Option(metavar="LIST", help="Such as 1-8 or 1,5,9. Any 12 in a row meet every world."),
]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Games at once. By default, as cores and memory allow."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="URL", help="Play on this Dask cluster.")]
KeepGoing = Annotated[
    bool, typer.Option("--keep-going", help="If a game fails, play the others before stopping.")
]
Tape = Annotated[
    str | None,
    typer.Option(
        metavar="N|all", help="Timeslots to keep for wavetac replay. By default, what fits."
    ),
]
Timeslots = Annotated[
    str,
    typer.Option(
        metavar="N|official",
        help="A game's length in simulated hours, or the tournaments' random length.",
    ),
]
Place = Annotated[
    Literal["denver", "chicago", "phoenix", "greensboro"] | None,
    typer.Option(help="Whose weather to play in. By default, seeds go round the first three."),
]
Forecasts = Annotated[
    Literal["issued", "rotterdam", "hourly"] | None,
    typer.Option(help="The kind of weather forecast. By default issued, as in the finals."),
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting of the server. Repeatable."),
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="The results folder, or one to resume. By default, new in results/."
    ),
]
Clock = Annotated[
    Literal["lockstep", "stock"],
    typer.Option(help="Go on once every broker has acted, or keep the server's 5 s a timeslot."),
]
Rivals = Annotated[
    list[str] | None,
    typer.Option("--rival", metavar="BROKER", help="Seat it last in every game. Repeatable."),
]
BootData = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Start from this boot record, not the seed's.")
]
Weather = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="EPW, TMY3, the weather server's XML or a state log."),
]
StateLog = Annotated[
    bool, typer.Option("--state-log", help="Keep the official state log and full server logs.")
]


def as_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """A command's options, as the keyword arguments of the function behind it."""
    arguments = {
        name: value for name, value in options.items() if name not in ("brokers", "broker")
    }
    arguments["timeslots"] = number_or("official", options["timeslots"], "--timeslots")
    arguments["server_settings"] = parse_changes(arguments.pop("changes"))
    arguments["rivals"] = options["rivals"] or ()
    if options.get("tape") is not None:
        arguments["tape"] = number_or("all", options["tape"], "--tape")
    return arguments


def number_or(word: str, text: str, flag: str) -> Any:
    if text == word:
        return word
    try:
        return int(text)
    except ValueError:
        raise ValueError(f"{flag} takes a whole number or {word}, not {text!r}") from None


def parse_changes(texts: list[str] | None) -> dict[str, str]:
    changes: dict[str, str] = {}
    for text in texts or ():
        key, equals, value = map(str.strip, text.partition("="))
        if not (key and equals):
            raise ValueError(f"--set takes KEY=VALUE, not {text!r}")
        if changes.setdefault(key, value) != value:
            raise ValueError(f"--set gives {key} two values: keep one")
    return changes
