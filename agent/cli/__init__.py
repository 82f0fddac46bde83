"""The `wavetac` command. Commands import their machinery lazily, so `--help` is instant."""

import typer

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def main() -> None:
    app()
