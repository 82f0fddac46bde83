"""`wavetac tune`: search a broker's parameters, and test the best on fresh seeds."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from agent.cli.forecasts.forecast import Device
from agent.cli.games import options


def tune(
    broker: Annotated[
        str,
        typer.Argument(metavar="BROKER", help="With ranges: 'full:retail=fixed(margin=0.1..0.9)'."),
    ],
    against: Annotated[
        str | None, typer.Option(metavar="BROKER", help="By default, the tuned broker's preset.")
    ] = None,
    trials: Annotated[int, typer.Option(metavar="N", help="How many settings to try.")] = 20,
    seeds: options.Seeds = "1-4",
    fresh_seeds: Annotated[
        str | None, typer.Option(metavar="LIST", help="For the verdict. By default 1001-1012.")
    ] = None,
    batch: Annotated[int, typer.Option(metavar="N", help="Trials at once.")] = 1,
    timeslots: options.Timeslots = "672",
    place: options.Place = None,
    forecasts: options.Forecasts = None,
    changes: options.Changes = None,
    out: options.Out = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    rivals: options.Rivals = None,
    boot_data: options.BootData = None,
    weather: options.Weather = None,
    device: Device = "auto",
) -> None:
    """Search a broker's parameters with Optuna, and test the best setting on fresh seeds."""
    arguments = options.as_arguments(locals())
    from agent.cli.games.output import print_results, resumable
    from agent.cli.games.progress import Display
    from agent.terminal import printable
    from agent.workbench import tuning
    from agent.workbench.tuning.journal import JOURNAL, TRIALS

    def folder() -> Path | None:
        parents = display.last.folder.parents if display.last else ()
        return next((parent for parent in parents if (parent / JOURNAL).exists()), None)

    display = Display(lines_for_games=False)
    with resumable(display, folder):
        found = tuning.tune(broker, progress=display.update, **arguments)
    typer.echo(printable(f"Best of {len(found.trials)} trials: {shlex.quote(found.best)}"))
    typer.echo("On seeds that played no part in choosing it:\n")
    print_results(found.verdict, display.faults_shown)
    typer.echo(printable(f"Trials:  {found.folder / TRIALS}"))
