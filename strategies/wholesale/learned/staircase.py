"""Finds the generator's offer in an order book, which does not say whose each ask is.

The generator offers a staircase of blocks, at prices that rise by an even step. Past a knee in its
supply curve the step doubles and the blocks shrink, and the block across the knee has a step of
its own. Brokers' asks do not fit that pattern.

`asks` are others', with a row of MWh and price for each, lowest first. Blocks are lists of rows.
"""

from typing import NamedTuple

from strategies.units import Floats
from wavetac_numba.compiling import cached

_SAME_STEP_PER_MWH = 0.8  # each block's price has a noise of 0.1
_DOUBT_PER_MWH = 2.5  # of a price that is known from an earlier book
_STEEPEST_KNEE_STEPS = 3.0
# How much wider than the next a block can be.
_NARROWEST, _USUAL_WIDEST, _WIDEST_PAST_KNEE, _WIDEST = 0.9, 1.2, 1.4, 2.5
_COARSE_MWH, _COARSE_STEP_PER_MWH = 90.0, 15.0
_MWH, _PRICE = range(2)


class Offer(NamedTuple):
    """All zero if the generator has sold out."""

    next_per_mwh: float  # where its staircase will start in the next auction
    block_mwh: float
    slope: float  # by how much its price rises with each MWh
    supply_left_mwh: float


@cached
def generator_offer(asks: Floats, cleared_mwh: float, known_per_mwh: float) -> Offer:
    """Its price never falls below one that is known already."""
    asks = asks[asks[:, _PRICE] >= known_per_mwh - _DOUBT_PER_MWH]
    blocks, is_at_knee = _blocks(asks)
    if len(blocks) < 3:
        return Offer(0.0, 0.0, 0.0, 0.0)
    (first_mwh, first), (second_mwh, second) = asks[blocks[0]], asks[blocks[1]]
    third_mwh, third = asks[blocks[2]]
    slope = (third - second) / second_mwh
    if known_per_mwh and first > known_per_mwh + slope * (cleared_mwh + 3 * second_mwh):
        # No sale explains such a rise, so a broker's ask has led the walk astray.
        return Offer(known_per_mwh, second_mwh, slope, asks[:, _MWH].sum())
    if is_at_knee:
        price = max(first, second - slope * first_mwh)
    else:
        whole_mwh = second_mwh * min(second_mwh / third_mwh, _USUAL_WIDEST)
        sold_mwh = min(max(whole_mwh - first_mwh, 0.0), cleared_mwh)
        price = first + (second - first) * sold_mwh / (sold_mwh + first_mwh)
    return Offer(price, max(first_mwh, second_mwh), slope, _total_mwh(asks, blocks))


@cached
def coarse_offer(asks: Floats, bought_mwh: float) -> Offer:
    """For a staircase of a few huge blocks, too few to show an even step. Else all zero."""
    blocks = [len(asks) - 1]
    if len(asks) < 2 or asks[-1, _MWH] < _COARSE_MWH:
        return Offer(0.0, 0.0, 0.0, 0.0)
    for row in range(len(asks) - 2, -1, -1):
        whole_mwh = asks[row, _MWH] + (bought_mwh if row == 0 else 0.0)
        rise = asks[blocks[0], _PRICE] - asks[row, _PRICE]
        if whole_mwh > _NARROWEST * asks[blocks[0], _MWH] and rise > _COARSE_STEP_PER_MWH:
            blocks.insert(0, row)
    (first_mwh, first), second = asks[blocks[0]], asks[blocks[min(1, len(blocks) - 1)], _PRICE]
    if len(blocks) < 2 or first <= 0:
        return Offer(0.0, 0.0, 0.0, 0.0)
    whole_mwh = first_mwh + (bought_mwh if blocks[0] == 0 else 0.0)
    price = first * (second / first) ** (1 - first_mwh / whole_mwh)
    return Offer(price, whole_mwh, (second - first) / whole_mwh, _total_mwh(asks, blocks))


@cached
def _total_mwh(asks: Floats, blocks: list[int]) -> float:
    total_mwh = 0.0
    for row in blocks:
        total_mwh += asks[row, _MWH]
    return total_mwh


@cached
def _blocks(asks: Floats) -> tuple[list[int], bool]:
    """Walks down from the highest even steps. Also says if the lowest block is across the knee."""
    top = len(asks) - 1
    while top > 1 and not _are_even(asks, top):
        top -= 1
    if top < 2:
        return [top][:0], False
    step = (asks[top, _PRICE] - asks[top - 2, _PRICE]) / 2
    upper, step = _even_steps(asks, top, step, _WIDEST_PAST_KNEE)
    above_mwh, above = asks[upper[0]]
    for row in range(len(asks) - 1, -1, -1):
        rise = above - asks[row, _PRICE]
        may_cross = step / 2 - _SAME_STEP_PER_MWH < rise < _STEEPEST_KNEE_STEPS * step
        if may_cross and (asks[row, _MWH] > _WIDEST_PAST_KNEE * above_mwh or row == 0):
            lower, _ = _even_steps(asks, row, step / 2, _WIDEST)
            if len(lower) > 1 or not _is_passed_over(asks, row, above_mwh):
                return lower + upper, len(lower) == 1
    return upper, False


@cached
def _even_steps(asks: Floats, highest: int, step: float, widest: float) -> tuple[list[int], float]:
    """Lowest first, and their last step. Only the book's lowest ask can be matched in part."""
    blocks = [highest]
    for row in range(len(asks) - 1, -1, -1):
        rise = asks[blocks[-1], _PRICE] - asks[row, _PRICE]
        width = asks[row, _MWH] / asks[blocks[-1], _MWH]
        fits = width < widest and (width > _NARROWEST or row == 0)
        if fits and rise > 0 and abs(rise - step) < _SAME_STEP_PER_MWH:
            step += (rise - step) / 4  # at the top, where blocks cannot shrink, steps grow
            blocks.append(row)
    return blocks[::-1], step


@cached
def _is_passed_over(asks: Floats, row: int, above_mwh: float) -> bool:
    """Whether a wider ask lies below it, which is likelier to be the generator's."""
    is_lower = asks[:, _PRICE] < asks[row, _PRICE]
    return bool((is_lower & (asks[:, _MWH] > max(asks[row, _MWH], 2 * above_mwh))).any())


@cached
def _are_even(asks: Floats, top: int) -> bool:
    """Of the three asks up to `top`."""
    lower = asks[top - 1, _PRICE] - asks[top - 2, _PRICE]
    upper = asks[top, _PRICE] - asks[top - 1, _PRICE]
    is_alike = _NARROWEST < asks[top - 2, _MWH] / asks[top - 1, _MWH] < _WIDEST_PAST_KNEE
    return bool(is_alike and abs(upper - lower) < _SAME_STEP_PER_MWH < lower)
