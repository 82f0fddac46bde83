"""`wavetac reproduce`: the paper's experiment, with its figures beside ours."""

from typing import Annotated, Unpack

import msgspec
import typer

from agent.arena.options import ReproduceOptions
from agent.cli.flags import with_flags

_FIGURES = "profit_gain_percent", "smape_mean", "smape_max", "rmse"


@with_flags
def reproduce(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of text.")] = False,
    **options: Unpack[ReproduceOptions],
) -> None:
    """Play the experiment of Kintsakis et al. by the rules of 2014, and print its tables."""
    from agent.cli.games.output import fail_if_void, print_results, resumable
    from agent.cli.games.progress import Display
    from agent.terminal import printable, say
    from agent.workbench import reproduction

    display = Display()

    def note(line: str) -> None:
        display.close()
        say(line)

    options["progress"], options["note"] = display.update, note
    with resumable(display, lambda: display.last.folder if display.last else None):
        found = reproduction.reproduce(**options)
    if as_json:
        summary = {name: getattr(found, name) for name in _FIGURES} | {
            "folder": str(found.results.folder),
            "flagged_games": len(found.results.flagged),
            "tables": {name: table.rows.to_dict("records") for name, table in found.tables.items()},
            "skipped": found.skipped,
        }
        typer.echo(msgspec.json.format(msgspec.json.encode(summary)))
    else:
        print_results(found.results, display.faults_shown)
        for table in found.tables.values():
            typer.echo(f"\n{table}")
        if found.skipped:
            typer.echo("\n".join(["", *map(printable, found.skipped)]))
    fail_if_void(found.results)
