"""Remake the networks that ship with wavetac, from games played for the purpose.

A first round of games is played with `hints`, and gives rough networks. A second is played with
those, so that the samples show the market as it is when our own bidder takes part. The swarm then
trains on both. Games already in the folder are not played again.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from agent.arena.game import GameSpec, play_game
from agent.broker.parts.price.auctions.outcomes import TARGETS
from agent.broker.parts.price.auctions.samples import game_samples
from agent.broker.parts.price.auctions.weights import WEIGHTS_FILE, Banks, save_banks
from agent.broker.tape import TAPE_FILE, Tape
from forecaster.heads import METHODS, Budget, HeadBank, Method
from forecaster.swarm import SwarmSettings
from strategies.units import Floats

Samples = dict[str, tuple[Floats, Floats]]

TIMESLOTS = 288
BUDGET = Budget(wavelons=7, rounds=3, swarm=SwarmSettings(particles=64, iterations=150))
OURS, SAMPLE = "enhanced:price=llwnn-no-retraining,wholesale=ladder", "baseline"
HINTS = f"{OURS},price=hints"
PAPER, RETAILER = (
    "enhanced:price=hints,wholesale=paper",
    f"{OURS},load=regression,retail=cost-plus",
)
LARGER_BUYER = {"genco.misoBuyer.scaleFactor": "0.06", "genco.misoBuyer.tempAlpha": "0.15"}
OTHER_GENERATOR = {"genco.cpGenco.kneeDemand": "700", "genco.cpGenco.priceInterval": "3"}


def game(seed: int, *brokers: str, **world: Any) -> GameSpec:
    return GameSpec(f"seed{seed}", seed, brokers, TIMESLOTS, tape_slots=TIMESLOTS, **world)


FIRST_ROUND = (
    game(102, HINTS, HINTS),
    game(104, HINTS, SAMPLE),
    game(106, HINTS, HINTS),
    game(107, HINTS, SAMPLE),
    game(108, HINTS, HINTS),
)
SECOND_ROUND = (
    game(101, OURS, SAMPLE),
    game(102, OURS, SAMPLE),
    game(103, OURS, HINTS),
    game(104, OURS, OURS),
    game(105, OURS, HINTS),
    game(106, OURS, SAMPLE),
    game(107, OURS, OURS),
    game(108, OURS, SAMPLE),
    game(109, OURS, OURS),
    game(110, OURS, HINTS, PAPER, SAMPLE),
    game(111, OURS, RETAILER, SAMPLE),
    game(112, OURS, HINTS),
    game(113, OURS, SAMPLE, forecasts="rotterdam"),
    game(116, OURS, HINTS, forecasts="rotterdam", place="greensboro"),
    game(117, OURS, SAMPLE, forecasts="hourly"),
    game(118, OURS, HINTS, forecasts="hourly", place="greensboro"),
    game(121, OURS, PAPER, server_settings=LARGER_BUYER),
    game(124, OURS, SAMPLE, server_settings=OTHER_GENERATOR),
)


def recorded(folder: Path, spec: GameSpec) -> Samples:
    """The first seat's samples: 24 next auctions and 24 later ones from each timeslot."""
    seat = folder / spec.name / "seat1"
    if not (seat / TAPE_FILE).exists():
        result = play_game(spec, seat.parent, lambda _: None)
        profits = (f"{seat.broker} {seat.profit:,.0f}" for seat in result.seats)
        print(f"{folder.name}, {spec.name}:", ", ".join(profits), file=sys.stderr)
    return game_samples(Tape.load(seat).views(), per_slot=24)


def joined(games: list[Samples], horizon: str) -> tuple[Floats, Floats]:
    inputs, outcomes = zip(*(samples[horizon] for samples in games), strict=True)
    return np.concatenate(inputs), np.concatenate(outcomes)


def train(games: list[Samples], budget: Budget, device: str) -> None:
    banks: dict[Method, Banks] = {method: {} for method in METHODS}
    for horizon, targets in TARGETS.items():
        inputs, outcomes = joined(games, horizon)
        print(
            f"Training {len(targets)} heads on {len(inputs):,} {horizon} auctions", file=sys.stderr
        )
        losses = [target.loss for target in targets]
        for method, bank in HeadBank.fit(inputs, outcomes, losses, budget, device).items():
            banks[method][horizon] = bank
    save_banks(banks)


def main(
    out: Annotated[Path, typer.Option(help="For the games.")] = Path("results/training"),
    jobs: Annotated[int, typer.Option(min=1, help="Games at once.")] = os.cpu_count() or 1,
    device: Annotated[str, typer.Option(help="auto, cpu or cuda.")] = "cpu",
) -> None:
    with ThreadPoolExecutor(jobs) as threads:
        games = list(threads.map(partial(recorded, out / "first"), FIRST_ROUND))
        train(games, replace(BUDGET, rounds=0), device)
        games += threads.map(partial(recorded, out / "second"), SECOND_ROUND)
    train(games, BUDGET, device)
    print(f"Wrote {WEIGHTS_FILE}")


if __name__ == "__main__":
    typer.run(main)
