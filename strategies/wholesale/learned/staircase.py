"""Finds the generator's offer in an order book, which does not say whose each ask is.

The generator offers a staircase of blocks, at prices that rise by an even step. Past a knee in its
supply curve the step doubles and the blocks shrink, and the block across the knee has a step of
its own. Brokers' asks do not fit that pattern.
"""

from collections.abc import Sequence
from typing import NamedTuple

_SAME_STEP_PER_MWH = 0.8  # each block's price has a noise of 0.1
_DOUBT_PER_MWH = 2.5  # of a price that is known from an earlier book
_STEEPEST_KNEE_STEPS = 3.0
# How much wider than the next a block can be.
_NARROWEST, _USUAL_WIDEST, _WIDEST_PAST_KNEE, _WIDEST = 0.9, 1.2, 1.4, 2.5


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
    asks = [ask for ask in asks if ask.per_mwh >= known_per_mwh - _DOUBT_PER_MWH]
    blocks, is_at_knee = _blocks(asks)
    if len(blocks) < 3:
        return Offer(0.0, 0.0, 0.0)
    first, second, third = blocks[:3]
    slope = (third.per_mwh - second.per_mwh) / second.mwh
    if known_per_mwh and first.per_mwh > known_per_mwh + slope * (cleared_mwh + 3 * second.mwh):
        # No sale explains such a rise, so a broker's ask has led the walk astray.
        return Offer(known_per_mwh, second.mwh, sum(ask.mwh for ask in asks))
    if is_at_knee:
        price = max(first.per_mwh, second.per_mwh - slope * first.mwh)
    else:
        whole_mwh = second.mwh * min(second.mwh / third.mwh, _USUAL_WIDEST)
        sold_mwh = min(max(whole_mwh - first.mwh, 0.0), cleared_mwh)
        price = first.per_mwh + (second.per_mwh - first.per_mwh) * sold_mwh / (sold_mwh + first.mwh)
    return Offer(price, max(first.mwh, second.mwh), sum(block.mwh for block in blocks))


def _blocks(asks: list[Ask]) -> tuple[list[Ask], bool]:
    """Walks down from the highest even steps. Also says if the lowest block is across the knee."""
    top = len(asks) - 1
    while top > 1 and not _are_even(*asks[top - 2 : top + 1]):
        top -= 1
    if top < 2:
        return [], False
    step = (asks[top].per_mwh - asks[top - 2].per_mwh) / 2
    upper, step = _even_steps(asks, asks[top], step, _WIDEST_PAST_KNEE)
    for ask in reversed(asks):
        rise = upper[0].per_mwh - ask.per_mwh
        may_cross = step / 2 - _SAME_STEP_PER_MWH < rise < _STEEPEST_KNEE_STEPS * step
        if may_cross and (ask.mwh > _WIDEST_PAST_KNEE * upper[0].mwh or ask is asks[0]):
            lower, _ = _even_steps(asks, ask, step / 2, _WIDEST)
            if len(lower) > 1 or not _is_passed_over(asks, ask, upper[0]):
                return lower + upper, len(lower) == 1
    return upper, False


def _even_steps(
    asks: list[Ask], highest: Ask, step: float, widest: float
) -> tuple[list[Ask], float]:
    """Lowest first, and their last step. Only the book's lowest ask can be matched in part."""
    blocks = [highest]
    for ask in reversed(asks):
        rise, width = blocks[-1].per_mwh - ask.per_mwh, ask.mwh / blocks[-1].mwh
        fits = width < widest and (width > _NARROWEST or ask is asks[0])
        if fits and rise > 0 and abs(rise - step) < _SAME_STEP_PER_MWH:
            step += (rise - step) / 4  # at the top, where blocks cannot shrink, steps grow
            blocks.append(ask)
    return blocks[::-1], step


def _is_passed_over(asks: list[Ask], ask: Ask, above: Ask) -> bool:
    """Whether a wider ask lies below it, which is likelier to be the generator's."""
    return any(
        other.per_mwh < ask.per_mwh and other.mwh > max(ask.mwh, 2 * above.mwh) for other in asks
    )


def _are_even(low: Ask, middle: Ask, high: Ask) -> bool:
    lower, upper = middle.per_mwh - low.per_mwh, high.per_mwh - middle.per_mwh
    is_alike = _NARROWEST < low.mwh / middle.mwh < _WIDEST_PAST_KNEE
    return is_alike and abs(upper - lower) < _SAME_STEP_PER_MWH < lower
