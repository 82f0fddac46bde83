"""The options that `wavetac play` and `wavetac compare` share."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

BROKER_HELP = "baseline, enhanced or full, with any part replaced: enhanced:price=yesterday."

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
    typer.Option(
        "--rival", metavar="CMD", help="Seat any Power TAC broker: a jar or a command. Repeatable."
    ),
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


def parse_timeslots(text: str) -> int | Literal["official"]:
    if text == "official":
        return "official"
    try:
        return int(text)
    except ValueError:
        raise ValueError(f"--timeslots takes a whole number or official, not {text!r}") from None


def parse_changes(texts: list[str] | None) -> dict[str, str]:
    changes: dict[str, str] = {}
    for text in texts or ():
        key, equals, value = map(str.strip, text.partition("="))
        if not (key and equals):
            raise ValueError(f"--set takes KEY=VALUE, not {text!r}")
        if changes.setdefault(key, value) != value:
            raise ValueError(f"--set gives {key} two values: keep one")
    return changes


def parse_seeds(text: str) -> list[int]:
    from agent.arena.storing.settings import MOST_SEEDS

    seeds: list[int] = []
    for part in text.split(","):
        bounds = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", part)
        if bounds is None or int(bounds[2] or bounds[1]) < int(bounds[1]):
            raise ValueError(f"--seeds takes numbers and rising ranges, as 1-4,9, not {text!r}")
        span = range(int(bounds[1]), int(bounds[2] or bounds[1]) + 1)
        if len(seeds) + len(span) > MOST_SEEDS:
            raise ValueError(f"--seeds takes at most {MOST_SEEDS:,} seeds")
        seeds += span
    return seeds
