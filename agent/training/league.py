"""Who the bidder trains against, and the loss that a match gives it."""

from collections.abc import Sequence

import numpy as np

from agent.simulator.auction import MOST_BROKERS
from agent.simulator.episodes import SLOTS
from agent.simulator.market import MATCH
from agent.simulator.rivals import EMPTY
from strategies.units import Floats, Integers
from wavetac_numba.records import Records, blank

SELF = "self"
# How often each kind of rival is met. Any other, such as a user's file, has the last weight.
_WEIGHTS = {"ladder": 8.0, "random": 6.0, "paper": 1.0, SELF: 5.0}
DEFAULT_RIVALS = tuple(_WEIGHTS)
_CHANCES_BY_SIZE = {2: 0.8, 3: 0.1, 4: 0.03, 5: 0.04, 6: 0.01, 7: 0.02}
# Games are scored against the other brokers, so what a rival loses counts for something too.
_RIVALS_WEIGHT = 0.25
_QUIET_MWH = 40.0
# A surplus counts for nothing, so that training finds no profit in an imbalance. A shortfall costs
# this share of the full price, since on the server customers' storage covers some of it.
_SHORTFALL_SHARE = 0.75
# Two like networks outbid each other by a hair, which makes their matches far noisier.
_NETWORKS_WEIGHT = 0.3


def draw_sizes(count: int, random: np.random.Generator) -> Integers:
    return random.choice(list(_CHANCES_BY_SIZE), count, p=list(_CHANCES_BY_SIZE.values()))


def draw_matches(
    sizes: Integers,
    rivals: Sequence[tuple[str, Integers]],
    count: int,
    random: np.random.Generator,
) -> Records:
    """Each kind of rival comes with the bidders that it stands for. The first seat is left open."""
    matches = blank(MATCH, count)
    matches.episode = random.integers(len(sizes), size=count)
    matches.brokers = sizes[matches.episode]
    weights = np.array([_WEIGHTS.get(name, _WEIGHTS[SELF]) for name, _ in rivals])
    counts = np.array([len(seats) for _, seats in rivals])
    chances = (weights / counts / weights.sum()).repeat(counts)
    bidders = np.concatenate([seats for _, seats in rivals])
    seats = random.choice(bidders, matches.seats.shape, p=chances)
    matches.seats = np.where(np.arange(MOST_BROKERS) < matches.brokers[:, None], seats, EMPTY)
    return matches


def stakes_of(episodes: Records) -> Floats:
    """About how much money an episode's auctions move, so that heat does not swamp the rest."""
    settings, demand_mwh = episodes.settings, episodes.demand_mwh
    sold_mwh, knee_mwh = demand_mwh.mean(axis=(1, 2)), settings.knee_mwh
    steeper = (settings.knee_slope - 1) * (sold_mwh**2 - knee_mwh**2).clip(0)
    per_mwh = settings.constant + settings.quadratic * (sold_mwh**2 + steeper)
    revised_mwh = np.abs(np.diff(demand_mwh, axis=2)).sum(axis=2).mean(axis=1)
    stakes: Floats = SLOTS * per_mwh * (_QUIET_MWH + revised_mwh / 2)
    return stakes


def losses_of(matches: Records, stakes: Floats) -> Floats:
    """Of the first seat."""
    money = matches.wholesale + _SHORTFALL_SHARE * matches.shortfalls
    own, rivals = money[:, 0], money[:, 1:].sum(axis=1) / (matches.brokers - 1)
    weights = np.where((matches.seats[:, 1:] >= 0).any(axis=1), _NETWORKS_WEIGHT, 1.0)
    losses: Floats = weights * (_RIVALS_WEIGHT * rivals - own) / stakes[matches.episode]
    return losses
