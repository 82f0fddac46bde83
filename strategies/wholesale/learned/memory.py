"""What a bidder knows before an auction, and how it takes in an auction's result.

A bidder looks back along two lines: at the same timeslot's last auction, and at earlier timeslots'
auctions at the same lead. Both are past whether timeslots are traded side by side, as on the
server, or one after another, as in the simulator. It also sums up the market's habits from whole
timeslots, which on the server are up to a day older than in the simulator.
"""

import math

from strategies.units import OPEN_SLOTS
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record, record_type

# What a broker is told of an auction. A price that is absent is 0.
AUCTION = record_type(
    "price_per_mwh",
    "cleared_mwh",
    "own_mwh",  # negative if we sold
    "generator_per_mwh",  # where its offer will start next time
    "block_mwh",  # how much it will offer at that price
    "slope",  # by how much that price rises with each MWh
    "supply_left_mwh",
    "rival_bid_per_mwh",  # the best that other brokers left
    "rival_ask_per_mwh",  # the best that anyone else left
)
# One open timeslot.
SLOT = record_type(
    "lead",
    "position_mwh",
    "load_mwh",
    "load_error_mwh",
    # The price model's forecasts.
    "forecast_per_mwh",  # its mean clearing price
    "foreseen_mwh",  # the demand in the next auction; negative for a dump
    "later_dumps_mwh",  # in all the auctions after that
    "later_demand_mwh",
    "shortfall_per_mwh",
    "mwh_per_degree",  # how far an error in the temperature forecast moves the big buyer
    # The game's rules.
    "limit_mwh",  # the most that we may hold after the next auction
    "market_order_margin",
    "seller_margin",
    "brokers",
    # Its auctions so far.
    "is_opening",  # 1 before the first
    "first_per_mwh",  # the first one's price
    "first_ask_per_mwh",  # the generator's after it
    "ask_per_mwh",  # the generator's, as expected in the next auction
    "block_mwh",
    "slope",
    "supply_left_mwh",
    "rival_bid_per_mwh",
    "rival_ask_per_mwh",
    "bid_mwh",  # all that we last ordered
    "offered_mwh",
    "rivals_bought_mwh",  # these three are sums since its first auction
    "contests",  # orders of the big buyer's that we tried for
    "contests_lost",
)
# Running means of the auctions at one lead. Each is a difference from its first guess, so that a
# record of zeros knows nothing.
TRENDS = record_type(
    *("auction_count", "rival_bid", "rival_ask", "ask_change"),
    *("dump_count", "dump_price", "bid_count", "bids_lost"),
    *("demand_count", "demand_price", "ask_count", "asks_lost"),
    *("block_mwh", "slope", "supply_left_mwh"),  # the latest
)
# Running means of whole timeslots.
HABITS = record_type(
    *("slot_count", "rivals_bought_mwh", "contest_count", "contests_lost"),
    "ask_growth",  # from after the first auction to after the last, as a logarithm
    *("opening_count", "thinness"),  # 0 if first auctions are busy, and 1 if they are empty
    *("round_trip_count", "round_trip"),  # the first price over the ask after the second auction
)

_MEMORY_AUCTIONS = 8
_NOTABLE_MWH = 0.2
_OPENING_DEMAND_MWH = 500.0  # more than a broker can sell
FIRST_RIVAL_BID, _FIRST_DUMP_PRICE, _FIRST_DEMAND_PRICE = 0.5, 0.5, 1.1  # as shares of the ask
_LEAST_ASK_PER_MWH = 1.0
_MEMORY_CONTESTS = 150.0
_BUSY_OPENING_MWH = 400.0


@helper
def clipped(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@helper
def forget(trends: Record) -> None:
    trends.auction_count = trends.rival_bid = trends.rival_ask = trends.ask_change = 0.0
    trends.dump_count = trends.dump_price = trends.bid_count = trends.bids_lost = 0.0
    trends.demand_count = trends.demand_price = trends.ask_count = trends.asks_lost = 0.0
    trends.block_mwh = trends.slope = trends.supply_left_mwh = 0.0


@helper
def forget_habits(habits: Record) -> None:
    habits.slot_count = habits.rivals_bought_mwh = habits.contest_count = habits.contests_lost = 0.0
    habits.ask_growth = habits.opening_count = habits.thinness = 0.0
    habits.round_trip_count = habits.round_trip = 0.0


@helper
def usual_rival_bid(trends: Record) -> float:
    share: float = FIRST_RIVAL_BID + trends.rival_bid
    return share


@helper
def usual_rival_ask(trends: Record) -> float:
    share: float = 1 - trends.rival_ask
    return share


@helper
def open_slot(slot: Record, trends: Record) -> None:
    """A timeslot with no order book yet borrows what it lacks from the one before."""
    slot.is_opening = 1.0
    slot.rivals_bought_mwh = slot.contests = slot.contests_lost = 0.0
    slot.foreseen_mwh = _OPENING_DEMAND_MWH
    slot.ask_per_mwh = max(slot.forecast_per_mwh * (1 + trends.ask_change), _LEAST_ASK_PER_MWH)
    slot.block_mwh, slot.supply_left_mwh = trends.block_mwh, trends.supply_left_mwh
    slot.slope = trends.slope
    slot.rival_bid_per_mwh, slot.rival_ask_per_mwh = 0.0, slot.ask_per_mwh


@helper
def _counted(count: float) -> float:
    return min(count + 1, _MEMORY_AUCTIONS - 1.0)


@helper
def _step(mean: float, count: float, value: float) -> float:
    """The first guess weighs as one auction."""
    return (value - mean) / (count + 1)


@helper
def _follow_market(trends: Record, slot: Record, expected_per_mwh: float) -> None:
    per_ask = 1 / slot.ask_per_mwh
    count = trends.auction_count = _counted(trends.auction_count)
    rival_bid = min(slot.rival_bid_per_mwh * per_ask, 1.2) - FIRST_RIVAL_BID
    rival_ask = 1 - min(slot.rival_ask_per_mwh * per_ask, 1.0)
    ask_change = clipped(slot.ask_per_mwh / expected_per_mwh - 1, -0.5, 0.5)
    trends.rival_bid += _step(trends.rival_bid, count, rival_bid)
    trends.rival_ask += _step(trends.rival_ask, count, rival_ask)
    trends.ask_change += _step(trends.ask_change, count, ask_change)
    trends.block_mwh, trends.supply_left_mwh = slot.block_mwh, slot.supply_left_mwh
    trends.slope = slot.slope


@helper
def _follow_dump(trends: Record, slot: Record, auction: Record) -> None:
    """Its price, and the share of it that we tried for and did not get."""
    price = min(auction.price_per_mwh / slot.ask_per_mwh, 1.5) - _FIRST_DUMP_PRICE
    trends.dump_count = _counted(trends.dump_count)
    trends.dump_price += _step(trends.dump_price, trends.dump_count, price)
    wanted_mwh = min(slot.bid_mwh, -slot.foreseen_mwh)
    if wanted_mwh > _NOTABLE_MWH:
        lost = clipped(1 - auction.own_mwh / wanted_mwh, 0.0, 1.0)
        trends.bid_count = _counted(trends.bid_count)
        trends.bids_lost += _step(trends.bids_lost, trends.bid_count, lost)
        slot.contests, slot.contests_lost = slot.contests + 1, slot.contests_lost + lost


@helper
def _follow_demand(trends: Record, slot: Record, auction: Record) -> None:
    price = min(auction.price_per_mwh / slot.ask_per_mwh, 1.5) - _FIRST_DEMAND_PRICE
    trends.demand_count = _counted(trends.demand_count)
    trends.demand_price += _step(trends.demand_price, trends.demand_count, price)
    wanted_mwh = min(slot.offered_mwh, slot.foreseen_mwh)
    if wanted_mwh > _NOTABLE_MWH:
        lost = clipped(1 + auction.own_mwh / wanted_mwh, 0.0, 1.0)
        trends.ask_count = _counted(trends.ask_count)
        trends.asks_lost += _step(trends.asks_lost, trends.ask_count, lost)
        slot.contests, slot.contests_lost = slot.contests + 1, slot.contests_lost + lost


@helper
def _follow_opening(habits: Record, auction: Record) -> None:
    habits.opening_count = _counted(habits.opening_count)
    thinness = max(1 - auction.cleared_mwh / _BUSY_OPENING_MWH, 0.0)
    habits.thinness += (thinness - habits.thinness) / habits.opening_count


@helper
def _follow_round_trip(habits: Record, slot: Record) -> None:
    """What a sale in the first auction gained, if it was bought back in the second."""
    gain = clipped(math.log(slot.first_per_mwh / slot.ask_per_mwh), -0.6, 0.3)
    habits.round_trip_count = _counted(habits.round_trip_count)
    habits.round_trip += _step(habits.round_trip, habits.round_trip_count, gain)


@helper
def _follow_closing(habits: Record, slot: Record) -> None:
    count = habits.slot_count = _counted(habits.slot_count)
    habits.rivals_bought_mwh += (slot.rivals_bought_mwh - habits.rivals_bought_mwh) / count
    growth = clipped(math.log(slot.ask_per_mwh / slot.first_ask_per_mwh), -0.5, 1.0)
    habits.ask_growth += _step(habits.ask_growth, count, growth)
    if slot.contests > 0:
        habits.contest_count = min(habits.contest_count + slot.contests, _MEMORY_CONTESTS)
        surprise = slot.contests_lost - slot.contests * habits.contests_lost
        habits.contests_lost += surprise / habits.contest_count


@helper
def remember(slot: Record, trends: Record, habits: Record, auction: Record) -> None:
    """Takes in the auction that `slot` was last prepared for."""
    expected_per_mwh = slot.forecast_per_mwh if slot.is_opening else slot.ask_per_mwh
    if auction.generator_per_mwh > 0:
        slot.ask_per_mwh = max(auction.generator_per_mwh, _LEAST_ASK_PER_MWH)
    else:  # it has sold out
        markup = 1 + slot.market_order_margin
        slot.ask_per_mwh = max(slot.ask_per_mwh, auction.price_per_mwh / markup)
    slot.block_mwh, slot.supply_left_mwh = auction.block_mwh, auction.supply_left_mwh
    slot.slope, slot.rival_bid_per_mwh = auction.slope, auction.rival_bid_per_mwh
    has_ask = auction.rival_ask_per_mwh > 0
    slot.rival_ask_per_mwh = auction.rival_ask_per_mwh if has_ask else slot.ask_per_mwh
    # A game begins by opening all its timeslots at once, which says nothing of their leads.
    if slot.lead == OPEN_SLOTS or not slot.is_opening:
        _follow_market(trends, slot, max(expected_per_mwh, _LEAST_ASK_PER_MWH))
        if auction.price_per_mwh > 0 and slot.foreseen_mwh < -_NOTABLE_MWH:
            _follow_dump(trends, slot, auction)
        elif auction.price_per_mwh > 0 and slot.foreseen_mwh > _NOTABLE_MWH:
            _follow_demand(trends, slot, auction)
    if slot.is_opening:
        slot.first_per_mwh, slot.first_ask_per_mwh = auction.price_per_mwh, slot.ask_per_mwh
        if slot.lead == OPEN_SLOTS:
            _follow_opening(habits, auction)
    else:
        known_mwh = max(auction.own_mwh, 0.0) + max(slot.foreseen_mwh, 0.0)
        slot.rivals_bought_mwh += max(auction.cleared_mwh - known_mwh, 0.0)
        if slot.lead == OPEN_SLOTS - 1 and slot.first_per_mwh > 0:
            _follow_round_trip(habits, slot)
        if slot.lead == 1:
            _follow_closing(habits, slot)
    slot.is_opening = 0.0
