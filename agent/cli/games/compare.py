"""`wavetac compare`: which of two brokers earns more, and why."""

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
    seeds: Annotated[
        str,
        typer.Option(
            metavar="LIST",
            help="Such as 1-8 or 1,5,9. Any 12 in a row meet every world.",
        ),
    ] = "1-4",
    timeslots: options.Timeslots = "672",
    place: options.Place = None,
    forecasts: options.Forecasts = None,
    changes: options.Changes = None,
    out: options.Out = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Games at once. By default, as cores and memory allow."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="URL", help="Play on this Dask cluster.")
    ] = None,
    keep_going: Annotated[
        bool, typer.Option("--keep-going", help="If a game fails, play the others before stopping.")
    ] = False,
    rivals: options.Rivals = None,
    clock: options.Clock = "lockstep",
    boot_data: options.BootData = None,
    weather: options.Weather = None,
    device: Device = "auto",
    state_log: options.StateLog = False,
) -> None:
    """Play two brokers against each other, each seed in both seatings, and say which earns more."""
    if brokers and len(brokers) != 2:
        raise ValueError(f"compare takes two brokers, as enhanced baseline, not {len(brokers)}")
    from agent.arena import experiment
    from agent.cli.games.output import run_and_print

    run_and_print(
        lambda progress: experiment.compare(
            *brokers or (),
            seeds=options.parse_seeds(seeds),
            timeslots=options.parse_timeslots(timeslots),
            place=place,
            forecasts=forecasts,
            server_settings=options.parse_changes(changes),
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            keep_going=keep_going,
            clock=clock,
            rivals=rivals or (),
            boot_data=boot_data,
            weather=weather,
            device=device,
            state_log=state_log,
            progress=progress,
        )
    )
