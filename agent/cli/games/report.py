"""`wavetac report`: the verdict and `report.html`, from the games that folders hold."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folders: Annotated[
        list[Path],
        typer.Argument(metavar="DIR|LOG...", help="Folders that --out wrote, or official logs."),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to put them. By default, new in results/."),
    ] = None,
) -> None:
    """Print a folder's results and write its report.html, even while games are still running.

    Several folders are pooled into another, and stay as they are. A log is a .state file, a
    tournament's .tar.gz, or a folder of them.
    """
    from agent.arena import experiment
    from agent.cli.games.output import print_results

    print_results(experiment.report(*folders, out=out))
