"""`wavetac compare`: which of two brokers earns more, and why."""

from functools import partial
from typing import Annotated, Unpack

import typer

from agent.arena.options import CompareOptions
from agent.cli.flags import with_flags
from agent.cli.games.broker_help import BROKER_HELP


@with_flags
def compare(
    brokers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[A B]", help=f"{BROKER_HELP} By default, enhanced and baseline."),
    ] = None,
    **options: Unpack[CompareOptions],
) -> None:
    """Play two brokers against each other, each seed in both seatings, and say which earns more."""
    if brokers and len(brokers) != 2:
        raise ValueError(f"compare takes two brokers, as enhanced baseline, not {len(brokers)}")
    from agent.arena import experiment
    from agent.cli.games.output import run_and_print

    run_and_print(partial(experiment.compare, *brokers or (), **options))
