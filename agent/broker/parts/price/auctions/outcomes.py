"""What is forecast of an auction, and what each of those quantities turned out to be."""

from typing import NamedTuple

import numpy as np

from forecaster.heads import Loss
from strategies import History
from strategies.moves import SMALLEST_ORDER_MWH
from strategies.units import Floats, Integers

VOLUME_SHARES = (0.1, 0.5, 0.8, 0.95)
LIMIT_SHARES = (0.1, 0.4, 0.7, 0.97)
# What a MWh costs when the generator has none left, as a share of its last ask: about a shortfall.
SOLD_OUT_SHARE = 2.5
_HIGHEST_LIMIT_SHARE = 2.0


class Outcomes(NamedTuple):
    """By auction; NaN where there is none. Prices are shares of the level that was expected."""

    dump: Floats  # 1 if someone sold at any price, or below all our rivals' bids
    demand: Floats  # 1 if someone bought at the sellers' price
    dump_volume: Floats  # logarithm of MWh
    demand_volume: Floats
    dump_limit: Floats  # the best rival bid that the dump did not reach
    demand_limit: Floats  # the best rival ask that the demand did not reach
    ask: Floats  # the generator's
    bid: Floats  # the best of the rivals'
    mean: Floats  # the timeslot's, once delivered, over its mean as it was expected


class Target(NamedTuple):
    outcome: str
    loss: Loss


AUCTION_TARGETS = (
    Target("dump", Loss("log")),
    Target("demand", Loss("log")),
    *(Target("dump_volume", Loss("pinball", share)) for share in VOLUME_SHARES),
    *(Target("demand_volume", Loss("pinball", share)) for share in VOLUME_SHARES),
    *(Target("dump_limit", Loss("pinball", share)) for share in LIMIT_SHARES),
    *(Target("demand_limit", Loss("pinball", 1 - share)) for share in LIMIT_SHARES),
    Target("ask", Loss("squared")),
    Target("bid", Loss("pinball", 0.25)),
)
TARGETS = {
    "next": (*AUCTION_TARGETS, Target("mean", Loss("pinball", 0.5))),
    "later": AUCTION_TARGETS,
}


class Expected(NamedTuple):
    """By auction: what its outcomes are measured against."""

    ask_per_mwh: Floats
    mean_per_mwh: Floats


def outcomes(
    history: History,
    now: int,
    auctions: tuple[Integers, Integers],
    expected: Expected,
    big_buyer_mwh: Floats | None = None,
) -> Outcomes:
    """A bid of ours that reaches the generator hides any smaller dump.

    There `big_buyer_mwh` stands in for what happened. Without it, such auctions are left out.
    """
    cleared_mwh, own_mwh = history.cleared_mwh[auctions], history.own_mwh[auctions]
    held = np.where(np.isfinite(cleared_mwh), 1.0, np.nan)
    bought = history.sellers_were_left[auctions] == 1
    others_mwh = np.where(bought, cleared_mwh - own_mwh.clip(0), -cleared_mwh - own_mwh.clip(max=0))
    asks = history.deep_ask_per_mwh[auctions]
    hidden = history.own_bid_per_mwh[auctions] >= asks
    others_mwh = np.where(hidden, np.nan if big_buyer_mwh is None else big_buyer_mwh, others_mwh)
    known = np.where(np.isfinite(others_mwh), held, np.nan)
    dumped, wanted = others_mwh <= -SMALLEST_ORDER_MWH, others_mwh >= SMALLEST_ORDER_MWH
    volumes = np.log(np.abs(others_mwh).clip(SMALLEST_ORDER_MWH))

    def share(prices: Floats, if_none: float) -> Floats:
        shares = np.nan_to_num(prices / expected.ask_per_mwh, nan=if_none)
        return np.asarray(held * shares.clip(0, _HIGHEST_LIMIT_SHARE))

    bids = share(history.rival_bid_per_mwh[auctions], 0.0)
    rival_asks = share(history.rival_ask_per_mwh[auctions], 1.0)
    # The generator's last block has no successor to tell it by, and may be all but gone.
    ask = np.where(np.isfinite(asks), share(asks, 1.0), held * SOLD_OUT_SHARE)
    means = np.where(auctions[0] <= now, history.mean_price_per_mwh[auctions[0]], np.nan)
    return Outcomes(
        dump=known * dumped,
        demand=known * wanted,
        dump_volume=np.where(dumped, held * volumes, np.nan),
        demand_volume=np.where(wanted, held * volumes, np.nan),
        dump_limit=np.where(dumped, bids, np.nan),
        demand_limit=np.where(wanted & ~hidden, rival_asks, np.nan),
        ask=ask,
        bid=bids,
        mean=(means / expected.mean_per_mwh).clip(0, _HIGHEST_LIMIT_SHARE),
    )
