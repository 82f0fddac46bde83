"""The `wavetac` command. Commands import their machinery lazily, so `--help` is instant."""

import signal
import sys
from typing import NoReturn

import typer

from agent.cli.backtest import backtest
from agent.cli.compare import compare
from agent.cli.forecast import forecast
from agent.cli.play import play
from agent.cli.series import series

app = typer.Typer(
    help="Play and compare Power TAC brokers, and forecast electricity prices and load.",
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (compare, play, forecast, backtest, series):
    app.command()(command)


def main() -> None:
    """A user's mistake gets one line and a non-zero exit; only our own faults get a traceback."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        code = app(sys.argv[1:] or ["--help"], prog_name="wavetac", standalone_mode=False)
    except typer.TyperException as error:
        message = error.format_message() if hasattr(error, "format_message") else str(error)
        _fail(f"{message} (see wavetac --help)", 2)
    except (ValueError, OSError) as error:
        _fail(str(error), 1)
    sys.exit(code)


def _fail(message: str, code: int) -> NoReturn:
    print("wavetac:", " ".join(message.splitlines()), file=sys.stderr)
    sys.exit(code)
