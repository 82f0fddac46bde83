"""`wavetac train`: train the bidder `learned` in the simulator."""

import shlex
from pathlib import Path
from typing import Annotated, Unpack

import typer

from agent.cli.flags import with_flags
from agent.terminal import printable, say
from agent.training.options import TrainOptions
from agent.training.result import Training

_BARS = "▁▂▃▄▅▆▇█"
_CURVE_WIDTH = 30


@with_flags
def train(
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The file of weights, or one to resume.")
    ],
    **options: Unpack[TrainOptions],
) -> None:
    """Train the wavelet bidder on money, in a simulator of the wholesale market."""
    from agent.training import trainer

    options["progress"] = _show_round
    try:
        training = trainer.train(out, **options)
    except KeyboardInterrupt:
        say("wavetac: stopped. To resume, run the same command")
        raise typer.Exit(130) from None
    _show_curve(training)
    typer.echo("\nThe simulator is not the server. To play there:")
    typer.echo(printable(f"wavetac compare {shlex.quote(training.broker)} baseline"))


def _show_round(training: Training) -> None:
    curve = training.curve
    latest = curve[curve["round"] == curve["round"].iloc[-1]]
    number, seconds, progress = latest[["round", "seconds", "progress"]].iloc[0]
    pairs = latest[["supply_cost_per_mwh", "rival"]].to_numpy()
    costs = ", ".join(f"{cost:.1f} against {rival}" for cost, rival in pairs)
    say(f"{progress:4.0%}, round {number:.0f}, {seconds:.0f} s. Supply cost {costs}")


def _show_curve(training: Training) -> None:
    typer.echo("Supply cost per MWh in the simulator, from the first round to the last:\n")
    width = max(map(len, training.curve["rival"]))
    for rival, rows in training.curve.groupby("rival", sort=False):
        own, theirs = rows["supply_cost_per_mwh"].tolist(), rows["rival_cost_per_mwh"].iloc[-1]
        curve = f"{own[0]:6.1f} {_sparkline(own)} {own[-1]:6.1f}"
        typer.echo(printable(f"against {rival:<{width}} {curve}   the rival's: {theirs:.1f}"))


def _sparkline(values: list[float]) -> str:
    count = min(len(values), _CURVE_WIDTH)
    shown = [values[place * (len(values) - 1) // (count - 1)] for place in range(count)]
    low, span = min(shown), max(shown) - min(shown) or 1.0
    return "".join(_BARS[round((value - low) / span * (len(_BARS) - 1))] for value in shown)
