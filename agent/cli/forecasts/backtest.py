"""`wavetac backtest`: how a model would have done on your own data."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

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
from forecaster.outputs import write_or_refuse

if TYPE_CHECKING:
    from forecaster import Backtest


@with_flags
def backtest(
    files: Files,
    test_start: Annotated[str, typer.Option(metavar="DATE", help="The first day, as 2018-12-24.")],
    test_days: Annotated[int, typer.Option(metavar="N", help="How many days to test.")],
    horizon: Annotated[
        int | None, typer.Option(metavar="HOURS", help="Forecast each hour this far ahead.")
    ] = None,
    day_ahead: Annotated[
        bool,
        typer.Option(
            "--day-ahead",
            metavar="",
            help="Forecast each day from the end of the day before. The default.",
        ),
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", metavar="", help="Print the scores as JSON.")
    ] = False,
    against: Annotated[
        str, typer.Option(metavar="NAME", help="The model to compare with, named as for --model.")
    ] = "yesterday",
    retrain_days: Annotated[int, typer.Option(metavar="N", help="Retrain every N days.")] = 1,
    train_days: Annotated[
        int | None, typer.Option(metavar="N", help="Train on the last N days only.")
    ] = None,
    plot: Plot = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every step's forecast as CSV.")
    ] = None,
    **options: Unpack[ForecastOptions],
) -> None:
    """Roll a model through past days, retraining as it goes, and score its forecasts."""
    import forecaster

    if day_ahead and horizon is not None:
        raise ValueError("--horizon and --day-ahead are two kinds of test: give only one")
    check_outputs(files, plot, out)
    with _progress() as progress:
        result = forecaster.backtest(
            file_source(files, options),
            test_start,
            test_days,
            horizon=horizon,
            against=against,
            retrain_days=retrain_days,
            train_days=train_days,
            progress=progress,
            **model_arguments(options),
        )
    level = options["level"]
    typer.echo(_as_json(result, horizon, level) if as_json else _as_text(result, horizon, level))
    if out:
        write_or_refuse(out, as_csv(result.table).encode())
    if plot:
        forecaster.plot_backtest(result, plot, say)


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal; in a log, a line for each tenth of the work."""
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task = bar.add_task("backtest")

    def advance(done: int, total: int) -> None:
        if bar.console.is_terminal:
            bar.update(task, completed=done, total=total)
            (bar.start if done < total else bar.stop)()
        elif 10 * done // total > 10 * (done - 1) // total:
            typer.echo(f"backtest: {done} of {total} forecasts", err=True)

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def _as_json(result: "Backtest", horizon: int | None, level: float) -> str:
    scores = {name: None if math.isnan(x) else x for name, x in asdict(result.scores).items()}
    settings = {"model": result.model, "against": result.against, "horizon": horizon}
    return json.dumps(settings | {"level": level} | scores, indent=2)


def _as_text(result: "Backtest", horizon: int | None, level: float) -> str:
    def shown(value: float, unit: str = "", style: str = ".5g") -> str:
        return "undefined" if math.isnan(value) else f"{value:{style}}{unit}"

    scores, times = result.scores, result.table.index
    kind = "day-ahead" if horizon is None else f"{horizon} h ahead"
    rows = {
        "MAE": shown(scores.mae),
        "RMSE": shown(scores.rmse),
        "SMAPE": shown(scores.smape, "%", ".2f"),
        "SMAPE, half": shown(scores.smape_half, "%", ".2f"),
        "MAPE": shown(scores.mape, "%", ".2f"),
        "Relative MAE": f"{shown(scores.rmae, style='.3f')} (last week's value scores 1)",
        "Pinball loss": f"{shown(scores.pinball)} (the mean over the 99 percentiles)",
        f"{level:g}% interval": (
            f"covers {shown(scores.coverage, '%', '.1f')}, "
            f"mean width {shown(scores.interval_width)}"
        ),
        f"MAE of {result.against}": shown(scores.against_mae),
        "Diebold-Mariano": (
            f"{shown(scores.dm_statistic, style='.2f')}, "
            f"p = {shown(scores.dm_p_value, style='.2g')} "
            f"(a small p means better than {result.against})"
        ),
    }
    title = f"{result.model}, {kind}, {times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}"
    lines = [f"{name:<18} {text}" for name, text in rows.items()]
    steps = "" if scores.steps == scores.hours else f", in {scores.steps} steps"
    return "\n".join([f"{title}: {scores.hours} hours{steps}", *lines])
