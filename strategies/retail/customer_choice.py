"""How customers choose: a logit of each tariff's bill, relative to the default broker's."""

from collections.abc import Sequence

import numpy as np

from strategies.market import DEFAULT_BROKER, MarketView
from strategies.retail.costs import Usage
from strategies.tariffs import PublishedTariff, Tariff, produces
from strategies.units import Floats

SHARPNESS = 33.0  # of the server's typical customer
FARTHEST_UTILITY = 7.0  # the server caps it there
_CURTAILMENT_DISLIKE = 0.06
_DEFAULT_CONSUMER_PER_MWH = 500.0
_DEFAULT_PRODUCER_PER_MWH = 10.0


def default_bills(usage: Usage, tariffs: Sequence[PublishedTariff] = ()) -> Floats:
    """What a member of each customer would have paid the default broker.

    Its prices are those in `tariffs`, or else the official ones.
    """
    prices = {"CONSUMPTION": _DEFAULT_CONSUMER_PER_MWH, "PRODUCTION": _DEFAULT_PRODUCER_PER_MWH}
    for tariff in tariffs:
        if tariff.broker == DEFAULT_BROKER:
            prices[tariff.terms.power_type] = tariff.terms.rates[0].price_per_mwh
    net_mwh = usage.member_mwh.sum(axis=0)
    bills: Floats = net_mwh * np.where(net_mwh > 0, prices["CONSUMPTION"], prices["PRODUCTION"])
    return bills


class CustomerChoice:
    """Shares and profit for a set of our tariffs, against the rivals' tariffs of the moment.

    `liking` is each customer's utility for us beyond the bill, as learnt from its past choices.
    """

    def __init__(self, view: MarketView, usage: Usage, liking: Floats) -> None:
        self._usage = usage
        self._liking = liking
        self._types = [customer.power_type for customer in view.game.customers]
        self._populations = np.array([customer.population for customer in view.game.customers])
        self._default_bills = default_bills(usage, view.tariffs)
        self._scales = np.maximum(np.abs(self._default_bills), 1.0)
        self._rival_pull = np.ones(len(self._types))  # the default tariff's own
        for tariff in view.rival_tariffs:
            if tariff.broker != DEFAULT_BROKER:
                self._rival_pull += self._pull(tariff.terms, self.bills(tariff.terms), 0.0)

    def bills(self, tariff: Tariff) -> Floats:
        """What a member would have paid; negative for a producer."""
        fees = tariff.daily_fee * self._usage.days - tariff.signup_bonus
        return tariff.charges(self._usage.hours_of_week, self._usage.member_mwh) + fees

    def shares(self, ours: Sequence[Tariff]) -> Floats:
        pull, _ = self._totals(ours)
        return pull / (pull + self._rival_pull)

    def outcomes(
        self, ours: Sequence[Tariff], like: Tariff, bills: Floats
    ) -> tuple[Floats, Floats]:
        """For each row of `bills`, as one more tariff `like` this: our daily profit in all, and
        that tariff's own margin as a share of its cost."""
        pull, earnings = self._totals(ours)
        extra_pull = self._pull(like, bills, self._liking)
        members = self._populations / (self._rival_pull + pull + extra_pull)
        extra_earnings = extra_pull * (bills - self._usage.member_cost)
        profit = (members * (earnings + extra_earnings)).sum(axis=-1) / self._usage.days
        cost = (members * extra_pull * np.abs(self._usage.member_cost)).sum(axis=-1)
        return profit, (members * extra_earnings).sum(axis=-1) / np.maximum(cost, 1e-9)

    def daily_profit(self, ours: Sequence[Tariff]) -> float:
        pull, earnings = self._totals(ours)
        return float(self._populations @ (earnings / (self._rival_pull + pull))) / self._usage.days

    def liking_error(self, ours: Sequence[Tariff], subscribers: Floats) -> Floats:
        """The change of `liking` that would explain the shares that we really have."""
        expected = self.shares(ours).clip(0.03, 0.97)
        seen = (subscribers / self._populations).clip(0.03, 0.97)
        log_odds: Floats = np.log(seen / (1 - seen) * (1 - expected) / expected)
        return log_odds / SHARPNESS

    def _totals(self, ours: Sequence[Tariff]) -> tuple[Floats, Floats]:
        total_pull, earnings = np.zeros((2, len(self._types)))
        for tariff in ours:
            bills = self.bills(tariff)
            pull = self._pull(tariff, bills, self._liking)
            total_pull += pull
            earnings += pull * (bills - self._usage.member_cost)
        return total_pull, earnings

    def _pull(self, tariff: Tariff, bills: Floats, liking: Floats | float) -> Floats:
        utility = (self._default_bills - bills) / self._scales + liking
        if not produces(tariff.power_type) and any(rate.max_curtailment for rate in tariff.rates):
            utility -= _CURTAILMENT_DISLIKE
        is_open = [tariff.is_open_to(power_type) for power_type in self._types]
        pull: Floats = is_open * np.exp(SHARPNESS * utility.clip(-1, FARTHEST_UTILITY))
        return pull
