"""`wavetac forecast`."""

import sys
from pathlib import Path
from typing import Annotated, Unpack

import typer

from agent.cli.flags import with_flags
from agent.cli.forecasts.options import (
    Files,
    ForecastOptions,
    Plot,
    file_source,
    model_arguments,
    say,
)
from agent.cli.forecasts.outputs import as_csv, check_outputs


@with_flags
def forecast(
    files: Files,
    horizon: Annotated[
        int | None,
        typer.Option(metavar="HOURS", help="From 1 to 168. By default 24, or a saved model's."),
    ] = None,
    plot: Plot = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the fitted model, for --model FILE.")
    ] = None,
    **options: Unpack[ForecastOptions],
) -> None:
    """Forecast the hours after your files end: timestamp,forecast,lower,upper."""
    import forecaster

    check_outputs(files, plot, save=save)
    source = file_source(files, options)
    table = forecaster.forecast(source, horizon=horizon, save=save, **model_arguments(options))
    sys.stdout.write(as_csv(table))
    if plot:
        history = source.read([*(options["known_ahead"] or ()), *options["observed"]]).values
        forecaster.plot_forecast(table, history, plot, say)
