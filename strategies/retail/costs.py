"""What it costs to serve one member of each customer."""

from dataclasses import dataclass

import numpy as np

from strategies.forecasts import LoadForecast, PriceForecast
from strategies.market import MarketView
from strategies.retail import peaks
from strategies.units import DAY, WEEK, Floats, Integers

_WINDOW_SLOTS = 2 * WEEK
_BALANCING_PER_MWH = 6.0
_PRODUCTION_VALUE_SHARE = 0.5  # production is erratic, and selling it is harder than buying
_DUMP_SHARE = 0.5  # of all dumps, what we can hope to win
_PEAK_CAUTION = 1.1  # peaks outgrow the threshold whenever the season turns


@dataclass(frozen=True)
class Usage:
    """The last two weeks, as the sample on which tariffs are priced."""

    hours_of_week: Integers
    member_mwh: Floats  # by hour and customer
    member_cost: Floats  # by customer: energy and the grid's fees for all of those hours
    capacity_per_mwh: Floats  # by hour

    @property
    def days(self) -> float:
        return len(self.hours_of_week) / DAY


def supply_price_per_mwh(prices: PriceForecast, load: LoadForecast) -> float:
    """The mean cost of energy over the open timeslots, and of imbalance."""
    return float(energy_prices_per_mwh(prices, load).mean()) + _BALANCING_PER_MWH


def energy_prices_per_mwh(prices: PriceForecast, load: LoadForecast) -> Floats:
    """By open timeslot: dumps as far as they reach, and the generator for the rest."""
    outlook = prices.auctions
    dumps = outlook.dumps
    dumped_mwh = (dumps.chance * dumps.volumes_mwh.mean(axis=-1)).sum(axis=1)
    loads_mwh = load.mean_mwh if load.system_mwh is None else load.system_mwh
    cheap_share = np.minimum(1, _DUMP_SHARE * dumped_mwh / loads_mwh.clip(1))
    cheap = (dumps.limits_per_mwh[..., -2] * dumps.price_per_limit).mean(axis=1)
    mixed: Floats = cheap_share * cheap + (1 - cheap_share) * prices.mean_per_mwh
    return mixed


def recent_usage(
    view: MarketView,
    supply_per_mwh: float | Floats,
    peak_weight: float = _PEAK_CAUTION,
    production_share: float = _PRODUCTION_VALUE_SHARE,
) -> Usage:
    """`supply_per_mwh` is one price, or one for each hour of the day."""
    start = view.game.first_boot_timeslot
    member_mwh = view.history.member_use_mwh[start : view.timeslot + 1].copy()
    # Where we had no subscriber to watch, the week before stands in.
    for week in range(WEEK, len(member_mwh), WEEK):
        use_mwh = member_mwh[week : week + WEEK]
        np.copyto(use_mwh, member_mwh[week - WEEK :][: len(use_mwh)], where=np.isnan(use_mwh))
    member_mwh = np.nan_to_num(member_mwh[-_WINDOW_SLOTS:])
    timeslots = np.arange(view.timeslot + 1 - len(member_mwh), view.timeslot + 1)

    capacity = peak_weight * peaks.fee_per_mwh(view, view.history.system_load_mwh[timeslots])
    energy_mwh = np.where(member_mwh > 0, 1, production_share) * member_mwh
    hours = view.game.hour_of_week(timeslots)
    cost = np.broadcast_to(supply_per_mwh, DAY)[hours % DAY] @ energy_mwh + capacity @ member_mwh
    cost += peaks.meter_fee_per_hour(view) * len(timeslots)
    # The server charges the larger of a broker's consumption and production: as a rule, the first.
    cost += _transport_fee_per_mwh(view) * member_mwh.clip(0).sum(axis=0)
    return Usage(hours, member_mwh, cost, capacity)


def _transport_fee_per_mwh(view: MarketView) -> float:
    rule = view.game.rule_of
    return -1000 * rule("transport_fee_per_kwh") * rule("has_transport_fee")
