"""The Python side of the commands that fill a results folder."""

from itertools import chain
from pathlib import Path
from typing import Unpack

from agent.arena.analysis.report import write_report
from agent.arena.analysis.results import Results, read_results
from agent.arena.arguments import FilePath
from agent.arena.join.session import opened
from agent.arena.keywords import with_keywords
from agent.arena.official_logs import logs_in, open_logs
from agent.arena.options import CompareOptions, JoinOptions, PlayOptions, TournamentOptions
from agent.arena.planning import run_options_of, settings_of
from agent.arena.progress import Progress
from agent.arena.runners.run import run
from agent.arena.runners.tracker import GameError
from agent.arena.storage.pooling import pool
from agent.broker.naming.objects import AnyBroker

__all__ = [
    "GameError",
    "Progress",
    "Results",
    "compare",
    "join",
    "play",
    "read_results",
    "report",
    "tournament",
]


@with_keywords
def compare(
    a: AnyBroker = "enhanced", b: AnyBroker = "baseline", **options: Unpack[CompareOptions]
) -> Results:
    """Play each seed, by default in both seatings. Games that `out` holds are not played again.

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
    return run(settings_of("tournament", brokers, options), options["out"], run_options_of(options))


@with_keywords
def join(*brokers: AnyBroker, **options: Unpack[JoinOptions]) -> Results:
    """Play on someone else's server, at its pace. Several brokers log in to the same games.

    Secrets come from the environment: WAVETAC_AUTH_TOKEN and WAVETAC_PASSWORD.

    Args:
        *brokers: Each is one of ours: a name as on the command line, or a `Broker`.
    """
    with opened(brokers, options) as session:
        session.run()
        return session.report()


def report(*folders: FilePath, out: FilePath | None = None) -> Results:
    """Write a folder's report again. Or pool folders, or open official logs, and report on those.

    Args:
        *folders: Runs of one experiment, or of brokers that joined the same games. Or else
            official logs: .state files, a tournament's .tar.gz files, or folders of them.
        out: Where to put them, or such a folder to add to. By default, a new one in results/.
    """
    if not (paths := list(map(Path, folders))):
        raise ValueError("name at least one results folder")
    into, logs = None if out is None else Path(out), list(map(logs_in, paths))
    if all(logs):
        paths = [open_logs(list(chain(*logs)), into)]
    elif any(logs):
        raise ValueError(f"{paths[logs.index([])]} holds no logs: give only logs, or only results")
    elif into is not None or len(paths) > 1:
        paths = [pool(paths, into)]
    results = read_results(paths[0])
    write_report(results)
    return results
