"""Trains the rivals of the shipped bidder's ablations, each with the budget that it had."""

import argparse
from pathlib import Path

from agent.terminal import say
from agent.training.devices import Simulator
from agent.training.duels import DUELS
from agent.training.plan import Plan
from agent.training.trainer import run

FOLDER = Path("results/bidders")
VARIANTS = {
    "no-forecast": Plan(has_constant_forecast=True),
    "linear": Plan(wavelons=1),
    "evolution": Plan(optimiser="evolution"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(VARIANTS), help=", ".join(VARIANTS))
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    for name in options.names:
        simulator = Simulator("cpu", 2 * DUELS, options.threads)
        training = run(VARIANTS[name], FOLDER / f"{name}.npz", simulator)
        say(f"{training.file}: {training.curve['seconds'].iloc[-1]:.0f} s")


if __name__ == "__main__":
    main()
