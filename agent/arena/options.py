"""The options of each command that plays games, for its flags and its function's keywords alike.

Those that decide how a game goes are in `conditions.py`. The others reach the field of their name
in `Settings` or `RunOptions`. `wavetac --help` loads this file, so it imports nothing heavy.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, TypedDict

from agent.arena.arguments import (
    FilePath,
    Length,
    Numbers,
    existing_folder,
    number_or,
    numbers_of,
    seconds,
    whole_number,
    words_of,
)
from agent.arena.conditions import ClockOptions, Device, SetupOptions, WorldOptions
from agent.arena.keywords import Option
from agent.arena.progress import Progress

LARGEST_SEED = 2**31 - 1
_MOST_TIMESLOTS = 8760
_MOST_TRIALS = 10_000

TapeLength = int | Literal["all"] | None


def checked_seeds(given: Numbers, flag: str) -> tuple[int, ...]:
    if not (seeds := numbers_of(given, flag)):
        raise ValueError(f"{flag} needs at least one seed")
    for seed in seeds:
        if not 0 <= seed <= LARGEST_SEED:
            raise ValueError(f"a seed is from 0 to {LARGEST_SEED}, not {seed}")
    return seeds


_SEEDS = Option(
    "Such as 1-8 or 1,5,9. Any 12 in a row meet every place in every season.",
    "1-4",
    checked_seeds,
    "LIST",
    typed_as=str,
)
_TIMESLOTS = Option(
    "A game's length in simulated hours, or official for the tournaments' random length. "
    "By default 673: four weeks, and the hour in which the last week's capacity fees fall due.",
    None,
    whole_number(1, _MOST_TIMESLOTS, "official"),
    "N|official",
    typed_as=str,
    read=number_or("official"),
)


class _FolderAndProgress(TypedDict, total=False):
    out: Annotated[
        FilePath | None,
        Option(
            "The results folder, or one to resume. By default, a new one in results/.",
            metavar="DIR",
            typed_as=Path,
        ),
    ]
    progress: Annotated[
        Callable[[Progress], None] | None,
        Option("A function that gets a Progress several times a second.", has_flag=False),
    ]


class _AnyGames(WorldOptions, SetupOptions, _FolderAndProgress, total=False):
    pass


class _LengthAndWorkers(TypedDict, total=False):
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


class _ManyGames(_LengthAndWorkers, total=False):
    seeds: Annotated[Numbers, _SEEDS]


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


class _ClockAndLogs(ClockOptions, total=False):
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


class _WholeRun(_ManyGames, _AnyGames, _ClockAndLogs, total=False):
    keep_going: Annotated[bool, Option("If a game fails, play the others before stopping.", False)]


class _Seatings(TypedDict, total=False):
    seatings: Annotated[
        int,
        Option(
            "2 plays each seed in both seatings. 1 alternates them from seed to seed.",
            2,
            whole_number(1, 2),
            "N",
        ),
    ]


class _Tables(TypedDict, total=False):
    sizes: Annotated[
        Numbers | None,
        Option(
            "How many brokers meet in a game. By default 2, 3 and 5, as far as there are enough.",
            check=numbers_of,
            metavar="LIST",
            typed_as=str,
        ),
    ]
    games: Annotated[
        int | None,
        Option(
            "How many games each seed has, as a balanced sample. By default, every combination.",
            check=whole_number(1),
            metavar="N",
        ),
    ]


class CompareOptions(_WholeRun, _Seatings, total=False):
    pass


class TournamentOptions(_WholeRun, _Tables, total=False):
    pass


class ReproduceOptions(_LengthAndWorkers, _FolderAndProgress, total=False):
    seeds: Annotated[Numbers, replace(_SEEDS, default="4001-4012")]
    device: Device
    data: Annotated[
        FilePath | None,
        Option(
            "A folder of market data, for the other tables of all four papers.",
            check=existing_folder,
            metavar="DIR",
            typed_as=Path,
        ),
    ]
    note: Annotated[
        Callable[[str], None] | None,
        Option("A function that is told which table is being worked out.", has_flag=False),
    ]


class JoinOptions(TypedDict, total=False):
    jms_url: Annotated[str | None, Option("The server, as tcp://HOST:PORT.", metavar="URL")]
    name: Annotated[
        str | Sequence[str],
        Option(
            "The login name that the server expects, for each broker. By default, its label.",
            (),
            words_of,
            "NAME",
            typed_as=list[str],
        ),
    ]
    keep_names: Annotated[
        bool, Option("Never exchange the brokers' names, even if their seats stay the same.", False)
    ]
    games: Annotated[
        int | Literal["all"],
        Option(
            "How many to finish, or all until there are no more.",
            1,
            whole_number(1, or_word="all"),
            "N|all",
            typed_as=str,
            read=number_or("all"),
        ),
    ]
    out: Annotated[
        FilePath | None,
        Option(
            "The results folder, or one to add to. By default, a new one in results/.",
            metavar="DIR",
            typed_as=Path,
        ),
    ]
    wait: Annotated[
        float | None,
        Option(
            "For the server to come up. By default 180, and 900 once it has had a game.",
            check=seconds,
            metavar="SECONDS",
        ),
    ]
    min_timeslots: Annotated[
        int | None,
        Option(
            "Flag a game that ends sooner. In a tournament, 1320.",
            check=whole_number(0),
            metavar="N",
        ),
    ]
    tournament_url: Annotated[
        str | None,
        Option("A tournament scheduler's login, in place of --jms-url.", metavar="URL"),
    ]
    tournament: Annotated[str, Option("The tournament to join.", "", metavar="NAME")]
    jobs: Annotated[
        int | None,
        Option(
            "A tournament's games at once. By default 2.", check=whole_number(1, 16), metavar="N"
        ),
    ]
    queue_name: Annotated[
        str | Sequence[str],
        Option("Each broker's queue, if not its name.", (), words_of, "NAME", typed_as=list[str]),
    ]
    server_queue: Annotated[
        str | None, Option("The server's queue, if not serverInput.", metavar="NAME")
    ]
    device: Device


class TuneOptions(_ManyGames, _AnyGames, _Seatings, _Tables, total=False):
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
