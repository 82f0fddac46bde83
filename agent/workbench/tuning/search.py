"""`tune`: checks its arguments, has the trials played, and ends with the verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import cycle, islice
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from agent.arena.analysis.results import Results
from agent.arena.arguments import Numbers, names_of, numbers_of
from agent.arena.keywords import with_keywords
from agent.arena.options import TuneOptions
from agent.arena.planning import run_options_of, settings_of
from agent.arena.runners.local import default_jobs, timeslots_each
from agent.arena.runners.run import check_run, run
from agent.arena.storage.manifest import seed_ranges
from agent.arena.storage.outcome import counted
from agent.arena.storage.settings import LETTERS, Settings, planned_games
from agent.arena.storage.store import fresh_folder
from agent.broker.naming.objects import AnyBroker, name_of
from agent.terminal import say
from agent.workbench.tuning.journal import Journal, Trial, opened
from agent.workbench.tuning.space import Space
from agent.workbench.tuning.trials import Search
from agent.workbench.tuning.verdicts import unused_seeds, verdict_for
from bridge.process.warm import kept_warm


@dataclass(frozen=True, eq=False)
class Tuning:
    folder: Path
    trials: pd.DataFrame  # as trials.csv
    best: str  # the broker's name, with the best trial's values
    values: Mapping[str, Any]  # those values, by role.parameter
    verdict: Results  # its games on the fresh seeds


@with_keywords
def tune(
    broker: AnyBroker,
    against: AnyBroker | Sequence[AnyBroker] | None = None,
    **options: Unpack[TuneOptions],
) -> Tuning:
    """Find the parameters with the greatest typical gain in profit, and test them on fresh seeds.

    With several rivals, or `sizes`, each trial is a tournament, and its score counts instead.

    Args:
        broker: A name with ranges, such as "enhanced:retail=fixed(margin=0.1..0.9)".
        against: The broker or brokers that every trial plays. By default, the preset of `broker`.
    """
    if find_spec("optuna") is None:
        raise ValueError(
            "tune needs Optuna: install wavetac with its extra, as pip install '.[tune]'"
        )
    trials, out = options["trials"], options["out"]
    space = Space(name := name_of(broker))
    settings = _settings(name, names_of(against or space.preset), {**options, "out": None})
    given = _fresh_seeds(settings.seeds, options["fresh_seeds"])
    fresh = given or unused_seeds(None if out is None else Path(out), settings.seeds)
    search = Search(space, settings, run_options_of({**options, "tape": 0}))
    for corner, chosen in zip(space.corners(), (settings.seeds, fresh), strict=True):
        check_run(search.comparison(corner, chosen), search.run_options)
    folder = fresh_folder("tune") if out is None else Path(out)
    jobs = options["jobs"] or default_jobs(settings.most_seats)
    warm = kept_warm(timeslots_each(trials * planned_games(settings), jobs))
    with opened(folder, name, search.manifest()) as journal, warm:
        games = counted(settings.games_per_seed * len(settings.seeds), "game")
        say(
            f"Tuning into {folder}: {counted(trials, 'trial')} of {games}, "
            f"then {settings.games_per_seed * len(fresh)} games on fresh seeds"
        )
        search.fill(journal, folder, trials, options["batch"])
        best = _best(journal, folder)
        plan = verdict_for(best.number, folder, settings.seeds, given)
        say(f"Trial {best.number} is the best. Its fresh seeds are {seed_ranges(plan.seeds)}")
        final = search.comparison(best.values, plan.seeds)
        verdict = run(final, plan.folder, search.run_options, announce=False)
        columns, rows = journal.table()
    table = pd.DataFrame(rows, columns=columns)
    return Tuning(folder, table, space.broker(best.values), best.values, verdict)


def _settings(name: str, rivals: Sequence[str], options: Mapping[str, Any]) -> Settings:
    if len(rivals) == 1 and options["sizes"] is None and options["games"] is None:
        return settings_of("compare", (name, *rivals), options)
    if options["seatings"] == 1:
        raise ValueError("--seatings is for one rival: in a tournament, use --games")
    # Rivals that are too few for the largest table sit at it more than once.
    needed = max(len(rivals), *(size - 1 for size in options["sizes"] or [2]))
    return settings_of(
        "tournament", (name, *islice(cycle(rivals), min(needed, len(LETTERS)))), options
    )


def _fresh_seeds(tuned_on: tuple[int, ...], given: Numbers | None) -> tuple[int, ...] | None:
    if given is None:
        return None
    fresh = numbers_of(given, "--fresh-seeds")
    if both := tuple(set(tuned_on).intersection(fresh)):
        raise ValueError(f"--fresh-seeds must be new, and --seeds has {seed_ranges(both)} too")
    return fresh


def _best(journal: Journal, folder: Path) -> Trial:
    scored = [trial for trial in journal.trials if trial.score is not None]
    if not scored:
        raise ValueError(f"no trial in {folder} could be played: {journal.trials[0].failure}")
    return max(scored, key=lambda trial: trial.score or 0)
