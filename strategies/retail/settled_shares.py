"""Where customers settle among everyone's tariffs, and what we then earn."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from strategies.market import DEFAULT_BROKER, MarketView
from strategies.retail.costs import Usage
from strategies.retail.customer_choice import (
    FARTHEST_UTILITY,
    SHARPNESS,
    default_bills,
)
from strategies.tariffs import INTERRUPTIBLE_TYPES, STORAGE_TYPES, Tariff
from strategies.units import DAY, Floats

MOST_TARIFFS = 5  # customers look at this many of a broker's newest, for each power type
_SMALLEST_LOAD_SHARE = 0.003  # smaller customers are left out, for speed
_LOYALTY = 2.1  # a member's own tariff pulls this many times harder than an equal one
_FARTHEST_LOG_PULL = 100.0
_OPENING_MARGIN = 0.5
_CURTAILMENT_DISLIKE = 0.1
_TIER_DISLIKE = 0.02
_REGULATED_SHARE = 0.08  # of its use, what a storage customer expects to be regulated each way
_BONUS_DAYS = 4  # customers spread a signup bonus over this long
_SIGNUP_FEES_A_DAY = 28  # and resent a signup fee as if it were due this often
_CONTRACT_HOURS = 14 * DAY


class SettledShares:
    """A logit choice, repeated until the shares stop moving, against the rivals' present tariffs.

    A tariff's pull is its weight in the logit. `liking` is each customer's utility for us beyond
    the bill, as learnt from its past choices.
    """

    def __init__(self, view: MarketView, usage: Usage, liking: Floats) -> None:
        populations = np.array([customer.population for customer in view.game.customers])
        sizes = populations * np.abs(usage.member_mwh).sum(axis=0)
        self._kept = kept = np.flatnonzero(sizes > _SMALLEST_LOAD_SHARE * sizes.sum())
        self._usage = replace(
            usage, member_mwh=usage.member_mwh[:, kept], member_cost=usage.member_cost[kept]
        )
        self._game = view.game
        self._types = [view.game.customers[index].power_type for index in kept]
        self._populations, self._liking = populations[kept], liking[kept]
        self._default_bills = default_bills(self._usage, view.tariffs)
        rivals = [self._utility(tariff, self._bills(tariff)) for tariff in _rivals_in_sight(view)]
        if view.timeslot <= view.game.first_timeslot:
            rivals.append(self._unseen_rival())
        utilities = np.array([np.zeros(len(kept)), *rivals])  # the default tariff's is 0
        self._best_rival = utilities.max(axis=0)
        pulls = self._pull(utilities)
        self._rival_sums = np.array([pulls.sum(axis=0), (pulls**2).sum(axis=0)])
        self._known: dict[int, tuple[Tariff, Floats]] = {}  # by id(): hashing 24 rates is slow

    def shares(self, ours: Sequence[Tariff]) -> Floats:
        """Our share of each customer; NaN for those left out."""
        sums = self._sums(ours)
        shares = np.full(len(self._game.customers), np.nan)
        shares[self._kept] = self._settled(sums, sums[:2])
        return shares

    def daily_profit(self, ours: Sequence[Tariff]) -> float:
        return float(self._daily_profit(self._sums(ours)))

    def daily_profits(
        self, ours: Sequence[Tariff], shape: Tariff, count: int, prices: Floats, fees: Floats
    ) -> Floats:
        """With `count` more tariffs of about this shape, at each pair of price and daily fee."""
        added = self._tariff_sums(shape, prices[:, None], fees[:, None])
        return self._daily_profit(self._sums(ours)[:, None] + count * added)

    def _unseen_rival(self) -> Floats:
        """The utility to expect of opening tariffs, which are published together with ours."""
        cost = self._usage.member_cost
        return self._saving(cost + _OPENING_MARGIN * np.abs(cost))

    def _daily_profit(self, sums: Floats) -> Floats:
        profit: Floats = self._settled(sums, sums[2:]) @ self._populations / self._usage.days
        return profit

    def _settled(self, sums: Floats, weighted: Floats) -> Floats:
        """A tariff's share is in proportion to pull x (all pulls + (loyalty - 1) x pull)."""
        pull, squares = sums[0] + self._rival_sums[0], sums[1] + self._rival_sums[1]
        ours = pull * weighted[0] + (_LOYALTY - 1) * weighted[1]
        settled: Floats = ours / (pull**2 + (_LOYALTY - 1) * squares)
        return settled

    def _sums(self, ours: Sequence[Tariff]) -> Floats:
        for tariff in ours:
            if id(tariff) not in self._known:
                self._known[id(tariff)] = tariff, self._tariff_sums(tariff)
        nothing = np.zeros((4, len(self._types)))
        return sum((self._known[id(tariff)][1] for tariff in ours), nothing)

    def _tariff_sums(
        self, tariff: Tariff, scale: Floats | float = 1.0, extra_fee: Floats | float = 0.0
    ) -> Floats:
        """One of ours: its pull and the square of that, then both times the margin on a member."""
        bills = self._bills(tariff, scale) + extra_fee * self._usage.days
        pull = self._pull(self._utility(tariff, bills, scale) + self._liking)
        margins = bills - self._usage.member_cost
        if tariff.regulation:  # curtailing it in peaks saves about its share of the capacity fees
            margins = margins + self._usage.capacity_per_mwh @ self._usage.member_mwh
        return np.array([pull, pull**2, pull * margins, pull**2 * margins])

    def _bills(self, tariff: Tariff, scale: Floats | float = 1.0) -> Floats:
        charges = tariff.charges(self._usage.hours_of_week, self._usage.member_mwh)
        return scale * charges + tariff.daily_fee * self._usage.days

    def _pull(self, utility: Floats) -> Floats:
        log_pull: Floats = SHARPNESS * (utility - self._best_rival)
        return np.exp(np.minimum(log_pull, _FARTHEST_LOG_PULL))

    def _utility(self, tariff: Tariff, bills: Floats, scale: Floats | float = 1.0) -> Floats:
        felt = bills + _daily_burden(tariff) * self._usage.days
        if tariff.regulation:
            stores = np.isin(self._types, list(STORAGE_TYPES))
            regulated_mwh = _REGULATED_SHARE * stores * self._usage.member_mwh.sum(axis=0)
            up, down = tariff.regulation.up_price_per_mwh, tariff.regulation.down_price_per_mwh
            felt = felt - regulated_mwh * self._regulation_worth(scale * up, scale * down)
        utility = self._saving(felt)
        if tariff.power_type in INTERRUPTIBLE_TYPES and any(
            r.max_curtailment for r in tariff.rates
        ):
            utility -= _CURTAILMENT_DISLIKE * (np.array(self._types) != "ELECTRIC_VEHICLE")
        utility -= _TIER_DISLIKE * (len(tariff.tiers_mwh) > 1)
        return np.where([tariff.is_open_to(kind) for kind in self._types], utility, -np.inf)

    def _saving(self, bills: Floats) -> Floats:
        """On the default tariff, as a share of its bill."""
        saving = (self._default_bills - bills) / np.abs(self._default_bills).clip(1)
        # Producers reach the point from which the server counts only its logarithm.
        excess = saving - FARTHEST_UTILITY
        damped: Floats = FARTHEST_UTILITY + np.log10(excess.clip(1e-9))
        return np.where(excess > 0, damped, saving)

    def _regulation_worth(self, up: Floats | float, down: Floats | float) -> Floats:
        """Customers discount a price at which they do not expect to be regulated."""
        rule, market = self._game.rule_of, self._game.boot_price_per_mwh
        up_odds = rule("up_regulation_slope") * (rule("up_regulation_half") - up / market)
        down_odds = rule("down_regulation_slope") * (
            rule("down_regulation_half") - 2 + down / market
        )
        worth: Floats = up * _logistic(up_odds) - down * _logistic(down_odds)
        return worth


def _logistic(log_odds: Floats | float) -> Floats:
    chance: Floats = (1 + np.tanh(np.divide(log_odds, 2))) / 2
    return chance


def _rivals_in_sight(view: MarketView) -> Iterator[Tariff]:
    seen: Counter[tuple[str, str]] = Counter()
    for tariff in reversed(view.rival_tariffs):
        kind = tariff.broker, tariff.terms.power_type
        seen[kind] += 1
        if tariff.broker != DEFAULT_BROKER and seen[kind] <= MOST_TARIFFS:
            yield tariff.terms


def _daily_burden(tariff: Tariff) -> float:
    """One-off payments, as the daily fee that customers think equal to them."""
    bonus = tariff.signup_bonus
    burden = -bonus / _BONUS_DAYS if bonus > 0 else -bonus * _SIGNUP_FEES_A_DAY
    if tariff.min_duration_hours > DAY:
        burden += tariff.withdrawal_fee * tariff.min_duration_hours / _CONTRACT_HOURS / _BONUS_DAYS
    return burden
