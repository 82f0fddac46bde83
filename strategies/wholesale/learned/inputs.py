"""What a bidder knows before an auction, and the network's inputs that are made of it.

A bidder looks back along two lines: at the same timeslot's last auction, and at earlier timeslots'
auctions at the same lead. Both are past whether timeslots are traded side by side, as on the
server, or one after another, as in the simulator. It also sums up its rivals from the timeslots
that have closed, which on the server are a day older than in the simulator.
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
    "forecast_per_mwh",  # of its mean clearing price
    "big_buyer_mwh",  # the order foreseen for the next auction; negative for a dump
    "mwh_per_degree",  # how far an error in the temperature forecast moves that buyer
    "is_opening",  # 1 before its first auction
    "ask_per_mwh",  # the generator's, as expected in the next auction
    "block_mwh",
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
    *("block_mwh", "supply_left_mwh"),  # the latest
)
# Running means of closed timeslots.
RIVALS = record_type("slot_count", "bought_mwh", "contest_count", "contests_lost")
INPUTS = (
    *("constant", "lead", "urgency", "is_opening", "is_last", "dump", "demand", "missing"),
    *("load", "load_error", "price_level", "block", "scarcity", "weather_risk", "forecast"),
    *("rival_bid", "rival_ask", "usual_rival_bid", "usual_rival_ask", "usual_ask_change"),
    *("usual_dump_price", "usual_demand_price", "bids_lost", "asks_lost"),
    *("rivals_buying", "contests_lost"),
)
INPUT_COUNT = len(INPUTS)

_MEMORY_AUCTIONS = 8
_NOTABLE_MWH = 0.2
_OPENING_DEMAND_MWH = 500.0  # more than a broker can sell
_FIRST_RIVAL_BID, _FIRST_DUMP_PRICE, _FIRST_DEMAND_PRICE = 0.5, 0.5, 1.1  # as shares of the ask
_LEAST_ASK_PER_MWH = 1.0
_MEMORY_CONTESTS = 150.0


@helper
def clipped(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@helper
def forget(trends: Record) -> None:
    trends.auction_count = trends.rival_bid = trends.rival_ask = trends.ask_change = 0.0
    trends.dump_count = trends.dump_price = trends.bid_count = trends.bids_lost = 0.0
    trends.demand_count = trends.demand_price = trends.ask_count = trends.asks_lost = 0.0
    trends.block_mwh = trends.supply_left_mwh = 0.0


@helper
def forget_rivals(rivals: Record) -> None:
    rivals.slot_count = rivals.bought_mwh = rivals.contest_count = rivals.contests_lost = 0.0


@helper
def usual_rival_bid(trends: Record) -> float:
    share: float = _FIRST_RIVAL_BID + trends.rival_bid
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
    slot.big_buyer_mwh = _OPENING_DEMAND_MWH
    slot.ask_per_mwh = max(slot.forecast_per_mwh * (1 + trends.ask_change), _LEAST_ASK_PER_MWH)
    slot.block_mwh, slot.supply_left_mwh = trends.block_mwh, trends.supply_left_mwh
    slot.rival_bid_per_mwh, slot.rival_ask_per_mwh = 0.0, slot.ask_per_mwh


@helper
def make_inputs(slot: Record, trends: Record, rivals: Record, inputs: Record) -> None:
    """In the order of INPUTS. Prices are shares of the generator's ask, so any level will do."""
    per_ask = 1 / slot.ask_per_mwh
    order = min(math.sqrt(abs(slot.big_buyer_mwh)) * 0.2, 2.0) * (1 - slot.is_opening)
    inputs[0] = 1.0
    inputs[1] = (slot.lead - 12) * 0.125
    inputs[2] = 3 / (slot.lead + 1)
    inputs[3] = slot.is_opening
    inputs[4] = 1.0 if slot.lead == 1 else 0.0
    inputs[5] = order if slot.big_buyer_mwh < 0 else 0.0
    inputs[6] = order if slot.big_buyer_mwh > 0 else 0.0
    inputs[7] = clipped((slot.load_mwh - slot.position_mwh) * 0.02, -3.0, 3.0)
    inputs[8] = clipped((slot.load_mwh - 30) * 0.04, -3.0, 3.0)
    inputs[9] = min(slot.load_error_mwh * 0.2, 4.0) - 1
    inputs[10] = max(1 - 50 * per_ask, -1.5)
    inputs[11] = min(slot.block_mwh * 0.025, 4.0) - 1.5
    inputs[12] = max(2 - slot.supply_left_mwh * 0.004, 0.0)
    inputs[13] = min(math.sqrt(slot.mwh_per_degree) * 0.4, 4.0) - 1.2
    inputs[14] = clipped(3 * (slot.forecast_per_mwh * per_ask - 1), -2.0, 2.0)
    inputs[15] = 2 * (min(slot.rival_bid_per_mwh * per_ask, 1.2) - _FIRST_RIVAL_BID)
    inputs[16] = 4 * (1 - min(slot.rival_ask_per_mwh * per_ask, 1.0))
    inputs[17] = 3 * trends.rival_bid
    inputs[18] = 6 * trends.rival_ask
    inputs[19] = 6 * trends.ask_change * (1 - slot.is_opening)
    inputs[20] = 3 * trends.dump_price
    inputs[21] = 8 * trends.demand_price
    inputs[22] = 2 * trends.bids_lost
    inputs[23] = 2 * trends.asks_lost
    inputs[24] = min(rivals.bought_mwh * 0.015, 3.0) - 0.8
    inputs[25] = 4 * rivals.contests_lost - 0.8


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
    rival_bid = min(slot.rival_bid_per_mwh * per_ask, 1.2) - _FIRST_RIVAL_BID
    rival_ask = 1 - min(slot.rival_ask_per_mwh * per_ask, 1.0)
    ask_change = clipped(slot.ask_per_mwh / expected_per_mwh - 1, -0.5, 0.5)
    trends.rival_bid += _step(trends.rival_bid, count, rival_bid)
    trends.rival_ask += _step(trends.rival_ask, count, rival_ask)
    trends.ask_change += _step(trends.ask_change, count, ask_change)
    trends.block_mwh, trends.supply_left_mwh = slot.block_mwh, slot.supply_left_mwh


@helper
def _follow_dump(trends: Record, slot: Record, auction: Record) -> None:
    """Its price, and the share of it that we tried for and did not get."""
    price = min(auction.price_per_mwh / slot.ask_per_mwh, 1.5) - _FIRST_DUMP_PRICE
    trends.dump_count = _counted(trends.dump_count)
    trends.dump_price += _step(trends.dump_price, trends.dump_count, price)
    wanted_mwh = min(slot.bid_mwh, -slot.big_buyer_mwh)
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
    wanted_mwh = min(slot.offered_mwh, slot.big_buyer_mwh)
    if wanted_mwh > _NOTABLE_MWH:
        lost = clipped(1 + auction.own_mwh / wanted_mwh, 0.0, 1.0)
        trends.ask_count = _counted(trends.ask_count)
        trends.asks_lost += _step(trends.asks_lost, trends.ask_count, lost)
        slot.contests, slot.contests_lost = slot.contests + 1, slot.contests_lost + lost


@helper
def _follow_rivals(rivals: Record, slot: Record) -> None:
    rivals.slot_count = _counted(rivals.slot_count)
    rivals.bought_mwh += (slot.rivals_bought_mwh - rivals.bought_mwh) / rivals.slot_count
    if slot.contests > 0:
        rivals.contest_count = min(rivals.contest_count + slot.contests, _MEMORY_CONTESTS)
        surprise = slot.contests_lost - slot.contests * rivals.contests_lost
        rivals.contests_lost += surprise / rivals.contest_count


@helper
def remember(slot: Record, trends: Record, rivals: Record, auction: Record) -> None:
    """Takes in the auction that `slot` was last prepared for."""
    expected_per_mwh = slot.forecast_per_mwh if slot.is_opening else slot.ask_per_mwh
    if auction.generator_per_mwh > 0:
        slot.ask_per_mwh = max(auction.generator_per_mwh, _LEAST_ASK_PER_MWH)
    else:  # it has sold out
        slot.ask_per_mwh = max(slot.ask_per_mwh, auction.price_per_mwh / 1.2)
    slot.block_mwh, slot.supply_left_mwh = auction.block_mwh, auction.supply_left_mwh
    slot.rival_bid_per_mwh = auction.rival_bid_per_mwh
    has_ask = auction.rival_ask_per_mwh > 0
    slot.rival_ask_per_mwh = auction.rival_ask_per_mwh if has_ask else slot.ask_per_mwh
    # A game begins by opening all its timeslots at once, which says nothing of their leads.
    if slot.lead == OPEN_SLOTS or not slot.is_opening:
        _follow_market(trends, slot, max(expected_per_mwh, _LEAST_ASK_PER_MWH))
        if auction.price_per_mwh > 0 and slot.big_buyer_mwh < -_NOTABLE_MWH:
            _follow_dump(trends, slot, auction)
        elif auction.price_per_mwh > 0 and slot.big_buyer_mwh > _NOTABLE_MWH:
            _follow_demand(trends, slot, auction)
    if not slot.is_opening:
        known_mwh = max(auction.own_mwh, 0.0) + max(slot.big_buyer_mwh, 0.0)
        slot.rivals_bought_mwh += max(auction.cleared_mwh - known_mwh, 0.0)
        if slot.lead == 1:
            _follow_rivals(rivals, slot)
    slot.is_opening = 0.0
