"""Plays an episode: each delivery slot's 24 auctions in turn, and then its balancing."""

from collections.abc import Sequence

import numpy as np

from agent.simulator.auction import (
    ASKS,
    BIDS,
    BIG_BUYER,
    BOOK,
    GENERATOR,
    MOST_BROKERS,
    TRADERS,
    best_left,
    clear,
    open_book,
    post,
)
from agent.simulator.balancing import balancing_per_mwh, shortfall_per_mwh
from agent.simulator.chance import normal, stream, uniform
from agent.simulator.episodes import SLOTS
from agent.simulator.forecasts import brief, open_forecast
from agent.simulator.rivals import LEARNER, SCRIPTED, Turn, bid_by_script
from agent.simulator.traders import (
    block_mwh,
    block_slope,
    generator_per_mwh,
    post_buyers,
    post_generator,
)
from strategies.units import OPEN_SLOTS
from strategies.wholesale.learned.memory import (
    AUCTION,
    HABITS,
    SLOT,
    TRENDS,
    forget,
    forget_habits,
    remember,
)
from strategies.wholesale.learned.network import DECISION, ORDER_COUNT, decide
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record, Records, blank, record_type

_BY_SEAT, _BY_LEAD = (np.float64, MOST_BROKERS), (np.float64, OPEN_SLOTS)
# Who plays which episode, and what came of it. Money is positive when received.
MATCH = record_type(
    episode=np.int64,
    brokers=np.int64,
    seats=(np.int64, MOST_BROKERS),  # each a scripted bidder, or the index of a network
    wholesale=_BY_SEAT,
    balancing=_BY_SEAT,
    strict_balancing=_BY_SEAT,  # if a shortfall had its full price, and a surplus never paid off
    energy_mwh=_BY_SEAT,
    cleared_mwh=_BY_LEAD,
    cleared_money=_BY_LEAD,
)
TRADES = record_type(
    *("lowest_per_mwh", "highest_per_mwh", "mwh", "money"),  # of the slot so far
    *("day_ahead_per_mwh", "constant_per_mwh", "learnt"),  # the price model's
)
# What one thread works in.
DESK = record_type(
    trades=TRADES,
    book=BOOK,
    auction=AUCTION,
    slots=(SLOT, MOST_BROKERS),
    trends=(TRENDS, MOST_BROKERS * OPEN_SLOTS),
    habits=(HABITS, MOST_BROKERS),
    decisions=(DECISION, MOST_BROKERS),
)

_GENERATOR_LUCK, _BUYERS_LUCK, _READING_LUCK = range(MOST_BROKERS, MOST_BROKERS + 3)
_READING_ERROR_PER_MWH = 0.15  # of the generator's next ask, as read from a real order book
_COARSE_READING_ERROR = 0.5  # the most, as a share, after a purchase deep into one huge block
_COARSE_STEP_PER_MWH = 15.0
_SURPLUS_SHARE = 0.9  # of the slot's lowest price


def line_up(seats: Sequence[int], episodes: int) -> Records:
    """A match of the same bidders in each episode."""
    matches = blank(MATCH, episodes)
    matches.episode, matches.brokers = np.arange(episodes), len(seats)
    matches.seats[:, : len(seats)] = seats
    return matches


def check_seats(matches: Records, networks: Records) -> None:
    """Compiled code would take an unknown seat for some other bidder."""
    seats = matches.seats[np.arange(MOST_BROKERS) < matches.brokers[:, None]]
    if unknown := set(seats.tolist()) - {*SCRIPTED.values(), *range(len(networks))}:
        raise ValueError(f"seat code {min(unknown)} is neither a scripted bidder nor a network")


@helper
def auction_key(episode: Record, hour: int, lead: int) -> int:
    return stream(episode.key, hour * OPEN_SLOTS + lead)


@helper
def _bid(desk: Record, episode: Record, networks: Records, bidder: int, seat: int, key: int) -> int:
    """Returns how many of its decision's orders to post."""
    slot, decision = desk.slots[seat], desk.decisions[seat]
    trends = desk.trends[seat * OPEN_SLOTS + int(slot.lead) - 1]
    if bidder < LEARNER:
        turn = Turn(slot, trends, decision, desk.book.fills_mwh[seat], key, episode.key)
        return bid_by_script(bidder, turn)
    if bidder != LEARNER:
        decide(networks[bidder], slot, trends, desk.habits[seat], decision)
    return ORDER_COUNT


@helper
def _announce(desk: Record, episode: Record, match: Record, hour: int, lead: int, key: int) -> None:
    """Tells the brokers what they would read from the auction's result and its order book."""
    book, auction, settings = desk.book, desk.auction, episode.settings
    sold_mwh = -book.positions_mwh[GENERATOR]
    auction.price_per_mwh, auction.cleared_mwh = book.price_per_mwh, book.cleared_mwh
    auction.generator_per_mwh = auction.block_mwh = auction.slope = auction.supply_left_mwh = 0.0
    left_mwh, block = episode.capacity_mwh[hour, lead - 1] - sold_mwh, block_mwh(settings, sold_mwh)
    is_coarse = settings.step_per_mwh > _COARSE_STEP_PER_MWH
    if left_mwh > (1 if is_coarse else 2) * block:
        price = generator_per_mwh(settings, sold_mwh)
        if is_coarse:
            depth = min(-book.fills_mwh[GENERATOR] / block, 1.0)
            price *= 1 + _COARSE_READING_ERROR * depth * uniform(key, 1)
        auction.generator_per_mwh = price + _READING_ERROR_PER_MWH * normal(key, 0)
        auction.block_mwh, auction.supply_left_mwh = block, left_mwh
        auction.slope = block_slope(settings, sold_mwh + block)
    for seat in range(match.brokers):
        auction.own_mwh = book.fills_mwh[seat]
        auction.rival_bid_per_mwh = best_left(book, BIDS, seat, MOST_BROKERS - 1)
        auction.rival_ask_per_mwh = best_left(book, ASKS, seat, GENERATOR)
        trends = desk.trends[seat * OPEN_SLOTS + lead - 1]
        remember(desk.slots[seat], trends, desk.habits[seat], auction)


@helper
def _book_trades(desk: Record, match: Record, lead: int) -> None:
    trades, price, mwh = desk.trades, desk.book.price_per_mwh, desk.book.cleared_mwh
    if mwh > 0:
        is_first = trades.mwh == 0
        trades.lowest_per_mwh = price if is_first else min(trades.lowest_per_mwh, price)
        trades.highest_per_mwh = price if is_first else max(trades.highest_per_mwh, price)
        trades.mwh += mwh
        trades.money += mwh * price
        match.cleared_mwh[lead - 1] += mwh
        match.cleared_money[lead - 1] += mwh * price
        for seat in range(match.brokers):
            match.wholesale[seat] -= desk.book.fills_mwh[seat] * price


@helper
def hold_auction(
    desk: Record, episode: Record, networks: Records, match: Record, hour: int, lead: int
) -> None:
    book, settings, key = desk.book, episode.settings, auction_key(episode, hour, lead)
    open_book(book)
    wanted_mwh = episode.demand_mwh[hour, lead - 1] - book.positions_mwh[BIG_BUYER]
    post_buyers(book, settings, wanted_mwh, stream(key, _BUYERS_LUCK))
    for seat in range(match.brokers):
        luck, decision = stream(key, seat), desk.decisions[seat]
        bidder = match.seats[seat]
        if bidder != LEARNER:  # which was briefed before it decided
            reads_forecasts = bidder >= 0 and networks[bidder].reads_forecasts != 0
            brief(desk, episode, seat, hour, lead, key, reads_forecasts)
        for order in range(_bid(desk, episode, networks, bidder, seat, luck)):
            post(book, settings, seat, decision.mwh[order], decision.limits_per_mwh[order])
    post_generator(
        book, settings, episode.capacity_mwh[hour, lead - 1], stream(key, _GENERATOR_LUCK)
    )
    clear(book, settings, lead)
    _book_trades(desk, match, lead)
    _announce(desk, episode, match, hour, lead, stream(key, _READING_LUCK))


@helper
def settle(desk: Record, episode: Record, match: Record, hour: int) -> None:
    settings, positions_mwh = episode.settings, desk.book.positions_mwh
    system_mwh = 0.0
    for seat in range(match.brokers):
        system_mwh += positions_mwh[seat] - episode.loads_mwh[hour, seat]
    lowest, highest = desk.trades.lowest_per_mwh, desk.trades.highest_per_mwh
    price = balancing_per_mwh(settings, system_mwh, lowest, highest)
    full_price = shortfall_per_mwh(settings, highest)
    least_price = min(price, _SURPLUS_SHARE * lowest)
    for seat in range(match.brokers):
        surplus_mwh = positions_mwh[seat] - episode.loads_mwh[hour, seat]
        match.balancing[seat] += surplus_mwh * price
        match.strict_balancing[seat] += surplus_mwh * (
            least_price if surplus_mwh > 0 else full_price
        )
        match.energy_mwh[seat] += episode.loads_mwh[hour, seat]


@helper
def begin_slot(desk: Record, episode: Record, hour: int) -> None:
    open_forecast(desk.trades, episode, hour)
    for trader in range(TRADERS):
        desk.book.positions_mwh[trader] = 0.0
    desk.trades.mwh = desk.trades.money = 0.0
    desk.trades.lowest_per_mwh = desk.trades.highest_per_mwh = episode.settings.untraded_per_mwh


@helper
def play(desk: Record, episode: Record, networks: Records, match: Record) -> None:
    """Adds to the match's totals."""
    for seat in range(match.brokers):
        forget_habits(desk.habits[seat])
        for column in range(OPEN_SLOTS):
            forget(desk.trends[seat * OPEN_SLOTS + column])
    for hour in range(SLOTS):
        begin_slot(desk, episode, hour)
        for lead in range(OPEN_SLOTS, 0, -1):
            hold_auction(desk, episode, networks, match, hour, lead)
        settle(desk, episode, match, hour)
