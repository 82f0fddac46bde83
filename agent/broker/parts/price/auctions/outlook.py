"""Turns the networks' outputs into the outlook that a bidder reads."""

import numpy as np

from agent.broker.parts.price.auctions.inputs import LATER_COLUMNS, LATER_SLOTS, AuctionInputs
from agent.broker.parts.price.auctions.outcomes import AUCTION_TARGETS, LIMIT_SHARES, VOLUME_SHARES
from agent.broker.parts.price.balancing import balancing_prices
from forecaster.heads import HeadBank
from strategies import AuctionOutlook, MarketView, Side
from strategies.forecasts import (
    PRICE_QUANTILES,
    VOLUME_QUANTILES,
    VOLUME_SCENARIOS,
    between_quantiles,
)
from strategies.units import OPEN_SLOTS, Floats

_OUTCOMES = np.array([target.outcome for target in AUCTION_TARGETS])
_TO_LIMITS = between_quantiles(LIMIT_SHARES, PRICE_QUANTILES)
_TO_VOLUMES = between_quantiles(VOLUME_SHARES, VOLUME_QUANTILES)
_TO_SCENARIOS = between_quantiles(VOLUME_SHARES, VOLUME_SCENARIOS)
_UNDER_THE_GENERATOR = 0.97  # a higher bid might meet its ask
_LOWEST_ASK_SHARE = 0.5
# By the time of a later auction the big buyer's order will be known, and most of what rivals do.
_FORESIGHT = 0.8


def auction_outlook(
    view: MarketView, inputs: AuctionInputs, upcoming: Floats, later: HeadBank
) -> AuctionOutlook:
    # Cells of auctions that are past repeat the next one's.
    outputs = np.repeat(upcoming[:, None, :], OPEN_SLOTS, axis=1)
    outputs[LATER_SLOTS, LATER_COLUMNS] = later.predict(inputs.later)

    def forecast(outcome: str) -> Floats:
        return outputs[..., outcome == _OUTCOMES]

    def side(name: str, limits_per_mwh: Floats, price_per_limit: float) -> Side:
        volumes = np.sort(forecast(f"{name}_volume"))
        return Side(
            forecast(name)[..., 0],
            limits_per_mwh,
            np.exp(volumes @ _TO_VOLUMES),
            np.full((OPEN_SLOTS, OPEN_SLOTS), price_per_limit),
            np.exp(volumes @ _TO_SCENARIOS),
        )

    levels = inputs.expected.ask_per_mwh[:, None, None]
    asks = levels * forecast("ask").clip(_LOWEST_ASK_SHARE)
    bids = levels * np.sort(forecast("dump_limit")) @ _TO_LIMITS
    rival_asks = -levels * np.sort(-forecast("demand_limit")) @ _TO_LIMITS
    markup = 1 + view.game.market_order_margin
    highest_bids = np.minimum(_UNDER_THE_GENERATOR * asks, markup * levels)
    return AuctionOutlook(
        asks[..., 0],
        np.minimum(levels * forecast("bid"), _UNDER_THE_GENERATOR * levels)[..., 0],
        side("dump", np.minimum(bids, highest_bids), 1 / markup),
        side("demand", rival_asks, markup),
        *balancing_prices(view, np.minimum(asks, markup * levels)[:, 0, 0]),
        foresight=_FORESIGHT,
    )
