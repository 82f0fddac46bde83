"""The server's generator (`CpGenco`), big buyer (`MisoBuyer`) and small buyer (`Buyer`)."""

import math

from agent.simulator.auction import (
    ASKS,
    BIDS,
    BIG_BUYER,
    GENERATOR,
    MARKET,
    MOST_ORDERS,
    SMALL_BUYER,
    post,
)
from agent.simulator.chance import normal, uniform
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record


@helper
def _rise_per_mwh(settings: Record, sold_mwh: float) -> float:
    rise: float = (settings.quadratic * sold_mwh + settings.linear) * sold_mwh
    return rise


@helper
def generator_per_mwh(settings: Record, sold_mwh: float) -> float:
    rise, knee = _rise_per_mwh(settings, sold_mwh), _rise_per_mwh(settings, settings.knee_mwh)
    price: float = settings.constant + rise + (settings.knee_slope - 1) * max(rise - knee, 0.0)
    return price


@helper
def opening_block_per_mwh(settings: Record, mwh: float) -> float:
    """About the price of the block in which a first auction of this volume ends."""
    step: float = settings.step_per_mwh
    below: float = math.floor(_rise_per_mwh(settings, mwh) / step) * step
    price: float = settings.constant + below
    if below < _rise_per_mwh(settings, settings.knee_mwh):
        return price
    return max(generator_per_mwh(settings, mwh) - step, price)


@helper
def block_slope(settings: Record, sold_mwh: float) -> float:
    slope: float = 2 * settings.quadratic * sold_mwh + settings.linear
    return slope * (1 if sold_mwh < settings.knee_mwh else settings.knee_slope)


@helper
def block_mwh(settings: Record, sold_mwh: float) -> float:
    """What the generator offers at one price: as much as raises its curve by a step."""
    step = settings.step_per_mwh * (1 if sold_mwh < settings.knee_mwh else 2 / settings.knee_slope)
    a, b = settings.quadratic, settings.linear
    end_mwh = (math.sqrt(b * b + 4 * a * (_rise_per_mwh(settings, sold_mwh) + step)) - b) / (2 * a)
    mwh: float = max(end_mwh - sold_mwh, settings.least_block_mwh)
    return mwh


@helper
def _wanted_mwh(book: Record, per_mwh: float) -> float:
    wanted_mwh = 0.0
    for place in range(book.counts[BIDS]):
        if book.ranks[BIDS, place] + per_mwh > 0:
            break
        wanted_mwh += book.mwh[BIDS, place]
    return wanted_mwh


@helper
def post_generator(book: Record, settings: Record, capacity_mwh: float, key: int) -> None:
    """It goes last, so as to post only the blocks that the bids could reach."""
    first_mwh = sold_mwh = -book.positions_mwh[GENERATOR]
    while sold_mwh < capacity_mwh and book.counts[ASKS] < MOST_ORDERS:
        price = generator_per_mwh(settings, sold_mwh)
        price += settings.price_noise_per_mwh * normal(key, book.counts[ASKS])
        is_last = book.counts[ASKS] == MOST_ORDERS - 1
        mwh = capacity_mwh - sold_mwh if is_last else block_mwh(settings, sold_mwh)
        post(book, settings, GENERATOR, -mwh, price)
        sold_mwh += max(mwh, settings.smallest_order_mwh)
        if sold_mwh - first_mwh > _wanted_mwh(book, price):
            return


@helper
def post_buyers(book: Record, settings: Record, big_buyer_mwh: float, key: int) -> None:
    post(book, settings, BIG_BUYER, big_buyer_mwh, MARKET)
    limit = -settings.small_buyer_per_mwh * math.log(uniform(key, 0))
    post(book, settings, SMALL_BUYER, settings.small_buyer_money / limit, limit)
