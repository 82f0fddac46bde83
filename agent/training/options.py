"""The options of `train`. `wavetac --help` loads this file, so it imports nothing heavy."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Annotated, Any

from agent.arena.arguments import whole_number
from agent.arena.conditions import Device, WorldOptions
from agent.arena.keywords import Option
from agent.arena.options import LARGEST_SEED
from agent.training import optimisers
from agent.training.result import Training

_MOST_MINUTES = 1440
_MOST_RIVALS = 16


def _minutes(given: Any, flag: str) -> float:
    if isinstance(given, bool) or not (
        isinstance(given, Real) and 0 < float(given) <= _MOST_MINUTES
    ):
        raise ValueError(f"{flag} is above 0 and at most {_MOST_MINUTES:,}, not {given!r}")
    return float(given)


def _rivals(given: Any, flag: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(map(str, given if isinstance(given, list | tuple) else [given])))
    if not 1 <= len(names) <= _MOST_RIVALS:
        raise ValueError(f"{flag} takes 1 to {_MOST_RIVALS} rivals")
    return names


def _optimiser(given: Any, flag: str) -> str:
    if given not in optimisers.NAMES:
        raise ValueError(f"{flag} is one of {', '.join(optimisers.NAMES)}, not {given!r}")
    return str(given)


class TrainOptions(WorldOptions, total=False):
    against: Annotated[
        Sequence[str] | None,
        Option(
            "ladder, random, paper, self, learned or a trained file. By default the first four.",
            check=_rivals,
            metavar="BIDDER",
            typed_as=list[str],
        ),
    ]
    minutes: Annotated[
        float | None,
        Option("How long to train, in place of a number of rounds.", check=_minutes, metavar="N"),
    ]
    rounds: Annotated[
        int | None,
        Option(
            "By default, as many as made the shipped weights.",
            check=whole_number(1, 20_000),
            metavar="N",
        ),
    ]
    optimiser: Annotated[
        str,
        Option(f"One of {', '.join(optimisers.NAMES)}.", optimisers.DEFAULT, _optimiser, "NAME"),
    ]
    seed: Annotated[int, Option("Fixes every random draw.", 0, whole_number(0, LARGEST_SEED), "N")]
    batch: Annotated[
        int,
        Option("Episodes in each duel. A GPU needs dozens.", 1, whole_number(1, 256), "N"),
    ]
    device: Device
    progress: Annotated[
        Callable[[Training], None] | None,
        Option("A function that gets the Training so far, after each round.", has_flag=False),
    ]
