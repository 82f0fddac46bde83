"""Plays games into a results folder: the Python side of `compare`, `play` and `tournament`."""

from typing import Unpack

from agent.arena.analysis.results import Results, read_results
from agent.arena.keywords import with_keywords
from agent.arena.options import CompareOptions, PlayOptions, TournamentOptions
from agent.arena.planning import run_options_of, settings_of
from agent.arena.progress import Progress
from agent.arena.runners.run import run
from agent.arena.runners.tracker import GameError
from agent.broker.naming.objects import AnyBroker

__all__ = ["GameError", "Progress", "Results", "compare", "play", "read_results", "tournament"]

_USUAL_SIZES = (2, 3, 5)


@with_keywords
def compare(
    a: AnyBroker = "enhanced", b: AnyBroker = "baseline", **options: Unpack[CompareOptions]
) -> Results:
    """Play each seed in both seatings. Games that `out` already holds are not played again.

    Args:
        a: A broker: a name as on the command line, a jar, or a `Broker`.
        b: The broker to compare it with.
    """
    return run(settings_of("compare", [a, b], options), options["out"], run_options_of(options))


@with_keywords
def play(*brokers: AnyBroker, **options: Unpack[PlayOptions]) -> Results:
    """Play one game.

    Args:
        *brokers: In seat order. Each is a name as on the command line, a jar, or a `Broker`.
    """
    settings = settings_of("play", brokers, {**options, "seeds": (options["seed"],)})
    return run(settings, options["out"], run_options_of(options))


@with_keywords
def tournament(*brokers: AnyBroker, **options: Unpack[TournamentOptions]) -> Results:
    """Play every combination of the brokers at each size, with each broker in each seat.

    The results have `standings`. Games that `out` already holds are not played again.

    Args:
        *brokers: Each is a name as on the command line, a jar, or a `Broker`.
    """
    if options["sizes"] is None:
        options["sizes"] = tuple(size for size in _USUAL_SIZES if size <= len(brokers))
    return run(settings_of("tournament", brokers, options), options["out"], run_options_of(options))
