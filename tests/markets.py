"""Small made-up markets for tests of strategies and models."""

from dataclasses import replace

import numpy as np

from strategies import (
    AuctionOutlook,
    Customer,
    Game,
    History,
    LoadForecast,
    MarketView,
    PriceForecast,
    Side,
)

CUSTOMERS = (Customer("homes", 10_000, "CONSUMPTION"), Customer("panels", 100, "SOLAR_PRODUCTION"))


def view_of(timeslot=360, customers=CUSTOMERS, **changes):
    """Homes use 20 MWh in the day and 30 in the evening; panels make 2 at noon; prices are 40."""
    history = History.empty(timeslot + 25, len(customers))
    past = np.arange(24, timeslot + 1)
    homes = np.where(np.isin(past % 24, (18, 19)), 30.0, 20.0)
    panels = np.where(np.isin(past % 24, (11, 12)), -2.0, 0.0)
    for index, customer in enumerate(customers):
        use = panels if customer.power_type.endswith("PRODUCTION") else homes
        history.member_use_mwh[past, index] = use / customer.population
    history.system_load_mwh[past] = homes + panels
    history.mean_price_per_mwh[past] = 40.0
    history.weather[24:] = (15.0, 3.0, 180.0, 0.5)
    game = Game("us", customers, 360, 24, 0, 40.0, {})
    subscribers = np.zeros(len(customers))
    view = MarketView(
        game, timeslot, history, np.zeros(24), subscribers, (), 0.0, np.random.default_rng(0)
    )
    return replace(view, **changes)


def prices_of(ask=40.0, dump_chance=0.0, demand_chance=0.0, shortfall=130.0, surplus=0.0):
    def by_auction(value):
        return np.full((24, 24), value) if np.isscalar(value) else np.tile(value, (24, 24, 1))

    dump_limits = np.linspace(0.1, 0.8, 7) * ask
    dumps = Side(*map(by_auction, (dump_chance, dump_limits, [2.0, 4.0, 8.0], 1 / 1.2)))
    demand_limits = np.linspace(1.0, 0.95, 7) * ask
    demand = Side(*map(by_auction, (demand_chance, demand_limits, [2.0, 4.0, 8.0], 1.2)))
    outlook = AuctionOutlook(
        by_auction(ask),
        by_auction(3.0),
        dumps,
        demand,
        np.full(24, shortfall),
        np.full(24, surplus),
    )
    return PriceForecast(np.full(24, ask), lambda: outlook)


def load_of(mwh=20.0, error_mwh=1.0, system_mwh=None):
    return LoadForecast(np.full(24, mwh), error_mwh, system_mwh)
