"""The swarm goes on training the mean-price network in the game, for the timeslot a day ahead."""

import time
from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forecaster.heads import HeadBank
from forecaster.swarm import SwarmSettings
from strategies import MarketView
from strategies.units import DAY, OPEN_SLOTS, Floats

_FEWEST_HOURS = 8  # to train on, and to judge on


@dataclass(frozen=True)
class RetrainingPlan:
    """`python -m scripts.tune_retraining` compares these with their neighbours."""

    memory_hours: int = 10 * DAY
    swarms: int = 3  # their networks are averaged, as one alone fits the noise
    particles: int = 48
    iterations: int = 80
    weight_spread: float = 0.05
    standard_errors: float = 1.0  # by which new weights must beat the shipped ones


class Retraining(NamedTuple):
    """A row of `retrainings.csv`. Errors are mean absolute ones, over the hours held out."""

    timeslot: int
    device: str
    trained_hours: int
    held_out_hours: int
    frozen_error: float  # of the shipped weights as they are
    corrected_error: float  # with their linear correction
    used_error: float  # of the forecasts that the broker really had
    new_error: float
    taken: int  # 1 if the broker went on with the new weights
    seconds: float


class _Forecasts(NamedTuple):
    timeslot: int
    inputs: Floats
    level_per_mwh: float  # the networks forecast a share of this
    frozen_per_mwh: float
    corrected_per_mwh: float
    used_per_mwh: float


class DayAheadNetwork:
    def __init__(self, shipped: HeadBank, plan: RetrainingPlan, seed: int, device: str) -> None:
        self.retrainings: list[Retraining] = []
        self._shipped, self._plan, self._seed, self._device = shipped, plan, seed, device
        self._retrained: HeadBank | None = None
        self._past: deque[_Forecasts] = deque(maxlen=plan.memory_hours + OPEN_SLOTS)

    def forecast(self, timeslot: int, inputs: Floats, level: float, corrected: float) -> float:
        """Of `timeslot`'s mean price. `corrected` stands until retrained weights do better."""
        frozen, used = level * self._shipped.predict(inputs[None]).item(), corrected
        if self._retrained is not None:
            used = level * self._retrained.predict(inputs[None]).item()
        self._past.append(_Forecasts(timeslot, inputs, level, frozen, corrected, used))
        return used

    def retrain(self, view: MarketView) -> None:
        """From the shipped weights, on all but the latest day. That day judges the result."""
        began, prices = time.perf_counter(), view.history.mean_price_per_mwh
        settled = [
            past
            for past in self._past
            if past.timeslot <= view.timeslot and prices[past.timeslot] > 0
        ]
        held_out = min(DAY, len(settled) // 2)
        if held_out < _FEWEST_HOURS:
            return
        timeslots, inputs, levels, *forecasts = map(np.array, zip(*settled, strict=True))
        older, latest, plan = slice(-held_out), slice(-held_out, None), self._plan
        swarm = SwarmSettings(plan.particles, plan.iterations)
        seeds = np.random.SeedSequence([self._seed, view.timeslot]).generate_state(plan.swarms)
        new = self._shipped.retrained(
            inputs[older],
            (prices[timeslots] / levels)[older],
            levels[older],  # so that the loss is in money
            [replace(swarm, seed=seed) for seed in seeds.tolist()],
            plan.weight_spread,
            self._device,
        )
        forecasts.append(levels * new.predict(inputs)[:, 0])
        errors = np.abs(np.array(forecasts) - prices[timeslots])[:, latest]
        _, corrected, used, fresh = errors
        doubt = plan.standard_errors * (corrected - fresh).std() / held_out**0.5
        is_taken = bool(fresh.mean() < min(corrected.mean() - doubt, used.mean()))
        if is_taken:
            self._retrained = new
        elif used.mean() >= corrected.mean():
            self._retrained = None
        hours = len(settled) - held_out, held_out
        frozen_error, corrected_error, used_error, new_error = errors.mean(axis=1).tolist()
        self.retrainings.append(
            Retraining(
                *(view.timeslot, self._device, *hours),
                *(frozen_error, corrected_error, used_error, new_error),
                *(int(is_taken), time.perf_counter() - began),
            )
        )
