"""`wavetac join`: play on a server that someone else runs."""

from typing import Annotated, Unpack

import typer

from agent.arena.options import JoinOptions
from agent.cli.flags import with_flags
from agent.cli.games.broker_help import OUR_BROKER_HELP


@with_flags
def join(
    brokers: Annotated[
        list[str],
        typer.Argument(metavar="BROKER...", help=f"{OUR_BROKER_HELP} LABEL@ in front names it."),
    ],
    **options: Unpack[JoinOptions],
) -> None:
    """Play on someone else's server, at its pace. Several brokers there get a verdict.

    Secrets come from the environment: WAVETAC_AUTH_TOKEN and WAVETAC_PASSWORD.
    """
    from agent.arena.join.session import opened
    from agent.cli.games.output import print_results
    from agent.terminal import say

    try:
        with opened(brokers, options) as session:
            try:
                session.run()
            finally:
                print_results(session.report())
    except KeyboardInterrupt:
        say("wavetac: interrupted; finished games are kept")
        raise typer.Exit(130) from None
