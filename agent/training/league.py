"""Who the bidder trains against, and the loss that a match gives it."""

from collections.abc import Sequence

import numpy as np

from agent.simulator.auction import MOST_BROKERS
from agent.simulator.episodes import SLOTS
from agent.simulator.market import MATCH
from agent.simulator.rivals import RIVALS
from strategies.units import Floats, Integers
from wavetac_numba.records import Records, blank

SELF = "self"
DEFAULT_RIVALS = (*RIVALS, SELF)
COPY = -1  # in a match that is drawn: a seat that the scout takes too
_SELF_WEIGHT = 8.0  # a trained file is met as often
_CHANCES_BY_SIZE = {2: 0.64, 3: 0.14, 4: 0.05, 5: 0.13, 6: 0.02, 7: 0.02}
# Where the scout plays beside copies of itself, it feels what its bids cost them.
_MIRRORED_SHARE, _COPY_CHANCE = 0.2, 0.6
# Games are scored against the other brokers, so what a rival loses counts for something too.
_RIVALS_WEIGHT = 0.3
_QUIET_MWH = 40.0
# Two like networks outbid each other by a hair, which makes their matches far noisier.
_NETWORKS_WEIGHT = 0.6


def draw_sizes(count: int, random: np.random.Generator) -> Integers:
    return random.choice(list(_CHANCES_BY_SIZE), count, p=list(_CHANCES_BY_SIZE.values()))


def draw_matches(
    sizes: Integers,
    rivals: Sequence[tuple[str, Integers]],
    count: int,
    random: np.random.Generator,
) -> Records:
    """Each kind of rival comes with the bidders that it stands for. The first seat is a COPY."""
    matches = blank(MATCH, count)
    matches.episode = random.integers(len(sizes), size=count)
    matches.brokers = sizes[matches.episode]
    weights = np.array(
        [RIVALS[name].weight if name in RIVALS else _SELF_WEIGHT for name, _ in rivals]
    )
    counts = np.array([len(seats) for _, seats in rivals])
    chances = (weights / counts / weights.sum()).repeat(counts)
    bidders = np.concatenate([seats for _, seats in rivals])
    matches.seats = random.choice(bidders, matches.seats.shape, p=chances)
    if SELF in dict(rivals):
        is_mirrored = random.random((count, 1)) < _MIRRORED_SHARE
        matches.seats[is_mirrored & (random.random(matches.seats.shape) < _COPY_CHANCE)] = COPY
    matches.seats[:, 0] = COPY
    return matches


def stakes_of(episodes: Records) -> Floats:
    """About how much money an episode's auctions move, so that heat does not swamp the rest."""
    settings, demand_mwh = episodes.settings, episodes.demand_mwh
    sold_mwh = demand_mwh.mean(axis=(1, 2)) + episodes.use_mwh.sum(axis=1)
    steeper = (settings.knee_slope - 1) * (sold_mwh**2 - settings.knee_mwh**2).clip(0)
    per_mwh = settings.constant + settings.linear * sold_mwh
    per_mwh += settings.quadratic * (sold_mwh**2 + steeper)
    revised_mwh = np.abs(np.diff(demand_mwh, axis=2)).sum(axis=2).mean(axis=1)
    # A first auction sells a whole block at its lowest price, which pays if the blocks are large.
    block_gain = settings.has_big_buyer * settings.step_per_mwh * _QUIET_MWH
    stakes: Floats = SLOTS * (per_mwh * (_QUIET_MWH + revised_mwh / 2) + block_gain)
    return stakes


def losses_of(matches: Records, stakes: Floats) -> Floats:
    """Of the first seat's bidder, in all the seats that it has."""
    money = matches.wholesale + matches.strict_balancing
    is_seated = np.arange(MOST_BROKERS) < matches.brokers[:, None]
    is_own = is_seated & (matches.seats == matches.seats[:, :1])
    is_rival = is_seated & ~is_own
    own, rivals = ((money * seats).sum(1) / seats.sum(1).clip(1) for seats in (is_own, is_rival))
    weights = np.where((is_rival & (matches.seats >= 0)).any(axis=1), _NETWORKS_WEIGHT, 1.0)
    losses: Floats = weights * (_RIVALS_WEIGHT * rivals - own) / stakes[matches.episode]
    return losses
