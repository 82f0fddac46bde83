"""Tariffs that answer the rivals', never below forecast cost, and that shave system peaks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from strategies.forecasts import LoadForecast, PriceForecast
from strategies.market import MarketView
from strategies.moves import Curtailment, RetailMove, Revocation
from strategies.retail import peaks
from strategies.retail.costs import Usage, recent_usage, supply_price_per_mwh
from strategies.retail.customer_choice import CustomerChoice
from strategies.tariffs import INTERRUPTIBLE_TYPES, Rate, Tariff
from strategies.units import DAY, Floats

_REVIEW_SLOTS = 12
_COST_MEMORY_SLOTS = 3 * DAY
_LEARNING_RATE = 0.35
_FARTHEST_LIKING = 0.12
_PRICES_PER_MWH = np.arange(10.0, 480.0, 5.0)
_DAILY_FEES = np.array([0.0, 0.3, 0.6, 1.0, 1.5, 2.0, 3.0])
_PEAK_HOURS = 6
_PEAK_DOUBT_MWH = 3.0
# By power type: how much dearer the peak hours are. That for households is a parameter.
_PEAK_PREMIUMS = {
    "INTERRUPTIBLE_CONSUMPTION": 0.0,
    "THERMAL_STORAGE_CONSUMPTION": 0.5,
    "ELECTRIC_VEHICLE": 0.5,
    "SOLAR_PRODUCTION": 0.0,
    "WIND_PRODUCTION": 0.0,
}


class CostPlus:
    """Keeps at most one tariff for each power type: the one with the highest expected profit."""

    def __init__(
        self,
        least_margin: float = 0.1,
        payback_days: float = 2.0,  # a new tariff must earn its fee back this soon
        peak_premium: float = 0.005,  # any more, and households shift their use erratically
    ) -> None:
        self._least_margin, self._payback_days = least_margin, payback_days
        self._peak_premiums = {"CONSUMPTION": peak_premium, **_PEAK_PREMIUMS}
        self._supply_per_mwh = 0.0
        self._slots_seen = 0
        self._liking: Floats = np.zeros(1)
        self._changed_at = 0

    def moves(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[RetailMove]:
        self._slots_seen += 1
        surprise = supply_price_per_mwh(prices, load) - self._supply_per_mwh
        self._supply_per_mwh += surprise / min(self._slots_seen, _COST_MEMORY_SLOTS)
        since_due = view.game.hour_of_week(view.timeslot) % _REVIEW_SLOTS
        due = self._slots_seen <= DAY or since_due < view.game.publication_hours
        if self._slots_seen == 1 or (due and view.publishes_next):
            yield from self._review(view)
        yield from _shave_peak(view, load)

    def _review(self, view: MarketView) -> Iterator[RetailMove]:
        usage = recent_usage(view, self._supply_per_mwh)
        offered = {tariff.terms.power_type: tariff.terms for tariff in view.own_tariffs}
        if offered and self._slots_seen > DAY:
            error = CustomerChoice(view, usage, self._liking).liking_error(
                list(offered.values()), view.subscribers
            )
            learnt = self._liking + _LEARNING_RATE * error
            self._liking = learnt.clip(-_FARTHEST_LIKING, _FARTHEST_LIKING)
        choice = CustomerChoice(view, usage, self._liking)
        fee = -view.game.rule_of("publication_fee")
        for power_type, premium in self._peak_premiums.items():
            others = [terms for kind, terms in offered.items() if kind != power_type]
            shape = _shape(power_type, premium, usage)
            best = _best_tariff(choice, others, shape, usage, self._least_margin)
            current = offered.get(power_type)
            gain = choice.daily_profit([*others, best] if best else others)
            gain -= choice.daily_profit(list(offered.values()))
            if gain * self._payback_days > fee or (
                current and _sells_below_cost(choice, others, current)
            ):
                own = view.own_tariffs
                yield from (Revocation(old.id) for old in own if old.terms.power_type == power_type)
                offered.pop(power_type, None)
                if best and (current or gain > 0):
                    offered[power_type] = best
                    yield best


class TimeOfUse(CostPlus):
    """Presses households off the peaks too: lower capacity fees, for a load harder to forecast."""

    def __init__(
        self, least_margin: float = 0.1, payback_days: float = 2.0, peak_premium: float = 0.15
    ) -> None:
        super().__init__(least_margin, payback_days, peak_premium)


def _shape(power_type: str, premium: float, usage: Usage) -> Tariff:
    """The tariff's form at a price of 1: dearer in the hours that cause capacity fees."""
    curtailment = 1.0 if power_type in INTERRUPTIBLE_TYPES else 0.0
    if not premium:
        return Tariff(power_type, (Rate(1.0, max_curtailment=curtailment),))
    by_hour = np.bincount(usage.hours_of_week % DAY, usage.capacity_per_mwh, DAY)
    first = int(np.argmax(sum(np.roll(by_hour, -hour) for hour in range(_PEAK_HOURS))))
    last = (first + _PEAK_HOURS - 1) % DAY
    off_peak = Rate(1.0, (last + 1) % DAY, (first - 1) % DAY, max_curtailment=curtailment)
    return Tariff(
        power_type, (off_peak, Rate(1 + premium, first, last, max_curtailment=curtailment))
    )


def _best_tariff(
    choice: CustomerChoice, others: list[Tariff], shape: Tariff, usage: Usage, least_margin: float
) -> Tariff | None:
    prices, fees = (grid.ravel() for grid in np.meshgrid(_PRICES_PER_MWH, _DAILY_FEES))
    bills = np.outer(prices, choice.bills(shape)) + usage.days * fees[:, None]
    profits, margins = choice.outcomes(others, shape, bills)
    best = np.argmax(np.where(margins >= least_margin, profits, -np.inf))
    if margins[best] < least_margin or profits[best] <= choice.daily_profit(others):
        return None
    rates = tuple(
        replace(rate, price_per_mwh=rate.price_per_mwh * float(prices[best]))
        for rate in shape.rates
    )
    return replace(shape, rates=rates, daily_fee=float(fees[best]))


def _sells_below_cost(choice: CustomerChoice, others: list[Tariff], tariff: Tariff) -> bool:
    return bool(choice.outcomes(others, tariff, choice.bills(tariff))[1] < 0)


def _shave_peak(view: MarketView, load: LoadForecast) -> Iterator[Curtailment]:
    """A curtailment acts in the slot after its own, so the slot to watch is the second open one."""
    if load.system_mwh is None:
        return
    coming_mwh = load.system_mwh[1:5]
    # What is put off comes back within hours, so it must not land on a higher peak.
    if coming_mwh[0] + _PEAK_DOUBT_MWH >= max(peaks.peak_level_mwh(view), coming_mwh.max()):
        for tariff in view.own_tariffs:
            if any(rate.max_curtailment for rate in tariff.terms.rates):
                yield Curtailment(tariff.id, view.timeslot + 1, 1.0)
