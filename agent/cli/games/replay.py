"""`wavetac replay`: run a broker on what a recorded seat saw."""

from pathlib import Path
from typing import Annotated

import typer

from agent.cli.games.broker_help import OUR_BROKER_HELP


def replay(
    seat: Annotated[Path, typer.Argument(metavar="SEAT", help="Such as DIR/games/seed1/seat1.")],
    broker: Annotated[
        str | None,
        typer.Argument(metavar="[BROKER]", help=f"{OUR_BROKER_HELP} By default, the seat's own."),
    ] = None,
    post_mortem: Annotated[
        bool, typer.Option("--pdb", help="If a part raises, open the debugger there.")
    ] = False,
) -> None:
    """Run a broker on a recorded seat's views, with no Java. The market does not answer it."""
    import pdb
    import traceback

    from agent.terminal import printable
    from agent.workbench import replaying

    try:
        played = replaying.replay(seat, broker)
    except Exception as error:
        if not replaying.came_from_a_part(error):
            raise
        traceback.print_exception(error)
        if post_mortem:
            pdb.post_mortem(error.__traceback__)
        raise typer.Exit(1) from None
    typer.echo("\n".join(map(printable, str(played).splitlines())))
