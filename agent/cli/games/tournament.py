"""`wavetac tournament`: every combination of the brokers, scored as the finals are."""

from functools import partial
from typing import Annotated, Unpack

import typer

from agent.arena.options import TournamentOptions
from agent.cli.flags import with_flags
from agent.cli.games.broker_help import BROKER_HELP


@with_flags
def tournament(
    brokers: Annotated[list[str], typer.Argument(metavar="BROKER...", help=BROKER_HELP)],
    **options: Unpack[TournamentOptions],
) -> None:
    """Play every combination of the brokers, with seats rotated, and rank them as the finals do."""
    from agent.arena import experiment
    from agent.cli.games.output import run_and_print

    run_and_print(partial(experiment.tournament, *brokers, **options))
