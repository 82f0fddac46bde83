"""`wavetac forecast`, and the options that `wavetac backtest` shares with it."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from agent.cli.forecasts import options
from forecaster.outputs import check_replaceable, first_bytes
from forecaster.registry import DEFAULT_MODEL, MODEL_NAMES

if TYPE_CHECKING:
    import pandas as pd

_OUT_HEADER = b"timestamp,actual,forecast,lower,upper,error"


def _input_option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Other inputs")


ModelName = Annotated[
    str,
    typer.Option(
        "--model",
        metavar="NAME",
        help=f"{', '.join(MODEL_NAMES)}, or your own as module:Class.",
    ),
]
Level = Annotated[
    float, typer.Option(metavar="PERCENT", help="How often the interval should hold the value.")
]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw the result to a .png, .svg or .pdf file.")
]
KnownAhead = Annotated[
    list[str] | None,
    _input_option(
        "--known-ahead",
        "COLUMN",
        "A column published before the hours it describes, or 'none'. May be repeated. "
        "By default, the columns whose names say forecast.",
    ),
]
Observed = Annotated[
    list[str] | None,
    _input_option("--observed", "COLUMN", "A column whose past alone is used. May be repeated."),
]
Holidays = Annotated[
    str | None, _input_option("--holidays", "COUNTRY", "Whose holidays, such as DE or US-NY.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Fixes every random draw.")]
Device = Annotated[str, typer.Option(metavar="auto|cpu|cuda", help="Where wavelet networks train.")]


def forecast(
    files: options.Files,
    column: options.Column = None,
    where: options.Where = None,
    model: ModelName = DEFAULT_MODEL,
    horizon: Annotated[int, typer.Option(metavar="HOURS", help="From 1 to 168.")] = 24,
    level: Level = 90,
    plot: Plot = None,
    seed: Seed = 0,
    device: Device = "auto",
    known_ahead: KnownAhead = None,
    observed: Observed = None,
    holidays: Holidays = None,
    time_column: options.TimeColumn = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    stamps: options.Stamps = None,
    timezone: options.Timezone = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    trailing_zeros: options.TrailingZeros = None,
    fill: options.Fill = None,
) -> None:
    """Forecast the hours after your files end: timestamp,forecast,lower,upper."""
    import forecaster

    check_outputs(files, plot)
    source = options.file_source(
        files,
        column,
        where,
        time_column=time_column,
        date_order=date_order,
        decimal=decimal,
        stamps=stamps,
        timezone=timezone,
        encoding=encoding,
        sheet=sheet,
        trailing_zeros=trailing_zeros,
        fill=fill,
    )
    ahead = chosen_inputs(known_ahead)
    table = forecaster.forecast(
        source,
        model=model,
        horizon=horizon,
        level=level,
        known_ahead=ahead,
        observed=observed or (),
        holidays=holidays,
        seed=seed,
        device=device,
        note=options.say,
    )
    sys.stdout.write(as_csv(table))
    if plot:
        history = source.read([*(ahead or ()), *(observed or ())]).values
        forecaster.plot_forecast(table, history, plot, options.say)


def as_csv(table: "pd.DataFrame") -> str:
    return table.to_csv(date_format="%Y-%m-%d %H:%M:%S", float_format="%.8g", lineterminator="\n")


def chosen_inputs(known_ahead: list[str] | None) -> list[str] | None:
    """None leaves the choice to the columns' names."""
    return [name for name in known_ahead if name.lower() != "none"] if known_ahead else None


def check_outputs(files: Sequence[Path], plot: Path | None, table: Path | None = None) -> None:
    """Refuse now what could not be written, or should not be, once the work is done."""
    read = [file for path in files for file in (path.iterdir() if path.is_dir() else [path])]
    for path in filter(None, (plot, table)):
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"cannot write {path}: name a file in a folder that exists")
        if path.exists() and any(file.exists() and path.samefile(file) for file in read):
            raise ValueError(f"{path} is one of the files to read: write to another")
    if plot and table and plot.resolve() == table.resolve():
        raise ValueError(f"--plot and --out both name {plot}: give each a file of its own")
    if table:
        check_replaceable(table, "a table", lambda path: first_bytes(path).startswith(_OUT_HEADER))
    if plot:
        from forecaster.plots import check_plot_path

        check_plot_path(plot)
