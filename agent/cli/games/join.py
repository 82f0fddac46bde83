"""`wavetac join`: play on a server that someone else runs."""

import os
from pathlib import Path
from typing import Annotated

import typer

from agent.arena.arguments import number_or
from agent.arena.options import Device
from agent.cli.flags import with_flags
from agent.cli.games.broker_help import OUR_BROKER_HELP


@with_flags
def join(
    broker: Annotated[str, typer.Argument(metavar="BROKER", help=OUR_BROKER_HELP)],
    jms_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The server, as tcp://HOST:PORT.")
    ] = None,
    name: Annotated[
        str, typer.Option("--name", metavar="NAME", help="The login name that the server expects.")
    ] = "wavetac",
    games: Annotated[
        str, typer.Option(metavar="N|all", help="How many to play, or all of a tournament's.")
    ] = "1",
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="A tournament's games at once. By default 2.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The results folder, or one to add to. By default, new in results/."
        ),
    ] = None,
    wait: Annotated[
        float, typer.Option(metavar="SECONDS", min=1, help="For each game's server to come up.")
    ] = 180,
    tournament_url: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A tournament scheduler's login, in place of --jms-url."),
    ] = None,
    tournament: Annotated[str, typer.Option(metavar="NAME", help="The tournament to join.")] = "",
    queue_name: Annotated[
        str | None, typer.Option(metavar="NAME", help="This broker's queue, if not its name.")
    ] = None,
    server_queue: Annotated[
        str | None, typer.Option(metavar="NAME", help="The server's queue, if not serverInput.")
    ] = None,
    min_timeslots: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, help="Flag a game that ends sooner. In a tournament, 1320."
        ),
    ] = None,
    *,
    device: Device,
) -> None:
    """Play on someone else's server, or in a tournament, at its pace.

    Secrets come from the environment: WAVETAC_AUTH_TOKEN and WAVETAC_PASSWORD.
    """
    from agent.arena import join as live
    from agent.cli.games.output import print_results
    from agent.terminal import say

    login = live.Login(
        name,
        jms_url,
        tournament_url,
        tournament,
        # Taken out, so that no child process inherits them.
        auth_token=os.environ.pop("WAVETAC_AUTH_TOKEN", "").strip(),
        password=os.environ.pop("WAVETAC_PASSWORD", ""),
        queue_name=queue_name,
        server_queue=server_queue,
        wait_seconds=wait,
    )
    try:
        count = number_or("all")(games, "--games")
        results = live.join(
            broker,
            login,
            games=count,
            out=out,
            device=device,
            say=say,
            jobs=jobs,
            min_timeslots=min_timeslots,
        )
    except KeyboardInterrupt:
        say("wavetac: interrupted; finished games are kept")
        raise typer.Exit(130) from None
    print_results(results)
