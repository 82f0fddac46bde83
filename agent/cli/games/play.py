"""`wavetac play`: one game on the official server."""

from functools import partial
from typing import Annotated

import typer

from agent.cli.forecasts.forecast import Device
from agent.cli.games import options


def play(
    brokers: Annotated[list[str], typer.Argument(metavar="BROKER...", help=options.BROKER_HELP)],
    seed: Annotated[
        int, typer.Option(metavar="N", help="Fixes the place, the date and every random draw.")
    ] = 1,
    timeslots: options.Timeslots = "1440",
    place: options.Place = None,
    forecasts: options.Forecasts = None,
    changes: options.Changes = None,
    out: options.Out = None,
    rivals: options.Rivals = None,
    clock: options.Clock = "lockstep",
    boot_data: options.BootData = None,
    weather: options.Weather = None,
    device: Device = "auto",
    state_log: options.StateLog = False,
    jms_port: Annotated[
        int, typer.Option(metavar="PORT", help="The server's port, on loopback. 0 is any free one.")
    ] = 0,
    tape: options.Tape = None,
) -> None:
    """Play one Power TAC game, with the brokers seated in the order given."""
    arguments = options.as_arguments(locals())
    from agent.arena import experiment
    from agent.cli.games.output import run_and_print

    run_and_print(partial(experiment.play, *brokers, **arguments))
