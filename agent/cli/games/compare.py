"""`wavetac compare`: which of two brokers earns more, and why."""

from functools import partial
from typing import Annotated

import typer

from agent.cli.forecasts.forecast import Device
from agent.cli.games import options


def compare(
    brokers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[A B]", help=f"{options.BROKER_HELP} By default, enhanced and baseline."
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
    """Play two brokers against each other, each seed in both seatings, and say which earns more."""
    arguments = options.as_arguments(locals())
    if brokers and len(brokers) != 2:
        raise ValueError(f"compare takes two brokers, as enhanced baseline, not {len(brokers)}")
    from agent.arena import experiment
    from agent.cli.games.output import run_and_print

    run_and_print(partial(experiment.compare, *brokers or (), **arguments))
