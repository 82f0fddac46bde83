"""`wavetac/Wholesale-v0`: the learner places the orders. See docs/real-environments.md."""

from collections.abc import Iterator

import numpy as np

from agent.workbench.rl.environment import ENERGY_SCALE_MWH, PRICE_SCALE, BrokerEnv, Controls
from strategies import LoadForecast, MarketView, Order, PriceForecast
from strategies.units import OPEN_SLOTS, Floats

_WIDEST_FACTOR = 4.0  # between a limit and the forecast price
_LOWEST_PRICE_PER_MWH = 1.0


class Bidder(Controls):
    role = "wholesale"
    action_size = 2 * OPEN_SLOTS
    observation_size = 1 + 6 * OPEN_SLOTS

    def observe(self, view: MarketView, prices: PriceForecast, load: LoadForecast) -> Floats:
        history = view.history
        latest = view.open_timeslots[:-1], np.arange(1, OPEN_SLOTS)  # the last slot has had none
        auctions = (
            history.cleared_price_per_mwh,
            history.rival_ask_per_mwh,
            history.rival_bid_per_mwh,
        )
        return np.concatenate(
            [
                [history.imbalance_mwh[view.timeslot] / ENERGY_SCALE_MWH],
                load.mean_mwh / ENERGY_SCALE_MWH,
                view.positions_mwh / ENERGY_SCALE_MWH,
                prices.mean_per_mwh / PRICE_SCALE,
                *(np.append(table[latest], 0) / PRICE_SCALE for table in auctions),
            ]
        )

    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Order]:
        covers, keenness = self.action.reshape(2, OPEN_SLOTS)
        needs_mwh = load.mean_mwh + covers * np.abs(load.mean_mwh) - view.positions_mwh
        factors = _WIDEST_FACTOR ** (keenness * np.sign(needs_mwh))
        limits = factors * prices.mean_per_mwh.clip(_LOWEST_PRICE_PER_MWH)
        for timeslot, mwh, limit in zip(view.open_timeslots, needs_mwh, limits, strict=True):
            if abs(mwh) >= view.game.smallest_order_mwh:
                yield Order(timeslot, mwh, limit)


class WholesaleEnv(BrokerEnv):
    __doc__ = BrokerEnv.__doc__
    controls = Bidder
