"""The forms that the menu's tariffs take, each at a mean price of 1."""

from dataclasses import replace

import numpy as np

from strategies.market import MarketView
from strategies.tariffs import Rate, Regulation, Tariff
from strategies.units import DAY

_PEAK_PREMIUM = 0.1  # households shift no further for more
# How much of plain consumers' own load each shape counts, beside that of everyone else.
_CONSUMER_WEIGHTS = (0.5, 0.0, 1.0, 0.25, 0.75)


def shapes_by_power_type(view: MarketView) -> dict[str, list[Tariff]]:
    # With no price for down-regulation the balancing market cannot add load in a peak.
    storage = (Rate(1.0),), Regulation(1.0, 0.0)
    return {
        "CONSUMPTION": _time_of_use_shapes(view),
        **{
            kind: [Tariff(kind, *storage)]
            for kind in ("THERMAL_STORAGE_CONSUMPTION", "ELECTRIC_VEHICLE")
        },
        **{kind: [Tariff(kind, (Rate(1.0),))] for kind in ("SOLAR_PRODUCTION", "WIND_PRODUCTION")},
    }


def priced(shape: Tariff, price_per_mwh: float, daily_fee: float) -> Tariff:
    rates = tuple(
        replace(rate, price_per_mwh=rate.price_per_mwh * price_per_mwh) for rate in shape.rates
    )
    regulation = shape.regulation and Regulation(
        shape.regulation.up_price_per_mwh * price_per_mwh,
        shape.regulation.down_price_per_mwh * price_per_mwh,
    )
    return replace(shape, rates=rates, regulation=regulation, daily_fee=daily_fee)


def _time_of_use_shapes(view: MarketView) -> list[Tariff]:
    """Dear when the boot data's load was high.

    All households on one tariff move at once, and make a new peak. Each shape sends its own
    households to other hours.
    """
    game = view.game
    boot = np.arange(game.first_boot_timeslot, game.first_timeslot)
    hours = game.hour_of_week(boot) % DAY
    consumers = [c.population * (c.power_type == "CONSUMPTION") for c in game.customers]
    consumers_mwh = view.history.member_use_mwh[boot] @ consumers
    shapes = []
    for weight in _CONSUMER_WEIGHTS:
        load_mwh = view.history.system_load_mwh[boot] - (1 - weight) * consumers_mwh
        by_hour = [load_mwh[hours == hour] for hour in range(DAY)]
        high_mwh = np.array([loads.mean() + loads.std() for loads in by_hour])
        if np.ptp(high_mwh) > 0:
            prices = 1 + _PEAK_PREMIUM * ((high_mwh - high_mwh.min()) / np.ptp(high_mwh)) ** 2
            prices /= prices.mean()
            rates = tuple(Rate(price, hour, hour) for hour, price in enumerate(prices.tolist()))
            shapes.append(Tariff("CONSUMPTION", rates))
    return shapes or [Tariff("CONSUMPTION", (Rate(1.0),))]
