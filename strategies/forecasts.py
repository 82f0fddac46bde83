"""The forecasts that strategies act on."""

from collections.abc import Callable, Sequence
from dataclasses import FrozenInstanceError, dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from strategies.read_only import read_only
from strategies.units import Floats

PRICE_QUANTILES = np.array([0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.97])
VOLUME_QUANTILES = np.array([1 / 6, 1 / 2, 5 / 6])
VOLUME_SCENARIOS = (np.arange(8) + 0.5) / 8


@dataclass(frozen=True)
class LoadForecast:
    """Net use of our subscribers, by open timeslot."""

    mean_mwh: Floats
    error_mwh: float  # standard deviation of the last forecast before delivery
    system_mwh: Floats | None = None  # of all customers, whoever serves them, if the model can tell


@dataclass(frozen=True)
class Side:
    """What a patient order can get. Arrays are by open timeslot, then by lead less one."""

    chance: Floats  # that someone comes to trade at any price
    limits_per_mwh: Floats  # the rival limit to beat then, at PRICE_QUANTILES from easiest
    volumes_mwh: Floats  # what they bring, at VOLUME_QUANTILES
    price_per_limit: Floats  # the clearing price over the limit that sets it
    scenarios_mwh: Floats | None = None  # volumes again, at VOLUME_SCENARIOS, if the model can tell


@dataclass(frozen=True)
class AuctionOutlook:
    """Each remaining auction's two price peaks: dumps far below the generator, and its own ask."""

    ask_per_mwh: Floats  # by open timeslot and lead less one: buys any amount for certain
    bid_per_mwh: Floats  # the same: sells for certain
    dumps: Side  # for a buyer
    demand: Side  # for a seller
    shortfall_per_mwh: Floats  # by open timeslot: what missing energy will cost
    surplus_per_mwh: Floats  # and what spare energy will fetch; it may be negative
    foresight: float = 0.0  # from 0 to 1: how well each later auction will be known once it is next


class PriceForecast:
    mean_per_mwh: Floats
    """By open timeslot: the mean clearing price of its 24 auctions, weighted by volume."""
    _auctions: Callable[[], AuctionOutlook]

    def __init__(self, mean_per_mwh: Floats, auctions: Callable[[], AuctionOutlook]) -> None:
        vars(self).update(mean_per_mwh=read_only(mean_per_mwh), _auctions=auctions)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    @cached_property
    def auctions(self) -> AuctionOutlook:
        """Quantiles by lead. Only a strategy that asks for them pays for them."""
        return read_only(self._auctions())


def between_quantiles(known: Sequence[float] | Floats, wanted: Floats) -> Floats:
    """The matrix that takes values at some quantiles to others, as if piecewise normal."""
    points, goals = (
        [NormalDist().inv_cdf(share) for share in shares] for shares in (known, wanted)
    )
    matrix = np.zeros((len(points), len(goals)))
    for column, goal in enumerate(goals):
        below = int(np.clip(np.searchsorted(points, goal) - 1, 0, len(points) - 2))
        step = (goal - points[below]) / (points[below + 1] - points[below])
        matrix[below : below + 2, column] = 1 - step, step
    return matrix
