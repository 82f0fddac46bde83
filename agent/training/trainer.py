"""`train`: plays the rounds that a file lacks, and saves it after each."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Unpack

import msgspec
import numpy as np
import pandas as pd
from filelock import FileLock, Timeout
from msgspec.structs import replace

from agent.arena.conditions import changes_in
from agent.arena.keywords import with_keywords
from agent.simulator.settings import settings_of
from agent.training.devices import Simulator
from agent.training.duels import DUELS
from agent.training.options import TrainOptions
from agent.training.plan import Plan, trained_rivals
from agent.training.result import Training
from agent.training.rounds import Rounds
from forecaster.outputs import write_atomically
from strategies.units import Floats
from strategies.wholesale.learned.weights import Arrays, file_content, unpacked

_STATE = "state/"
_CURVE_COLUMNS = ["round", "seconds", "progress", "supply_cost_per_mwh", "rival_cost_per_mwh"]


@with_keywords
def train(out: str | PathLike[str], **options: Unpack[TrainOptions]) -> Training:
    """Train the bidder `learned` on money, in the simulator.

    Args:
        out: The file of weights. An unfinished training in it is resumed.
    """
    chosen = {name: value for name, value in options.items() if value is not None}
    if {"minutes", "rounds"} <= chosen.keys():
        raise ValueError("give --minutes or --rounds, not both")
    plan = msgspec.convert(chosen | {"server_settings": changes_in(options, simulated=True)}, Plan)
    simulator = Simulator(options["device"], 2 * DUELS * plan.batch)
    return run(plan, Path(out).expanduser(), simulator, options["progress"])


def run(
    plan: Plan,
    out: Path,
    simulator: Simulator,
    progress: Callable[[Training], None] | None = None,
) -> Training:
    settings_of(plan.server_settings)
    rivals = trained_rivals(plan.against)
    digests = {name: sha256(each.parameters.data).hexdigest() for name, each in rivals.items()}
    plan = replace(plan, against_digests=digests)
    with _locked(out):
        saved = _saved(plan, out)
        if saved and _STATE + "clock" not in saved:
            return _training(out, saved)
        return _finish(plan, out, Rounds(plan, rivals, simulator), saved, progress)


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            if out.is_dir():
                raise ValueError(f"{out} is a folder: --out takes a file, such as bidder.npz")
            out.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(lock := out.with_name(f".{out.name}.lock"), timeout=0))
        except Timeout:
            raise ValueError(f"another training is writing {out}: give another --out") from None
        except OSError as error:  # which would name the hidden lock
            raise ValueError(f"cannot write {out} ({error.strerror}): give another --out") from None
        stack.callback(lock.unlink, missing_ok=True)
        yield


def _saved(plan: Plan, out: Path) -> Arrays:
    """Nothing else is ever replaced."""
    if not (out.exists() and out.stat().st_size):
        return {}
    try:
        weights, arrays = unpacked(file_content(out), str(out))
        before = _plan_in(arrays)
        _training(out, arrays)
    except (ValueError, KeyError):
        raise ValueError(
            f"{out} exists and is not a training of this wavetac's: give another --out"
        ) from None
    if not weights.reads_forecasts:
        if _STATE + "clock" in arrays:
            raise ValueError(
                f"{out} is an unfinished training of release 0.4.0, whose bidder had other inputs. "
                "It can be played as it is. To train, give another --out"
            )
        before = replace(before, wavelons=plan.wavelons, against_digests=plan.against_digests)
        if set(before.against) == set(plan.against):  # the default rivals had another order
            before = replace(before, against=plan.against)
    changed = [n for n in Plan.__struct_fields__ if getattr(before, n) != getattr(plan, n)]
    if changed == ["against_digests"]:
        name, _ = min(plan.against_digests.items() - before.against_digests.items())
        raise ValueError(f"the rival {name} has changed since {out} was begun: give another --out")
    if changed:
        changes = (
            f"{n} was {getattr(before, n)}, now {getattr(plan, n)}"
            for n in changed
            if n != "against_digests"
        )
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
        arrays["optimiser_constants"] = np.array(json.dumps(rounds.constants))
        if rounds.progress < 1:
            arrays |= {_STATE + name: array for name, array in rounds.state.items()}
        write_atomically(out, rounds.weights.packed(arrays))
        training = _training(out, arrays)
        if progress is not None:
            progress(training)
        if rounds.progress == 1:
            return training
        rounds.play()
        curve = np.vstack([curve, _curve_rows(rounds)])


def _curve_rows(rounds: Rounds) -> Floats:
    clock = rounds.done, rounds.seconds, rounds.progress
    return np.array([(*clock, *costs) for costs in rounds.supply_costs().values()])


def _plan_in(arrays: Arrays) -> Plan:
    return msgspec.json.decode(str(arrays["plan"]), type=Plan)


def _training(out: Path, arrays: Arrays) -> Training:
    curve = pd.DataFrame(arrays["curve"], columns=_CURVE_COLUMNS).astype({"round": int})
    curve.insert(3, "rival", np.resize(_plan_in(arrays).against, len(curve)))
    return Training(out, curve)
