"""Everything that a broker has seen, as arrays whose row is the timeslot."""

from dataclasses import dataclass, fields

import numpy as np

from strategies.units import OPEN_SLOTS, Floats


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
    mean_price_per_mwh: Floats  # by volume, over the auctions so far; in boot, the default broker's
    weather: Floats  # temperature, wind speed, direction, cloud; for open slots, the last forecast
    member_use_mwh: Floats  # by customer: net use of one subscriber
    load_mwh: Floats  # net use of all our subscribers
    imbalance_mwh: Floats  # positive for a surplus
    system_load_mwh: Floats
    system_imbalance_mwh: Floats

    @classmethod
    def empty(cls, timeslots: int, customers: int) -> "History":
        by_auction = [(timeslots, OPEN_SLOTS)] * 7
        shapes = [*by_auction, timeslots, (timeslots, 4), (timeslots, customers), *[timeslots] * 4]
        return cls(*(np.full(shape, np.nan) for shape in shapes))  # type: ignore[call-overload]

    def reserve(self, timeslots: int) -> None:
        for field in fields(self):
            setattr(self, field.name, with_rows(getattr(self, field.name), timeslots))


def with_rows(table: Floats, rows: int) -> Floats:
    """The table itself if it is long enough; else a copy, with room to spare that holds NaN."""
    if len(table) >= rows:
        return table
    return np.concatenate([table, np.full((2 * rows - len(table), *table.shape[1:]), np.nan)])
