"""Everything that a broker has seen, as arrays whose row is the timeslot."""

from dataclasses import dataclass, fields
from typing import Annotated, get_args

import numpy as np

from strategies.units import OPEN_SLOTS, Floats

SUPPLY_GRID_MWH = np.arange(0.0, 2500.0, 25.0)
# Each table is annotated with the shape of one row.
ByTimeslot = Annotated[Floats, ()]
ByAuction = Annotated[Floats, (OPEN_SLOTS,)]
_CUSTOMERS = -1


@dataclass(frozen=True)
class History:
    """NaN stands for not known: in the future, before the boot data, or in a dropped timeslot.

    An auction's column is its lead less one: 0 is a timeslot's last auction, and 23 its first.
    In a view every table is read-only.
    """

    cleared_price_per_mwh: ByAuction
    cleared_mwh: ByAuction
    own_mwh: ByAuction
    """What we bought; negative if we sold."""
    own_bid_per_mwh: ByAuction
    """Our highest limit to buy."""
    rival_ask_per_mwh: ByAuction
    """The lowest that others left unmatched."""
    rival_bid_per_mwh: ByAuction
    """The highest that others left unmatched."""
    broker_bid_per_mwh: ByAuction
    """As `rival_bid_per_mwh`, but without the server's small buyer, whose limit is random."""
    deep_ask_per_mwh: ByAuction
    """The price at which a generator still offered volume."""
    next_ask_per_mwh: ByAuction
    """Where the book says that offer will open next time."""
    sellers_were_left: ByAuction
    """1 if demand cleared it, 0 if supply (a dump) did."""
    must_trade_mwh: ByAuction
    """What market orders bought, or sold if negative. NaN if two limits set the price."""
    unfilled_mwh: ByAuction
    """What market orders still wanted to buy afterwards, or to sell if negative."""
    broker_bid_mwh: ByAuction
    """The volume of all the bids that other brokers left."""
    broker_ask_mwh: ByAuction
    """The volume of the asks that others left below the generator's."""
    supply_left_mwh: ByAuction
    """The volume of all the asks that others left."""
    supply_curve_per_mwh: Annotated[Floats, (len(SUPPLY_GRID_MWH),)]
    """The asks left in the first auction, at SUPPLY_GRID_MWH in all."""
    mean_price_per_mwh: ByTimeslot
    """By volume, over the auctions so far. In the boot period, the default broker's."""
    boot_bought_mwh: ByTimeslot
    """What the default broker bought in the boot period, at `mean_price_per_mwh`."""
    weather: Annotated[Floats, (4,)]
    """Temperature, wind speed, direction and cloud. For open timeslots, the last forecast."""
    weather_forecasts: Annotated[Floats, (OPEN_SLOTS, 4)]
    """Each timeslot's `weather` as it was forecast: column 0 an hour before, 23 a day before."""
    member_use_mwh: Annotated[Floats, (_CUSTOMERS,)]
    """By customer: the net use of one subscriber."""
    load_mwh: ByTimeslot
    """The net use of all our subscribers."""
    imbalance_mwh: ByTimeslot
    """Positive for a surplus."""
    balancing_cash: ByTimeslot
    """What the balancing market paid us, or charged."""
    regulation_mwh: ByTimeslot
    """What the balancing market took from our customers; negative if it gave."""
    system_load_mwh: ByTimeslot
    system_imbalance_mwh: ByTimeslot
    system_production_mwh: ByTimeslot
    """What all customers produced. `system_load_mwh` is net of it."""

    @classmethod
    def empty(cls, timeslots: int, customers: int) -> "History":
        columns = (get_args(table.type)[1] for table in fields(cls))
        shapes = ((customers,) if shape == (_CUSTOMERS,) else shape for shape in columns)
        return cls(*(np.full((timeslots, *shape), np.nan) for shape in shapes))


def with_rows(table: Floats, rows: int) -> Floats:
    """The table itself if it is long enough; else a copy, with room to spare that holds NaN."""
    if len(table) >= rows:
        return table
    return np.concatenate([table, np.full((2 * rows - len(table), *table.shape[1:]), np.nan)])
