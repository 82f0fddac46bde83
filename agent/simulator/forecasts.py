"""Stands in for a broker's price and load models: the truth, with errors like those of real games.

`scripts/check_forecasts.py` sets these errors beside the real ones. Training draws them somewhat
wider, so that the bidder relies on no detail of them.
"""

import math

from agent.simulator.auction import BIG_BUYER
from agent.simulator.balancing import shortfall_per_mwh
from agent.simulator.chance import normal, stream, uniform
from agent.simulator.traders import generator_per_mwh, opening_block_per_mwh
from strategies.market_rules import OFFICIAL
from strategies.units import OPEN_SLOTS
from strategies.wholesale.learned.memory import open_slot
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record

_OFFICIAL_MARGIN = OFFICIAL["market_order_margin"]
_BROKERS_FIRST_MWH = 30.0  # about what they add to a first auction
_USUAL_MARKUP = 1.1  # of a mean price over the generator's, until the model has learnt this game's
_LEARNING_RATE = 0.15
_MISSED_CHANCE = 0.02  # that an order is thought less likely than not
_DEMAND_ERROR = 0.025  # a demand's volume is less certain than a dump's, as brokers add to it
_LATER_PER_DEGREE = 0.35  # the MWh that later auctions dump, for each MWh a degree and root hour
_SHORTFALL_SHARE = 0.85  # of its full price, as the price model has it
_LUCK = 20  # the first draw that the bidders themselves do not use


@helper
def _either_way(key: int, draw: int, error: float) -> float:
    """A factor near 1. It is far quicker than a lognormal one."""
    change = error * normal(key, draw)
    return 1 + change if change > 0 else 1 / (1 - change)


@helper
def open_forecast(trades: Record, episode: Record, hour: int) -> None:
    """Learns from the slot that has just closed, and forecasts the mean price of the next."""
    settings = episode.settings
    if not hour:
        trades.learnt = 0.0
    elif trades.mwh > 0:
        surprise = math.log(trades.money / trades.mwh / trades.day_ahead_per_mwh)
        trades.learnt += max(_LEARNING_RATE, 1 / (hour + 1)) * surprise
    mwh = episode.foreseen_demand_mwh[hour] + _BROKERS_FIRST_MWH
    smooth, stepped = generator_per_mwh(settings, mwh), opening_block_per_mwh(settings, mwh)
    level = _USUAL_MARKUP * smooth * (stepped / smooth) ** episode.sees_steps
    trades.day_ahead_per_mwh = level * math.exp(trades.learnt)
    if not hour:
        trades.constant_per_mwh = level * episode.constant_error


@helper
def _foresee_auctions(slot: Record, episode: Record, order_mwh: float, key: int) -> None:
    error = episode.foresight_error + (_DEMAND_ERROR if order_mwh > 0 else 0.0)
    slot.foreseen_mwh = order_mwh * (1 + error * normal(key, _LUCK))
    # The networks also foresee brokers' orders, above all in the second auction and the last.
    is_busy = slot.lead == 1 or slot.lead == OPEN_SLOTS - 1
    luck = uniform(key, _LUCK + 1)
    if luck < episode.stray_chance * (4 if is_busy else 1):
        stray_mwh = episode.brokers_mwh * 2 * uniform(key, _LUCK + 2)
        is_dump = not episode.settings.has_big_buyer and uniform(key, _LUCK + 3) < 0.4
        slot.foreseen_mwh += -stray_mwh / 2 if is_dump else stray_mwh
    elif luck > 1 - _MISSED_CHANCE:
        slot.foreseen_mwh = 0.0


@helper
def _foresee_later(slot: Record, episode: Record, per_degree: float, key: int) -> None:
    later = math.sqrt(slot.lead - 1)
    revised_mwh = episode.later_error * _LATER_PER_DEGREE * later * per_degree
    slot.later_dumps_mwh = (revised_mwh + episode.stray_dumps_mwh * later) * _either_way(
        key, _LUCK + 4, 0.35
    )
    slot.later_demand_mwh = (0.7 * revised_mwh + 0.25 * episode.brokers_mwh * later) * _either_way(
        key, _LUCK + 5, 0.35
    )


@helper
def _foresee_nothing(slot: Record, trades: Record, episode: Record, key: int) -> None:
    """As `price=constant`, whose tables say only what is usual at each lead."""
    slot.forecast_per_mwh = trades.constant_per_mwh
    usual_mwh = 0.08 * episode.usual_per_degree * _either_way(key, _LUCK, 0.5)
    luck = uniform(key, _LUCK + 1)
    slot.foreseen_mwh = usual_mwh if luck < 0.4 else -usual_mwh if luck > 0.7 else 0.0
    _foresee_later(slot, episode, episode.usual_per_degree * min(slot.lead / 8, 1.0), key)


@helper
def brief(
    desk: Record, episode: Record, seat: int, hour: int, lead: int, key: int, reads_forecasts: bool
) -> None:
    """`key` is the auction's. A bidder that reads no forecasts has a regression of its own."""
    slot, trades, settings, column = desk.slots[seat], desk.trades, episode.settings, lead - 1
    use_mwh = episode.use_mwh[seat] * episode.forecast_shape[hour, column]
    slot.lead, slot.position_mwh = lead, desk.book.positions_mwh[seat]
    slot.load_mwh = use_mwh - episode.production_mwh[seat] * episode.sun[hour]
    slot.load_error_mwh = episode.load_error * episode.use_mwh[seat]
    slot.forecast_per_mwh = trades.money / trades.mwh if trades.mwh else trades.day_ahead_per_mwh
    order_mwh = episode.demand_mwh[hour, column] - desk.book.positions_mwh[BIG_BUYER]
    luck, per_degree = stream(key, seat), episode.mwh_per_degree[hour, column]
    if reads_forecasts:
        growth_mwh = (settings.last_limit_mwh - settings.first_limit_mwh) / (OPEN_SLOTS - 1)
        slot.limit_mwh = settings.last_limit_mwh - column * growth_mwh
        slot.market_order_margin = settings.market_order_margin
        slot.seller_margin, slot.brokers = settings.seller_margin, episode.brokers
        if episode.is_constant:
            _foresee_nothing(slot, trades, episode, luck)
        else:
            _foresee_auctions(slot, episode, order_mwh, luck)
            _foresee_later(slot, episode, per_degree, luck)
    else:
        slot.limit_mwh, slot.market_order_margin = math.inf, _OFFICIAL_MARGIN
        slot.foreseen_mwh = order_mwh * (1 + episode.foresight_error * normal(luck, _LUCK))
        slot.mwh_per_degree = per_degree
    if lead == OPEN_SLOTS:
        open_slot(slot, desk.trends[seat * OPEN_SLOTS + column])
    highest = max(
        (1 + settings.market_order_margin) * slot.ask_per_mwh,
        trades.highest_per_mwh * (trades.mwh > 0),
    )
    slot.shortfall_per_mwh = (
        _SHORTFALL_SHARE * episode.shortfall_error * shortfall_per_mwh(settings, highest)
    )
