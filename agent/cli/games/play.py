"""`wavetac play`: one game on the official server."""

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
) -> None:
    """Play one Power TAC game, with the brokers seated in the order given."""
    from agent.arena import experiment
    from agent.cli.games.output import run_and_print

    run_and_print(
        lambda progress: experiment.play(
            *brokers,
            seed=seed,
            timeslots=options.parse_timeslots(timeslots),
            place=place,
            forecasts=forecasts,
            server_settings=options.parse_changes(changes),
            out=out,
            clock=clock,
            rivals=rivals or (),
            boot_data=boot_data,
            weather=weather,
            device=device,
            state_log=state_log,
            jms_port=jms_port,
            progress=progress,
        )
    )
