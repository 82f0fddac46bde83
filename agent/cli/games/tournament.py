"""`wavetac tournament`: every combination of the brokers, scored as the finals are."""

from functools import partial
from typing import Annotated

import typer

from agent.cli.forecasts.forecast import Device
from agent.cli.games import options


def tournament(
    brokers: Annotated[list[str], typer.Argument(metavar="BROKER...", help=options.BROKER_HELP)],
    sizes: Annotated[
        str | None,
        typer.Option(
            metavar="LIST", help="Brokers in a game. By default 2,3,5, if there are enough."
        ),
    ] = None,
    seeds: options.Seeds = "1-4",
    timeslots: options.Timeslots = "672",
    place: options.Place = None,
    forecasts: options.Forecasts = None,
    changes: options.Changes = None,
    out: options.Out = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    keep_going: options.KeepGoing = False,
    rivals: options.Rivals = None,
    clock: options.Clock = "lockstep",
    boot_data: options.BootData = None,
    weather: options.Weather = None,
    device: Device = "auto",
    state_log: options.StateLog = False,
    tape: options.Tape = None,
) -> None:
    """Play every combination of the brokers, with seats rotated, and rank them as the finals do."""
    arguments = options.as_arguments(locals())
    from agent.arena import experiment
    from agent.cli.games.output import run_and_print

    run_and_print(partial(experiment.tournament, *brokers, **arguments))
