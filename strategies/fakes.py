"""A small made-up market, for testing a part with no game."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from strategies.forecasts import AuctionOutlook, LoadForecast, PriceForecast, Side
from strategies.history import History
from strategies.market import Customer, Game, MarketView
from strategies.market_rules import OFFICIAL
from strategies.read_only import read_only
from strategies.transactions import OrderBooks
from strategies.units import DAY, OPEN_SLOTS, Floats

CUSTOMERS = (Customer("homes", 10_000, "CONSUMPTION"), Customer("panels", 100, "SOLAR_PRODUCTION"))
_FIRST_TIMESLOT = 360


def fake_view(
    timeslot: int = _FIRST_TIMESLOT, customers: Sequence[Customer] = CUSTOMERS, **changes: Any
) -> MarketView:
    """A view in which prices have always been 40, and we, named "us", have done nothing yet.

    Each consumer uses 20 MWh an hour, and 30 in the evening. Each producer makes 2 around noon.
    It is read-only, as in a game. For another past, change a `copy.deepcopy` of its history, and
    give that as `history`.

    Args:
        timeslot: The one that has just ended. Games begin at 360, and 0 is a Monday's 00:00.
        customers: By default, one group of homes and one of solar panels.
        **changes: Fields of `MarketView` to set, such as `tariffs` or `cash`.
    """
    history = History.empty(timeslot + 1 + OPEN_SLOTS, len(customers))
    past = np.arange(DAY, timeslot + 1)
    homes = np.where(np.isin(past % DAY, (18, 19)), 30.0, 20.0)
    panels = np.where(np.isin(past % DAY, (11, 12)), -2.0, 0.0)
    for index, customer in enumerate(customers):
        use = panels if customer.power_type.endswith("PRODUCTION") else homes
        history.member_use_mwh[past, index] = use / customer.population
    history.system_load_mwh[past] = homes + panels
    history.mean_price_per_mwh[past] = 40.0
    history.weather[DAY:] = history.weather_forecasts[DAY:] = (15.0, 3.0, 180.0, 0.5)
    view = MarketView(
        Game("us", tuple(customers), _FIRST_TIMESLOT, DAY, 0, 40.0, {}),
        timeslot,
        history,
        positions_mwh=np.zeros(OPEN_SLOTS),
        subscribers=np.zeros(len(customers)),
        tariffs=(),
        cash=0.0,
        random=np.random.default_rng(0),
        books=OrderBooks(timeslot, np.empty((0, 3)), np.empty((0, 3))),
    )
    return read_only(replace(view, **changes))


def fake_prices(
    ask: float = 40.0,
    dump_chance: float = 0.0,
    demand_chance: float = 0.0,
    shortfall: float = 130.0,
    surplus: float = 0.0,
) -> PriceForecast:
    """A price forecast that is the same for every auction.

    Args:
        ask: The generator's price per MWh, and the mean price.
        dump_chance: That an auction has a seller at any price.
        demand_chance: That it has a buyer at any price.
        shortfall: What a missing MWh costs.
        surplus: What a spare MWh fetches.
    """

    def by_auction(value: ArrayLike) -> Floats:
        return np.full((OPEN_SLOTS, OPEN_SLOTS, *np.shape(value)), value, dtype=np.float64)

    def side(chance: float, limits: Floats, price_per_limit: float) -> Side:
        volumes_mwh = by_auction([2.0, 4.0, 8.0])
        return Side(
            by_auction(chance), by_auction(limits * ask), volumes_mwh, by_auction(price_per_limit)
        )

    markup = 1 + OFFICIAL["market_order_margin"]
    outlook = AuctionOutlook(
        by_auction(ask),
        by_auction(3.0),
        side(dump_chance, np.linspace(0.1, 0.8, 7), 1 / markup),
        side(demand_chance, np.linspace(1.0, 0.95, 7), markup),
        np.full(OPEN_SLOTS, shortfall),
        np.full(OPEN_SLOTS, surplus),
    )
    return PriceForecast(np.full(OPEN_SLOTS, ask), lambda: outlook)


def fake_load(
    mwh: float = 20.0, error_mwh: float = 1.0, system_mwh: Floats | None = None
) -> LoadForecast:
    """A load forecast that is the same for every open timeslot.

    Args:
        mwh: What our subscribers will use in each.
        error_mwh: The standard deviation of the forecast.
        system_mwh: What all customers will use, by open timeslot, if the part is to know.
    """
    return read_only(LoadForecast(np.full(OPEN_SLOTS, mwh), error_mwh, system_mwh))
