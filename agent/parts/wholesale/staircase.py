"""Finds the generator's offer in an order book, which does not say whose each ask is.

The generator offers a staircase of blocks, at prices that rise by an even step. Past a knee in its
supply curve the step doubles and the blocks shrink, and the block across the knee has a step of
its own. Brokers' asks, however large, do not fit that pattern.
"""

from collections.abc import Sequence
from typing import NamedTuple

_SAME_STEP_PER_MWH = 0.6  # each block's price has a noise of 0.1
_STEEPEST_KNEE_STEPS = 3.0
_WIDER_BEFORE_KNEE = 1.5
_MOST_SHRINKAGE = 1.2  # from one block to the next


class Ask(NamedTuple):
    mwh: float
    per_mwh: float


class Offer(NamedTuple):
    """All zero if the generator has sold out."""

    next_per_mwh: float  # where its staircase will start in the next auction
    block_mwh: float
    supply_left_mwh: float


def generator_offer(asks: Sequence[Ask], cleared_mwh: float, known_per_mwh: float) -> Offer:
    """`asks` are others', lowest first. Its price never falls below one that is known already."""
    blocks, is_at_knee = _blocks(asks, known_per_mwh - _SAME_STEP_PER_MWH)
    if len(blocks) < 3:
        return Offer(0.0, 0.0, 0.0)
    first, second, third = blocks[:3]
    if is_at_knee:
        slope = (third.per_mwh - second.per_mwh) / second.mwh
        price = max(first.per_mwh, second.per_mwh - slope * first.mwh)
    else:
        whole_mwh = second.mwh * min(second.mwh / third.mwh, _MOST_SHRINKAGE)
        sold_mwh = min(max(whole_mwh - first.mwh, 0.0), cleared_mwh)
        price = first.per_mwh + (second.per_mwh - first.per_mwh) * sold_mwh / (sold_mwh + first.mwh)
    return Offer(price, max(first.mwh, second.mwh), sum(block.mwh for block in blocks))


def _blocks(asks: Sequence[Ask], least_per_mwh: float) -> tuple[list[Ask], bool]:
    """Walks down from the highest even steps. Also says if the lowest block is across the knee."""
    top = len(asks) - 1
    while top > 1 and not _are_even(*asks[top - 2 : top + 1]):
        top -= 1
    if top < 2:
        return [], False
    blocks, knee = [asks[top]], None
    step = asks[top].per_mwh - asks[top - 1].per_mwh
    for ask in reversed(asks[:top]):
        rise, is_lowest = blocks[-1].per_mwh - ask.per_mwh, ask is asks[0]
        # Only the lowest ask can have been matched in part.
        may_be_cut = is_lowest and ask.per_mwh >= least_per_mwh
        is_wider = ask.mwh > _WIDER_BEFORE_KNEE * blocks[-1].mwh
        is_even = abs(rise - step) < _SAME_STEP_PER_MWH
        may_cross = step / 2 - _SAME_STEP_PER_MWH < rise < _STEEPEST_KNEE_STEPS * step
        if knee is None and may_cross and (is_wider or (may_be_cut and not is_even)):
            knee, step = ask, step / 2
        elif is_even and (may_be_cut or ask.mwh > 0.9 * blocks[-1].mwh):
            step += (rise - step) / 4  # at the top, where blocks cannot shrink, steps grow
        else:
            continue
        blocks.append(ask)
    return blocks[::-1], blocks[-1] is knee


def _are_even(low: Ask, middle: Ask, high: Ask) -> bool:
    lower, upper = middle.per_mwh - low.per_mwh, high.per_mwh - middle.per_mwh
    return abs(upper - lower) < _SAME_STEP_PER_MWH < lower and low.mwh > 0.9 * middle.mwh
