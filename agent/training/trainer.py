"""`train`: plays the rounds that a file lacks, and saves it after each."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Unpack

import msgspec
import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from agent.arena.keywords import with_keywords
from agent.arena.storage.disk import write_atomically
from agent.simulator.settings import settings_of
from agent.training.devices import Simulator
from agent.training.duels import PARTICLES, DuellingSwarm, NoisySearch
from agent.training.options import TrainOptions
from agent.training.plan import Plan, trained_rivals
from agent.training.rounds import Rounds
from strategies.units import Floats
from strategies.wholesale.learned.weights import Arrays, file_content, unpacked

_STATE = "state/"
_CURVE_COLUMNS = ["round", "seconds", "progress", "supply_cost_per_mwh", "rival_cost_per_mwh"]


@dataclass(frozen=True, eq=False)
class Training:
    file: Path
    curve: pd.DataFrame  # a row for each round and rival. Its costs are the simulator's

    @property
    def broker(self) -> str:
        """The name under which `compare` plays it."""
        return (
            f"enhanced:wholesale=learned(weights={json.dumps(str(self.file), ensure_ascii=False)})"
        )


@with_keywords
def train(out: str | PathLike[str], **options: Unpack[TrainOptions]) -> Training:
    """Train the bidder `learned` on money, in the simulator.

    Args:
        out: The file of weights. An unfinished training in it is resumed.
    """
    chosen = {name: value for name, value in options.items() if value is not None}
    if {"minutes", "rounds"} <= chosen.keys():
        raise ValueError("give --minutes or --rounds, not both")
    plan = msgspec.convert(chosen, Plan)
    simulator = Simulator(options["device"], 2 * PARTICLES * plan.batch)
    return run(plan, Path(out).expanduser(), simulator, options["progress"])


def run(
    plan: Plan,
    out: Path,
    simulator: Simulator,
    progress: Callable[[Training], None] | None = None,
    search: Callable[[int], NoisySearch] = DuellingSwarm,
) -> Training:
    settings_of(plan.server_settings)
    rivals = trained_rivals(plan.against)
    if out.is_dir():
        raise ValueError(f"{out} is a folder: --out takes the name of a file, such as bidder.npz")
    out.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(lock := out.with_name(f".{out.name}.lock"), timeout=0):
            try:
                saved = _saved(plan, out)
                if saved and _STATE + "clock" not in saved:
                    return _training(plan, out, saved["curve"])
                return _finish(plan, out, Rounds(plan, rivals, simulator, search), saved, progress)
            finally:
                lock.unlink(missing_ok=True)
    except Timeout:
        raise ValueError(f"another training is writing {out}: give another --out") from None


def _saved(plan: Plan, out: Path) -> Arrays:
    """Nothing else is ever replaced."""
    if not (out.exists() and out.stat().st_size):
        return {}
    try:
        _, arrays = unpacked(file_content(out), str(out))
        before = msgspec.json.decode(str(arrays["plan"]), type=Plan)
    except (ValueError, KeyError):
        raise ValueError(
            f"{out} exists and is not a training of this wavetac's: give another --out"
        ) from None
    if changed := [n for n in Plan.__struct_fields__ if getattr(before, n) != getattr(plan, n)]:
        changes = (f"{n} was {getattr(before, n)}, now {getattr(plan, n)}" for n in changed)
        raise ValueError(f"{out} holds another training ({'; '.join(changes)}): give another --out")
    return arrays


def _finish(
    plan: Plan,
    out: Path,
    rounds: Rounds,
    saved: Arrays,
    progress: Callable[[Training], None] | None,
) -> Training:
    if saved:
        rounds.restore({name.removeprefix(_STATE): array for name, array in saved.items()})
    curve = saved["curve"] if saved else _curve_rows(rounds)
    while True:
        arrays = {"plan": np.array(msgspec.json.encode(plan).decode()), "curve": curve}
        if rounds.progress < 1:
            arrays |= {_STATE + name: array for name, array in rounds.state.items()}
        write_atomically(out, rounds.weights.packed(arrays))
        training = _training(plan, out, curve)
        if progress is not None:
            progress(training)
        if rounds.progress == 1:
            return training
        rounds.play()
        curve = np.vstack([curve, _curve_rows(rounds)])


def _curve_rows(rounds: Rounds) -> Floats:
    clock = rounds.done, rounds.seconds, rounds.progress
    return np.array([(*clock, *costs) for costs in rounds.supply_costs().values()])


def _training(plan: Plan, out: Path, rows: Floats) -> Training:
    curve = pd.DataFrame(rows, columns=_CURVE_COLUMNS).astype({"round": int})
    curve.insert(3, "rival", np.resize(plan.against, len(curve)))
    return Training(out, curve)
