"""Made-up messages of the Java broker, for tests of the agent that need no game."""

import numpy as np

from bridge.messages import Accounts, Customer, GameSetup, SlotReport

MONDAY_EPOCH_SECONDS = 4 * 86_400


def cells(rows):
    return np.array(rows, dtype="<f8").tobytes()


def setup_of(boot_prices=(30.0,) * 336):
    homes = Customer("homes", 1000, "CONSUMPTION", cells([20.0] * 336))
    weather = cells([(15, 3, 180, 0.5)] * 336)
    return GameSetup("us", (), 360, MONDAY_EPOCH_SECONDS, (homes,), cells(boot_prices), weather, {})


def report_of(timeslot, **tables):
    tables = {
        **dict.fromkeys(("trades", "asks", "bids", "fills", "usage", "signups", "peaks"), ()),
        "weather": [(15, 3, 180, 0.5)] * 25,
        "positions_mwh": [0] * 25,
        **tables,
    }
    return SlotReport(
        timeslot,
        **{name: cells(rows) for name, rows in tables.items()},
        published=(),
        revoked=(),
        refusals=(),
        imbalance_mwh=0,
        system_imbalance_mwh=0,
        system_load_mwh=20,
        cash=0,
        accounts=Accounts(0, 0, 0, 0, 0, 0, 0),
    )


def generator_price(sold_mwh):
    return 14 + sold_mwh**2 / 20_000


def market_reports(timeslots, seed=0):
    """A market whose first auctions follow the heat of the day, and whose later ones are dumps."""
    random = np.random.default_rng(seed)
    hours = np.arange(360 + timeslots + 25)
    temperatures = 22 + 4 * np.sin(hours / 17) - 3 * np.cos(2 * np.pi * hours / 24)
    cooling = np.convolve((temperatures - 20).clip(0), 0.1 * 0.9 ** np.arange(72))[: len(hours)]
    sold_mwh = 650 + 55 * cooling + 10 * random.standard_normal(len(hours))
    for now in range(360, 360 + timeslots):
        slots, last = range(now, now + 23), now + 23
        first_price = 1.2 * generator_price(sold_mwh[last])
        yield report_of(
            now,
            weather=[(degrees, 3, 180, 0.5) for degrees in temperatures[now : now + 25]],
            trades=[*((slot, 1, 10) for slot in slots), (last, sold_mwh[last], first_price)],
            asks=[
                (slot, 80, generator_price(sold_mwh[slot] + 80 * block))
                for slot in (*slots, last)
                for block in range(8)
            ],
            bids=[(slot, 40, 12) for slot in (*slots, last)],
            signups=[(0, 1, 1000)] if now == 360 else [],
            usage=[(now, 0, 1, 1000, 20 + temperatures[now] - 15, 0, 0)] if now > 360 else [],
        )


def revised_market_reports(timeslots, mwh_per_degree=59, above_c=20, fading=0.1):
    """A warm market whose big buyer trades each revision of the forecast in the next auction."""
    random = np.random.default_rng(0)
    hours = np.arange(360 + timeslots + 25)
    temperatures = 24 - 4 * np.cos(2 * np.pi * hours / 24)
    weights = mwh_per_degree * fading * (1 - fading) ** np.arange(200)
    held_mwh, wanted_mwh = np.zeros((2, len(hours)))
    for now in range(360, 360 + timeslots):
        slots = np.arange(now, now + 24)
        orders_mwh = (wanted_mwh - held_mwh)[slots]
        held_mwh[slots] += orders_mwh
        asks = generator_price(held_mwh[slots])
        prices = np.where(orders_mwh > 0, 1.2 * asks, 12 / 1.2)
        temperatures[now : now + 25] += 0.5 * random.standard_normal(25)
        wanted_mwh = 650 + np.convolve((temperatures - above_c).clip(0), weights)[: len(hours)]
        trades = np.column_stack([slots, np.abs(orders_mwh), prices])
        yield report_of(
            now,
            weather=[(degrees, 3, 180, 0.5) for degrees in temperatures[now : now + 25]],
            trades=trades[orders_mwh != 0],
            asks=[
                (slot, 80, ask + 6 * block)
                for slot, ask in zip(slots, asks, strict=True)
                for block in range(8)
            ],
            bids=[(slot, 40 + slot % 24, 12) for slot in slots],
            signups=[(0, 1, 1000)] if now == 360 else [],
            usage=[(now, 0, 1, 1000, 20, 0, 0)] if now > 360 else [],
        )
