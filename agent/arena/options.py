"""Every option of a game, declared once for the commands and for the Python functions.

An option reaches the field of its name in `Settings` if it decides results, else in `RunOptions`.
`wavetac --help` loads this file, so it imports nothing heavy.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, TypedDict

from agent.arena.arguments import (
    FilePath,
    Length,
    Numbers,
    existing_file,
    names_of,
    number_or,
    numbers_of,
    one_of,
    parse_pairs,
    whole_number,
)
from agent.arena.keywords import Option
from agent.arena.progress import Progress
from agent.broker.naming.objects import AnyBroker

LARGEST_SEED = 2**31 - 1
_MOST_TIMESLOTS = 8760
_MOST_TRIALS = 10_000

TapeLength = int | Literal["all"] | None
# The bridge has these three too, but importing it would load NumPy.
_Places = Literal["denver", "chicago", "phoenix", "greensboro"]
_ForecastKinds = Literal["issued", "rotterdam", "hourly"]
_Clocks = Literal["lockstep", "stock"]


def checked_seeds(given: Numbers, flag: str) -> tuple[int, ...]:
    if not (seeds := numbers_of(given, flag)):
        raise ValueError(f"{flag} needs at least one seed")
    for seed in seeds:
        if not 0 <= seed <= LARGEST_SEED:
            raise ValueError(f"a seed is from 0 to {LARGEST_SEED}, not {seed}")
    return seeds


def _server_settings(given: Mapping[str, object], _flag: str) -> dict[str, str]:
    from bridge.server_changes import check_allowed
    from strategies.market_rules import check_rules

    changes = {
        key: str(value).lower() if isinstance(value, bool) else str(value).strip()
        for key, value in sorted(given.items())
    }
    check_allowed(changes)
    check_rules(changes)
    return changes


Place = Annotated[
    _Places | None,
    Option(
        "Whose weather to play in. By default, seeds go round the first three.",
        check=one_of(_Places),
    ),
]
Forecasts = Annotated[
    _ForecastKinds | None,
    Option(
        "The kind of weather forecast. By default issued, as in the finals.",
        check=one_of(_ForecastKinds),
    ),
]
ServerSettings = Annotated[
    Mapping[str, object] | None,
    Option(
        "Changes to the server's own settings, by key.",
        check=_server_settings,
        metavar="KEY=VALUE",
        flag="--set",
        typed_as=list[str],
        read=parse_pairs,
    ),
]
Device = Annotated[
    str,
    Option(
        "Where wavelet networks train: auto, cpu or cuda.",
        "auto",
        one_of(Literal["auto", "cpu", "cuda"]),
        "NAME",
    ),
]
_TIMESLOTS = Option(
    "A game's length in simulated hours, or official for the tournaments' random length. "
    "By default 673: four weeks, and the hour in which the last week's capacity fees fall due.",
    None,
    whole_number(1, _MOST_TIMESLOTS, "official"),
    "N|official",
    typed_as=str,
    read=number_or("official"),
)


class WorldOptions(TypedDict, total=False):
    place: Place
    forecasts: Forecasts
    server_settings: ServerSettings


class _AnyGames(WorldOptions, total=False):
    out: Annotated[
        FilePath | None,
        Option(
            "The results folder, or one to resume. By default, a new one in results/.",
            metavar="DIR",
            typed_as=Path,
        ),
    ]
    rivals: Annotated[
        Sequence[AnyBroker],
        Option(
            "Further brokers, which sit in the last seats of every game.",
            (),
            lambda brokers, _: names_of(brokers),
            "BROKER",
            flag="--rival",
            typed_as=list[str],
        ),
    ]
    boot_data: Annotated[
        FilePath | None,
        Option(
            "A boot record to start from, in place of each seed's.",
            check=existing_file,
            metavar="FILE",
            typed_as=Path,
        ),
    ]
    weather: Annotated[
        FilePath | None,
        Option(
            "A weather file: EPW, TMY3, the weather server's XML or a state log.",
            check=existing_file,
            metavar="FILE",
            typed_as=Path,
        ),
    ]
    device: Device
    progress: Annotated[
        Callable[[Progress], None] | None,
        Option("A function that gets a Progress several times a second.", has_flag=False),
    ]


class _ManyGames(TypedDict, total=False):
    seeds: Annotated[
        Numbers,
        Option(
            "Such as 1-8 or 1,5,9. Any 12 in a row meet every place in every season.",
            "1-4",
            checked_seeds,
            "LIST",
            typed_as=str,
        ),
    ]
    timeslots: Annotated[Length | None, _TIMESLOTS]
    jobs: Annotated[
        int | None,
        Option(
            "Games at once on this machine. By default, as its cores and memory allow.",
            check=whole_number(1),
            metavar="N",
        ),
    ]
    scheduler: Annotated[
        str | None,
        Option("The address of a Dask scheduler, to play on its cluster.", metavar="URL"),
    ]


class _OneGame(TypedDict, total=False):
    seed: Annotated[
        int,
        Option(
            "Fixes the place, the date and every random draw.",
            1,
            lambda seed, flag: checked_seeds([seed], flag)[0],
            "N",
        ),
    ]
    timeslots: Annotated[
        Length | None,
        replace(_TIMESLOTS, help=_TIMESLOTS.help.replace("673: four", "1345: eight")),
    ]


class _ClockAndLogs(TypedDict, total=False):
    clock: Annotated[
        _Clocks,
        Option(
            "lockstep goes on once every broker has acted; stock takes 5 s a timeslot.",
            "lockstep",
            one_of(_Clocks),
        ),
    ]
    state_log: Annotated[
        bool, Option("Keep the server's state log and full logs, which are large.", False)
    ]
    tape: Annotated[
        TapeLength,
        Option(
            "How many timeslots to keep for replay, or all. By default, what fits.",
            check=whole_number(0, or_word="all"),
            metavar="N|all",
            typed_as=str,
            read=number_or("all"),
        ),
    ]


class PlayOptions(_OneGame, _AnyGames, _ClockAndLogs, total=False):
    jms_port: Annotated[
        int,
        Option(
            "The server's port, on loopback. 0 takes a free one.", 0, whole_number(0, 65535), "PORT"
        ),
    ]


class CompareOptions(_ManyGames, _AnyGames, _ClockAndLogs, total=False):
    keep_going: Annotated[bool, Option("If a game fails, play the others before stopping.", False)]


class TournamentOptions(CompareOptions, total=False):
    sizes: Annotated[
        Numbers | None,
        Option(
            "How many brokers meet in a game. By default 2, 3 and 5, as far as there are enough.",
            check=numbers_of,
            metavar="LIST",
            typed_as=str,
        ),
    ]


class TuneOptions(_ManyGames, _AnyGames, total=False):
    trials: Annotated[
        int,
        Option(
            "How many settings to try in all, with those that the folder already holds.",
            20,
            whole_number(1, _MOST_TRIALS),
            "N",
        ),
    ]
    fresh_seeds: Annotated[
        Numbers | None,
        Option(
            "The seeds of the final verdict. By default, 12 from 1001.",
            check=checked_seeds,
            metavar="LIST",
            typed_as=str,
        ),
    ]
    batch: Annotated[
        int, Option("How many trials are played at once.", 1, whole_number(1, _MOST_TRIALS), "N")
    ]
