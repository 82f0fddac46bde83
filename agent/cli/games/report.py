"""`wavetac report`: the verdict and `report.html`, from the games that a folder holds."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")],
) -> None:
    """Print a folder's results and write its report.html, even while games are still running."""
    from agent.arena.analysis.report import write_report
    from agent.arena.analysis.results import read_results
    from agent.cli.games.output import print_results

    results = read_results(folder)
    write_report(results)
    print_results(results)
