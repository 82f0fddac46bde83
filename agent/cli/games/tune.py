"""`wavetac tune`: search a broker's parameters, and test the best on fresh seeds."""

import shlex
from pathlib import Path
from typing import Annotated, Unpack

import typer

from agent.arena.options import TuneOptions
from agent.cli.flags import with_flags


@with_flags
def tune(
    broker: Annotated[
        str,
        typer.Argument(metavar="BROKER", help="With ranges: 'full:retail=fixed(margin=0.1..0.9)'."),
    ],
    against: Annotated[
        list[str] | None,
        typer.Option(
            metavar="BROKER",
            help="By default, the tuned broker's preset. Repeat it for a tournament's score.",
        ),
    ] = None,
    **options: Unpack[TuneOptions],
) -> None:
    """Search a broker's parameters with Optuna, and test the best setting on fresh seeds."""
    from agent.cli.games.output import fail_if_void, print_results, resumable
    from agent.cli.games.progress import Display
    from agent.terminal import printable
    from agent.workbench import tuning
    from agent.workbench.tuning.journal import JOURNAL, TRIALS

    def folder() -> Path | None:
        parents = display.last.folder.parents if display.last else ()
        return next((parent for parent in parents if (parent / JOURNAL).exists()), None)

    display = Display(lines_for_games=False)
    options["progress"] = display.update
    with resumable(display, folder):
        found = tuning.tune(broker, against, **options)
    typer.echo(printable(f"Best of {len(found.trials)} trials: {shlex.quote(found.best)}"))
    typer.echo("On seeds that played no part in choosing it:\n")
    print_results(found.verdict, display.faults_shown)
    typer.echo(printable(f"Trials:  {found.folder / TRIALS}"))
    fail_if_void(found.verdict)
