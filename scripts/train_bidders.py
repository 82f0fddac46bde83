"""Trains the rivals of the shipped bidder's ablation, each with the budget that it had."""

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from agent.terminal import say
from agent.training.devices import Simulator
from agent.training.duels import (
    PARTICLES,
    SCOUTING,
    DuellingSwarm,
    Mask,
    NoisySearch,
    State,
    clipped_margins,
    pace,
)
from agent.training.plan import Plan
from agent.training.trainer import run
from strategies.units import Floats

FOLDER = Path("results/bidders")


class EvolutionStrategy:
    """Mirrored sampling with Adam. It has the swarm's duels, margins and step sizes."""

    def __init__(self, dimensions: int) -> None:
        self.centre, self._mean, self._square, self._steps = np.zeros((4, dimensions))
        self._typical_margin = np.zeros(1)

    def scouts(self, random: np.random.Generator, searched: Mask) -> Floats:
        self._directions = searched * random.standard_normal((PARTICLES, len(searched)), np.float32)
        self._steps += searched
        steps = SCOUTING * self._directions
        return np.stack([self.centre + steps, self.centre - steps], axis=1)

    def move(self, losses: Floats, progress: float) -> None:
        slope = clipped_margins(losses, self._typical_margin) @ self._directions
        self._mean += 0.1 * (slope - self._mean)
        self._square += 0.01 * (slope**2 - self._square)
        steps = self._steps.clip(1)
        size = np.sqrt(self._square / (1 - 0.99**steps) + 1e-9)
        self.centre += pace(progress) * self._mean / (1 - 0.9**steps) / size

    @property
    def state(self) -> State:
        moments = {"mean": self._mean, "square": self._square, "steps": self._steps}
        return moments | {"centre": self.centre, "typical_margin": self._typical_margin}

    def restore(self, state: Mapping[str, Floats]) -> None:
        for name, array in self.state.items():
            array[:] = state[name]


VARIANTS: dict[str, tuple[Plan, Callable[[int], NoisySearch]]] = {
    "linear": (Plan(wavelons=1), DuellingSwarm),
    "evolution": (Plan(), EvolutionStrategy),
    "never-short": (Plan(short_limit_mwh=0.0), DuellingSwarm),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(VARIANTS), help=", ".join(VARIANTS))
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    for name in options.names:
        plan, search = VARIANTS[name]
        simulator = Simulator("cpu", 2 * PARTICLES, options.threads)
        training = run(plan, FOLDER / f"{name}.npz", simulator, search=search)
        say(f"{training.file}: {training.curve['seconds'].iloc[-1]:.0f} s")


if __name__ == "__main__":
    main()
