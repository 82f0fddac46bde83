"""The forecasts that strategies act on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strategies.units import Floats

PRICE_QUANTILES = np.array([0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.97])
VOLUME_QUANTILES = np.array([1 / 6, 1 / 2, 5 / 6])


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


@dataclass(frozen=True)
class AuctionOutlook:
    """Each remaining auction's two price peaks: dumps far below the generator, and its own ask."""

    ask_per_mwh: Floats  # by open timeslot and lead less one: buys any amount for certain
    bid_per_mwh: Floats  # the same: sells for certain
    dumps: Side  # for a buyer
    demand: Side  # for a seller
    shortfall_per_mwh: Floats  # by open timeslot: what missing energy will cost
    surplus_per_mwh: Floats  # and what spare energy will fetch; it may be negative


class PriceForecast:
    def __init__(self, mean_per_mwh: Floats, auctions: Callable[[], AuctionOutlook]) -> None:
        self.mean_per_mwh = mean_per_mwh
        """By open timeslot: the mean clearing price of its 24 auctions, weighted by volume."""
        self._auctions = auctions

    @cached_property
    def auctions(self) -> AuctionOutlook:
        """Quantiles by lead. Only a strategy that asks for them pays for them."""
        return self._auctions()
