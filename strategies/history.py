"""Everything that a broker has seen, as arrays whose row is the timeslot."""

from dataclasses import dataclass, field, fields

import numpy as np

from strategies.units import OPEN_SLOTS, Floats

SUPPLY_GRID_MWH = np.arange(0.0, 2500.0, 25.0)


def _no_auctions() -> Floats:
    return np.empty((0, OPEN_SLOTS))


@dataclass
class History:
    """NaN stands for not known: in the future, before the boot data, or in a dropped timeslot.

    An auction's column is its lead less one: 0 is a timeslot's last auction, and 23 its first.
    """

    cleared_price_per_mwh: Floats  # by auction
    cleared_mwh: Floats  # by auction
    rival_ask_per_mwh: Floats  # by auction: the lowest that others left unmatched
    rival_bid_per_mwh: Floats  # by auction: the highest that others left unmatched
    deep_ask_per_mwh: Floats  # by auction: the price at which a generator still offered volume
    next_ask_per_mwh: Floats  # by auction: where the book says that offer will open next time
    sellers_were_left: Floats  # by auction: 1 if demand cleared it, 0 if supply (a dump) did
    supply_curve_per_mwh: Floats  # the asks left in the first auction, at SUPPLY_GRID_MWH in all
    mean_price_per_mwh: Floats  # by volume, over the auctions so far; in boot, the default broker's
    weather: Floats  # temperature, wind speed, direction, cloud; for open slots, the last forecast
    member_use_mwh: Floats  # by customer: net use of one subscriber
    load_mwh: Floats  # net use of all our subscribers
    imbalance_mwh: Floats  # positive for a surplus
    balancing_cash: Floats  # what the balancing market paid us, or charged
    system_load_mwh: Floats
    system_imbalance_mwh: Floats
    # These are by auction too.
    own_mwh: Floats = field(default_factory=_no_auctions)
    """What we bought; negative if we sold."""
    own_bid_per_mwh: Floats = field(default_factory=_no_auctions)
    """Our highest limit to buy."""
    must_trade_mwh: Floats = field(default_factory=_no_auctions)
    """What market orders bought, or sold if negative. NaN if two limits set the price."""
    unfilled_mwh: Floats = field(default_factory=_no_auctions)
    """What market orders still wanted to buy afterwards, or to sell if negative."""
    broker_bid_per_mwh: Floats = field(default_factory=_no_auctions)
    """As `rival_bid_per_mwh`, but without the server's small buyer, whose limit is random."""
    broker_bid_mwh: Floats = field(default_factory=_no_auctions)
    """The volume of all the bids that other brokers left."""
    broker_ask_mwh: Floats = field(default_factory=_no_auctions)
    """The volume of the asks that others left below the generator's."""
    supply_left_mwh: Floats = field(default_factory=_no_auctions)
    """The volume of all the asks that others left."""
    weather_forecasts: Floats = field(default_factory=lambda: np.empty((0, OPEN_SLOTS, 4)))
    """Each timeslot's `weather` as it was forecast: column 0 an hour before, 23 a day before."""
    # These are by timeslot alone.
    regulation_mwh: Floats = field(default_factory=lambda: np.empty(0))
    """What the balancing market took from our customers; negative if it gave."""
    system_production_mwh: Floats = field(default_factory=lambda: np.empty(0))
    """What all customers produced. `system_load_mwh` is net of it."""
    boot_bought_mwh: Floats = field(default_factory=lambda: np.empty(0))
    """What the default broker bought in the boot period, at `mean_price_per_mwh`."""

    @classmethod
    def empty(cls, timeslots: int, customers: int) -> "History":
        by_auction = [(OPEN_SLOTS,)] * 7
        columns = [*by_auction, (len(SUPPLY_GRID_MWH),), (), (4,), (customers,), *[()] * 5]
        columns += [*[(OPEN_SLOTS,)] * 8, (OPEN_SLOTS, 4), (), (), ()]
        return cls(*(np.full((timeslots, *shape), np.nan) for shape in columns))

    def reserve(self, timeslots: int) -> None:
        for table in fields(self):
            setattr(self, table.name, with_rows(getattr(self, table.name), timeslots))


def with_rows(table: Floats, rows: int) -> Floats:
    """The table itself if it is long enough; else a copy, with room to spare that holds NaN."""
    if len(table) >= rows:
        return table
    return np.concatenate([table, np.full((2 * rows - len(table), *table.shape[1:]), np.nan)])
