"""A menu of tariffs that flattens the system's load, priced for the most profit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from strategies.forecasts import LoadForecast, PriceForecast
from strategies.market import MarketView
from strategies.moves import Curtailment, RetailMove, Revocation
from strategies.retail import peaks
from strategies.retail.costs import energy_prices_per_mwh, recent_usage
from strategies.retail.settled_shares import SettledShares
from strategies.retail.shapes import priced, shapes_by_power_type
from strategies.tariffs import Rate, Regulation, Tariff
from strategies.units import DAY, Floats

_SHORTEST_LIFE_DAYS = 0.5
_MOST_SAVED_PER_MWH = 15.0  # by dumps: when energy is dear, what they bring can be sold again
_COST_FADING = 1 / 12  # at each review: a memory of three days
_IMBALANCE_SHARE = 0.05  # of the load, what is paid for at the price of a shortfall
_PEAK_DOUBT_MWH = 10.0  # a missed peak costs a hundred times more than a needless curtailment
_SETTLING = 0.15  # how far shares move at each review towards where they will settle
_LEARNING_RATE = 0.012
_LIKING_FADING = 0.02
_FARTHEST_LIKING = 0.1
_PRICES_PER_MWH = np.geomspace(10, 600, 50)
_DAILY_FEES = np.array([0.0, 0.4, 0.8, 1.2, 1.6, 2.2, 3.0])
_FINER_PRICES = np.linspace(0.92, 1.08, 17)
_FINER_FEES = np.linspace(-0.3, 0.3, 7)


@dataclass(frozen=True)
class _Plan:
    """For one power type: keep the newest of our tariffs, and publish more at one price."""

    kept: int
    added: int = 0
    price_per_mwh: float = 0.0
    daily_fee: float = 0.0


class Menu:
    """Before each publication, changes each power type's tariffs as best repays the fees."""

    def __init__(
        self,
        peak_weight: float = 0.7,  # of a customer's capacity fees: our rates lower the peaks
        production_value: float = 0.7,  # as a share of the energy's price: production is erratic
        longest_life_days: float = 5.0,  # the most that a tariff is expected to last
    ) -> None:
        self._peak_weight, self._production_value = peak_weight, production_value
        self._longest_life_days = longest_life_days
        self._shapes: dict[str, list[Tariff]] = {}  # the next one to publish comes first
        self._changed_at: dict[str, int] = {}
        self._supply_per_mwh = np.zeros(DAY)
        self._liking = self._expected_shares = np.zeros(0)

    def moves(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[RetailMove]:
        opening = not self._shapes
        if opening:
            self._shapes = shapes_by_power_type(view)
            self._liking, self._expected_shares = np.zeros((2, len(view.game.customers)))
            self._supply_per_mwh = _supply_by_hour(view, prices, load)
        if opening or view.publishes_next:
            yield from _battery_tariff(view)  # again, if the first came too late to be sent
            yield from self._review(view, _supply_by_hour(view, prices, load))
        yield from self._shave_peak(view, load)

    def _review(self, view: MarketView, supply_per_mwh: Floats) -> Iterator[RetailMove]:
        self._supply_per_mwh += _COST_FADING * (supply_per_mwh - self._supply_per_mwh)
        # Dearer energy is believed at once, and cheaper energy only as it lasts.
        rise = max(0.0, float(np.mean(supply_per_mwh - self._supply_per_mwh)))
        usage = recent_usage(
            view, self._supply_per_mwh + rise, self._peak_weight, self._production_value
        )
        self._learn_liking(view)
        market = SettledShares(view, usage, self._liking)
        offered = [tariff.terms for tariff in view.own_tariffs]
        for power_type, shapes in self._shapes.items():
            own = [old for old in view.own_tariffs if old.terms.power_type == power_type]
            # However few customers we expect on a tariff below cost, it must go.
            present = [old for old in own if market.daily_profit([old.terms]) >= 0]
            others = [terms for terms in offered if terms.power_type != power_type]
            plan = self._best_plan(view, market, others, [old.terms for old in present], shapes)
            kept = present[len(present) - plan.kept :]
            if kept != own or plan.added:
                self._changed_at[power_type] = view.timeslot
            added = [priced(s, plan.price_per_mwh, plan.daily_fee) for s in shapes[: plan.added]]
            shapes[:] = shapes[plan.added :] + shapes[: plan.added]
            yield from (Revocation(old.id) for old in own if old not in kept)
            yield from added
            offered = [*others, *(old.terms for old in kept), *added]
        settled = np.nan_to_num(market.shares(offered))
        self._expected_shares += _SETTLING * (settled - self._expected_shares)

    def _learn_liking(self, view: MarketView) -> None:
        shares = view.subscribers / [customer.population for customer in view.game.customers]
        liking = (1 - _LIKING_FADING) * self._liking
        liking += _LEARNING_RATE * (shares - self._expected_shares)
        self._liking = liking.clip(-_FARTHEST_LIKING, _FARTHEST_LIKING)

    def _best_plan(
        self,
        view: MarketView,
        market: SettledShares,
        others: list[Tariff],
        present: list[Tariff],
        shapes: list[Tariff],
    ) -> _Plan:
        publication_fee = -view.game.rule_of("publication_fee")
        revocation_fee = -view.game.rule_of("revocation_fee")
        # Tariffs are expected to last about as long as the last ones did, so a price war is slow.
        changed_at = self._changed_at.get(shapes[0].power_type, view.game.first_timeslot)
        days = min(
            _SHORTEST_LIFE_DAYS + (view.timeslot - changed_at) / DAY, self._longest_life_days
        )
        worth = {}
        for added in range(len(shapes) + 1):
            for kept in sorted({0, min(len(present), len(shapes) - added)}, reverse=True):
                ours = [*others, *present[len(present) - kept :]]
                if added:
                    profit, *terms = _best_terms(market, ours, shapes[0], added)
                else:
                    profit, terms = market.daily_profit(ours), []
                fees = added * publication_fee + (len(present) - kept) * revocation_fee
                worth[_Plan(kept, added, *terms)] = days * profit - fees
        return max(worth, key=worth.__getitem__)

    def _shave_peak(self, view: MarketView, load: LoadForecast) -> Iterator[Curtailment]:
        """A curtailment acts in the slot after its own, which is the second open one."""
        if load.system_mwh is None:
            return
        coming_mwh = load.system_mwh[1:4]
        feared_mwh = np.fmax(coming_mwh[0], view.history.system_load_mwh[view.timeslot])
        if feared_mwh + _PEAK_DOUBT_MWH < peaks.level_to_beat_mwh(view):
            return
        # Cold stores catch up within hours, so theirs must be the highest of those hours.
        power_types = ["ELECTRIC_VEHICLE"]
        if coming_mwh.argmax() == 0:
            power_types.append("THERMAL_STORAGE_CONSUMPTION")
        for tariff in view.own_tariffs:
            if tariff.terms.power_type in power_types:
                yield Curtailment(tariff.id, view.timeslot + 1, 1.0)


def _supply_by_hour(view: MarketView, prices: PriceForecast, load: LoadForecast) -> Floats:
    """What a MWh for our customers will cost in each hour of the day, imbalance included."""
    energy = energy_prices_per_mwh(prices, load).clip(prices.mean_per_mwh - _MOST_SAVED_PER_MWH)
    costs = np.empty(DAY)
    costs[view.game.hour_of_week(view.open_timeslots) % DAY] = (
        energy + _IMBALANCE_SHARE * prices.auctions.shortfall_per_mwh
    )
    return costs


def _best_terms(
    market: SettledShares, ours: list[Tariff], shape: Tariff, count: int
) -> tuple[float, float, float]:
    """The daily profit, price and daily fee of the best point of a grid, then of a finer one."""

    def best_of(prices: Floats, fees: Floats) -> tuple[float, float, float]:
        prices, fees = np.repeat(prices, len(fees)), np.tile(fees, len(prices))
        profits = market.daily_profits(ours, shape, count, prices, fees)
        best = profits.argmax()
        return float(profits[best]), float(prices[best]), float(fees[best])

    _, price, fee = best_of(_PRICES_PER_MWH, _DAILY_FEES)
    return best_of(price * _FINER_PRICES, (fee + _FINER_FEES).clip(0).round(2))


def _battery_tariff(view: MarketView) -> Iterator[Tariff]:
    """Batteries charge at the market's price when the system is long, and sell at twice that."""
    price = view.game.boot_price_per_mwh
    unserved = {customer.power_type for customer in view.game.customers}
    unserved -= {tariff.terms.power_type for tariff in view.own_tariffs}
    if "BATTERY_STORAGE" in unserved:
        yield Tariff("BATTERY_STORAGE", (Rate(price),), Regulation(2 * price, price))
