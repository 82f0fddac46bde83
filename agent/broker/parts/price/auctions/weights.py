"""The trained networks that ship with wavetac. `scripts/train_auctions.py` remakes them."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from agent.broker.parts.price.auctions.outcomes import TARGETS
from forecaster.heads import HeadBank, Method

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")

Banks = dict[str, HeadBank]  # by horizon


def load_banks(method: Method) -> Banks:
    with np.load(WEIGHTS_FILE) as arrays:
        banks = {}
        for horizon, targets in TARGETS.items():
            prefix = f"{method}/{horizon}/"
            state = {k.removeprefix(prefix): arrays[k] for k in arrays if k.startswith(prefix)}
            banks[horizon] = HeadBank.from_state([target.loss for target in targets], state)
        return banks


def save_banks(banks: Mapping[Method, Banks]) -> None:
    arrays = {
        f"{method}/{horizon}/{name}": array.astype(np.float32)
        for method, by_horizon in banks.items()
        for horizon, bank in by_horizon.items()
        for name, array in bank.state().items()
    }
    np.savez_compressed(WEIGHTS_FILE, allow_pickle=False, **arrays)
