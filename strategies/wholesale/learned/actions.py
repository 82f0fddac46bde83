"""The orders that a policy's action stands for, in the simulator and on the server."""

import numpy as np
from numpy.typing import ArrayLike

from strategies.units import Floats
from strategies.wholesale.learned.network import (
    APART,
    PATIENT_ASK,
    PATIENT_BID,
    limit_at,
    lowest_position_mwh,
)
from strategies.wholesale.learned.weights import SHORT_LIMIT_MWH
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record

ACTIONS = "bid_position", "bid_limit", "ask_position", "ask_limit"
_REACH_MWH = 100.0


@helper
def _purchase_mwh(slot: Record, action: float) -> float:
    """Actions are squared, so that a noisy policy can still land close to its load."""
    lowest_mwh = lowest_position_mwh(slot, SHORT_LIMIT_MWH)
    aim_mwh: float = max(slot.load_mwh + _REACH_MWH * action * abs(action), lowest_mwh)
    position_mwh: float = slot.position_mwh
    return aim_mwh - position_mwh


@helper
def follow(action: Floats, slot: Record, decision: Record) -> None:
    mwh, limits = decision.mwh, decision.limits_per_mwh
    slot.bid_mwh = max(_purchase_mwh(slot, action[0]), 0.0)
    slot.offered_mwh = max(-_purchase_mwh(slot, action[2]), 0.0)
    mwh[PATIENT_BID], mwh[PATIENT_ASK] = slot.bid_mwh, -slot.offered_mwh
    limits[PATIENT_BID] = limit_at(slot, 1 + action[1])
    limits[PATIENT_ASK] = limit_at(slot, 1 + action[3])
    if slot.bid_mwh > 0:  # or the two would trade with each other
        limits[PATIENT_ASK] = max(limits[PATIENT_ASK], limits[PATIENT_BID] * APART)


def checked_actions(given: ArrayLike, *rows: int) -> Floats:
    """Clipped, and with a row for each action."""
    shape = (*rows, len(ACTIONS))
    wanted = f"{'actions are' if rows else 'an action is'} numbers in the shape {shape}"
    try:
        actions = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"{wanted}, not {given!r:.80}") from None
    if actions.shape != shape:
        raise ValueError(f"{wanted}, not {actions.shape}")
    if np.isnan(actions).any():
        place = np.argwhere(np.isnan(actions))[0].tolist()
        raise ValueError(f"{wanted}, but there is a NaN at {place}")
    return actions.clip(-1, 1).reshape(-1, len(ACTIONS))
