"""The built-in bidders `random` and `paper` as compiled code, and an imitation of `ladder`."""

from collections.abc import Callable
from typing import NamedTuple

from agent.simulator.auction import MARKET
from agent.simulator.chance import normal, uniform
from strategies.market_rules import OFFICIAL
from strategies.units import OPEN_SLOTS
from strategies.wholesale.learned.memory import clipped, usual_rival_ask, usual_rival_bid
from strategies.wholesale.learned.network import (
    KEEN_ASK,
    KEEN_BID,
    ORDER_COUNT,
    PATIENT_ASK,
    PATIENT_BID,
    SURE_BID,
)
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record

_LIMIT_MWH = OFFICIAL["first_limit_mwh"]
_ROUNDING_MWH = 1e-6
_SCARCE_MWH = 250.0


class Turn(NamedTuple):
    """What a scripted bidder is given for one auction."""

    slot: Record
    trends: Record
    decision: Record  # it fills this in, and finds its last orders there
    last_fill_mwh: float
    key: int  # of this auction's luck
    episode_key: int


Script = Callable[[Turn], int]  # returns how many of the decision's orders to post


@helper
def _bid_at_random(turn: Turn) -> int:
    """As `RandomEscalation`."""
    slot, decision, key = turn.slot, turn.decision, turn.key
    need_mwh, last_mwh = slot.load_mwh - slot.position_mwh, decision.mwh[SURE_BID]
    limit, final = (1.0, 70.0) if need_mwh > 0 else (70.0, 0.5)
    was_filled = abs(turn.last_fill_mwh - last_mwh) < _ROUNDING_MWH
    if last_mwh * need_mwh > 0 and not (was_filled or slot.is_opening):
        limit = decision.limits_per_mwh[SURE_BID]
    limit += min(1.0, uniform(key, 0) * 2 / max(slot.lead - 1, 1.0)) * (final - limit)
    decision.mwh[SURE_BID] = need_mwh
    decision.limits_per_mwh[SURE_BID] = MARKET if slot.lead == 1 else limit
    return 1


@helper
def _bid_as_paper(turn: Turn) -> int:
    """As `PaperEscalation`."""
    slot, decision = turn.slot, turn.decision
    need_mwh, urgency = (
        slot.load_mwh - slot.position_mwh,
        (OPEN_SLOTS - slot.lead) / (OPEN_SLOTS - 1),
    )
    share = 0.85 + 0.65 * urgency * urgency
    decision.mwh[SURE_BID] = need_mwh
    decision.limits_per_mwh[SURE_BID] = slot.forecast_per_mwh * (
        share if need_mwh > 0 else 2 - share
    )
    return 1


@helper
def _ladder_volumes(slot: Record, decision: Record, key: int) -> None:
    mwh, position, load = decision.mwh, slot.position_mwh, slot.load_mwh
    is_dump = slot.foreseen_mwh < 0
    need_mwh = load + 0.3 * slot.load_error_mwh - position
    room_mwh = max(min(max(3 * load, load + 3 * slot.load_error_mwh), _LIMIT_MWH) - position, 0.0)
    keeps_load = slot.lead == 1 or slot.supply_left_mwh < _SCARCE_MWH
    spare_mwh = max(-need_mwh if keeps_load else position - min(load, 0.0), 0.0)
    sure_chance = (0.0 if is_dump else 0.12) + 0.6 / slot.lead
    if slot.lead == 1:
        sure_chance = 0.0 if -slot.foreseen_mwh > need_mwh else 1.0
    if slot.is_opening:
        mwh[KEEN_BID], mwh[PATIENT_BID] = 0.45 * room_mwh, 0.55 * room_mwh
    elif need_mwh > 0 and uniform(key, 0) < sure_chance * min(0.3 + 5 * need_mwh / abs(load), 1.0):
        mwh[SURE_BID] = need_mwh
    else:
        foreseen_mwh, guessed_mwh = 0.975 * abs(slot.foreseen_mwh), 3 + 0.7 * slot.mwh_per_degree
        if uniform(key, 1) < (0.93 if is_dump else 0.62) or slot.lead == 1:
            mwh[KEEN_BID] = min(foreseen_mwh if is_dump else guessed_mwh, room_mwh)
            mwh[PATIENT_BID] = room_mwh - mwh[KEEN_BID]
        if uniform(key, 2) < clipped(0.25 + 0.55 * spare_mwh / (abs(load) + 1), 0.0, 0.97):
            mwh[KEEN_ASK] = -min(guessed_mwh if is_dump else foreseen_mwh, spare_mwh)
            mwh[PATIENT_ASK] = -spare_mwh - mwh[KEEN_ASK]


@helper
def _ladder_limits(slot: Record, trends: Record, decision: Record, zeal: float, key: int) -> None:
    limits, ask = decision.limits_per_mwh, slot.ask_per_mwh
    last_bid, last_ask = (
        min(slot.rival_bid_per_mwh / ask, 1.0),
        min(slot.rival_ask_per_mwh / ask, 1.0),
    )
    usual_bid, usual_ask = max(usual_rival_bid(trends), 0.25), usual_rival_ask(trends)
    excess = clipped((slot.position_mwh - slot.load_mwh) / (abs(slot.load_mwh) + 1), 0.0, 2.0)
    late_excess, heat = excess * 3 / (slot.lead + 1), max(1 - 50 / ask, 0.0)
    noise, tailed = normal(key, 3), normal(key, 4)
    tailed *= abs(tailed)
    keen_bid = (
        0.6 + 0.2 * zeal + 0.16 * usual_bid + 0.34 * last_bid - 0.15 * excess - 0.6 * late_excess
    )
    keen_bid = (
        0.91 if slot.is_opening else clipped(keen_bid - 0.3 * heat + 0.13 * noise, 0.02, 0.98)
    )
    patient_bid = 0.003 * slot.lead + 0.28 * usual_bid + 0.37 * last_bid + 0.11 * normal(key, 5)
    patient_ask = 0.44 + 0.56 * last_ask - 0.06 * heat + 0.03 * tailed - 0.08 * excess
    keen_ask = (
        0.35 * usual_ask + 0.7 * last_ask - 0.12 - 0.06 * zeal - 0.06 * excess - 0.25 * late_excess
    )
    keen_ask = clipped(keen_ask - 0.08 * heat + 0.045 * tailed, 0.05, patient_ask)
    if slot.foreseen_mwh < 0:
        keen_ask = max(keen_ask, keen_bid + 0.01)
    elif decision.mwh[KEEN_ASK] < 0:
        keen_bid = min(keen_bid, keen_ask - 0.01)
    limits[SURE_BID] = ask * (2.0 if slot.lead == 1 else 1.09)
    limits[KEEN_BID], limits[PATIENT_BID] = (
        ask * keen_bid,
        ask * clipped(patient_bid, 0.01, keen_bid),
    )
    limits[KEEN_ASK], limits[PATIENT_ASK] = ask * keen_ask, ask * max(patient_ask, keen_ask)


@helper
def _bid_as_ladder(turn: Turn) -> int:
    """The ladder is too slow to train against, so this has its tactics without its reasoning.

    The numbers are rounded from regressions of its orders in real games, noise included. How
    keenly it bids differs from game to game, which `zeal`, from 0 to 1, stands for.
    """
    for order in range(ORDER_COUNT):
        turn.decision.mwh[order] = 0.0
    _ladder_volumes(turn.slot, turn.decision, turn.key)
    _ladder_limits(turn.slot, turn.trends, turn.decision, uniform(turn.episode_key, 0), turn.key)
    return ORDER_COUNT


class Rival(NamedTuple):
    script: Script
    weight: float  # how often training meets it, beside 8 for the bidder's earlier selves


RIVALS = {
    "random": Rival(_bid_at_random, 4.0),
    "paper": Rival(_bid_as_paper, 1.0),
    "ladder": Rival(_bid_as_ladder, 5.0),
}
# In a line-up, a seat holds the index of a network or one of these. A learner decides outside.
LEARNER = -1
SCRIPTED = {name: LEARNER - 1 - place for place, name in enumerate(RIVALS)}


def _or_else(
    others: Callable[[int, Turn], int], code: int, script: Script
) -> Callable[[int, Turn], int]:
    def bid(seat_code: int, turn: Turn) -> int:
        return script(turn) if seat_code == code else others(seat_code, turn)

    return helper(bid)


# Compiled code cannot look a function up, so they are chained into one.
bid_by_script: Callable[[int, Turn], int] = helper(lambda seat_code, turn: 0)
for _name, _code in SCRIPTED.items():
    bid_by_script = _or_else(bid_by_script, _code, RIVALS[_name].script)
