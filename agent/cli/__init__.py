"""The `wavetac` command. Commands import their machinery lazily, so `--help` is instant."""

import os
import signal
import sys
from collections.abc import Callable
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from agent.cli.doctor import doctor
from agent.cli.forecasts.backtest import backtest
from agent.cli.forecasts.forecast import forecast
from agent.cli.forecasts.series import series
from agent.cli.games.compare import compare
from agent.cli.games.join import join
from agent.cli.games.play import play
from agent.cli.games.replay import replay
from agent.cli.games.report import report
from agent.cli.games.reproduce import reproduce
from agent.cli.games.tournament import tournament
from agent.cli.games.tune import tune
from agent.cli.games.world import world
from agent.cli.train import train


def _plain_switches(parameters: list[Any]) -> list[Any]:
    """Typer would show `<bool>` after each, as if it took a value."""
    for parameter in parameters:
        if isinstance(parameter, TyperOption) and parameter.is_flag:
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_switches(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_switches(super().get_params(ctx))


app = typer.Typer(
    cls=_Group,
    help="Play and compare Power TAC brokers, and forecast electricity prices and load.",
    add_completion=False,
    pretty_exceptions_enable=False,
)
_GAMES = (compare, play, tournament, tune, train, replay, join, world, report, reproduce)
for command in (*_GAMES, forecast, backtest, series, doctor):
    app.command(cls=_Command)(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"wavetac {version('wavetac')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    """A user's mistake gets one line and a non-zero exit; only our own faults get a traceback."""
    _on_stop_signals(_interrupt)
    try:
        code = app(sys.argv[1:] or ["--help"], prog_name="wavetac", standalone_mode=False)
    except typer.TyperException as error:
        message = error.format_message() if hasattr(error, "format_message") else str(error)
        _fail(f"{message} (see wavetac --help)", 2)
    except (ValueError, OSError) as error:
        _fail(str(error), 1)
    sys.exit(code)


def _on_stop_signals(handler: Callable[[int, object], None]) -> None:
    signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGTERM, handler)


def _interrupt(_signal: int, _frame: object) -> None:
    """The first signal winds the command down. A second leaves at once, and children follow."""
    _on_stop_signals(lambda *_: os._exit(130))
    raise KeyboardInterrupt


def _fail(message: str, code: int) -> NoReturn:
    print("wavetac:", " ".join(message.splitlines()), file=sys.stderr)
    sys.exit(code)
