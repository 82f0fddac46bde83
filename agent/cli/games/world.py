"""`wavetac world`: a seed's boot record and weather, for a server that you run yourself."""

from pathlib import Path
from typing import Annotated

import typer

from agent.arena.conditions import Forecasts, Place
from agent.arena.options import LARGEST_SEED
from agent.cli.flags import with_flags


@with_flags
def world(
    seed: Annotated[
        int,
        typer.Argument(metavar="SEED", min=0, max=LARGEST_SEED, help="Fixes the place and date."),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to write boot.xml and weather.xml.")
    ] = Path(),
    days: Annotated[
        int, typer.Option(metavar="N", min=1, max=365, help="How long the weather lasts.")
    ] = 120,
    *,
    place: Place,
    forecasts: Forecasts,
) -> None:
    """Write a boot record and its weather, so that a server of your own needs no network."""
    from datetime import datetime, time

    from agent.arena.storage.disk import rewrite
    from bridge.boot import boot_record
    from bridge.weather.server_xml import as_server_xml
    from bridge.weather.worlds import world_of

    chosen = world_of(seed, place, forecasts or "issued")
    weather, opens = chosen.weather(), datetime.combine(chosen.opens, time())
    out.mkdir(parents=True, exist_ok=True)
    rewrite(out / "boot.xml", boot_record(seed, weather).read_bytes())
    rewrite(out / "weather.xml", as_server_xml(weather, opens, days, seed).encode())
    typer.echo(f"Wrote boot.xml and weather.xml for {chosen.place}, from {chosen.opens}, in {out}")
