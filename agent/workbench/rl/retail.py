"""`wavetac/Retail-v0`: the learner sets the tariffs. See docs/real-environments.md."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from agent.workbench.rl.environment import ENERGY_SCALE_MWH, PRICE_SCALE, BrokerEnv, Controls
from strategies import LoadForecast, MarketView, PriceForecast, Rate, RetailMove, Revocation, Tariff
from strategies.tariffs import consumes, produces
from strategies.units import Floats

# What an action's -1 and 1 stand for.
_CONSUMERS_PAY_PER_MWH = (40, 360)
_EVENING_PREMIUM = (0, 0.5)
_PRODUCERS_GET_PER_MWH = (0, 80)
_EVENING = 17, 20


class Pricer(Controls):
    role = "retail"
    action_size = 4
    observation_size = 12

    def observe(self, view: MarketView, prices: PriceForecast, load: LoadForecast) -> Floats:
        own = {tariff.terms.power_type: tariff.terms for tariff in view.own_tariffs}
        rivals = [tariff.terms for tariff in view.rival_tariffs]
        cheapest = min(
            (t for t in rivals if t.power_type == "CONSUMPTION"), key=_mean, default=None
        )
        best_paid = max((t for t in rivals if produces(t.power_type)), key=_mean, default=None)
        tariffs = own.get("CONSUMPTION"), own.get("PRODUCTION"), cheapest, best_paid
        populations = np.array([customer.population for customer in view.game.customers])
        kinds = [[test(c.power_type) for c in view.game.customers] for test in (consumes, produces)]
        hours_waited = view.game.hours_since_publication(view.timeslot) + 1
        return np.array(
            [
                *(_mean(tariff) / PRICE_SCALE for tariff in tariffs),
                0 if cheapest is None else cheapest.daily_fee,
                *(view.subscribers[kind].sum() / max(populations[kind].sum(), 1) for kind in kinds),
                prices.mean_per_mwh.mean() / PRICE_SCALE,
                load.mean_mwh.mean() / ENERGY_SCALE_MWH,
                view.history.system_load_mwh[view.timeslot] / ENERGY_SCALE_MWH,
                view.history.weather[view.open_timeslots, 0].mean() / 20,
                hours_waited / view.game.publication_hours,
            ]
        )

    def moves(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[RetailMove]:
        """Only just before a publication, so that no fee is paid for a tariff that nobody sees."""
        if not view.publishes_next:
            return
        ranges = _CONSUMERS_PAY_PER_MWH, _EVENING_PREMIUM, _PRODUCERS_GET_PER_MWH
        price, premium, payment = (
            float(np.interp(value, (-1, 1), ends))
            for value, ends in zip(self.action[:3], ranges, strict=True)
        )
        rates = Rate(price), Rate(price * (1 + premium), *_EVENING)
        for tariff in (Tariff("CONSUMPTION", rates), Tariff("PRODUCTION", (Rate(payment),))):
            old = tuple(t.id for t in view.own_tariffs if t.terms.power_type == tariff.power_type)
            if not old or self.action[3] > 0:
                yield replace(tariff, supersedes=old)
                yield from map(Revocation, old)


def _mean(tariff: Tariff | None) -> float:
    return 0.0 if tariff is None else float(tariff.prices_by_hour_of_week().mean())


class RetailEnv(BrokerEnv):
    __doc__ = BrokerEnv.__doc__
    controls = Pricer
