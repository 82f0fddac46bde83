"""`wavetac play`: one game on the official server."""

from functools import partial
from typing import Annotated, Unpack

import typer

from agent.arena.options import PlayOptions
from agent.cli.flags import with_flags
from agent.cli.games.broker_help import BROKER_HELP


@with_flags
def play(
    brokers: Annotated[list[str], typer.Argument(metavar="BROKER...", help=BROKER_HELP)],
    **options: Unpack[PlayOptions],
) -> None:
    """Play one Power TAC game, with the brokers seated in the order given."""
    from agent.arena import experiment
    from agent.cli.games.output import run_and_print

    run_and_print(partial(experiment.play, *brokers, **options))
