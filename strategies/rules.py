"""The server's rules for moves. It drops a bad one silently, or with a word that few would see."""

import calendar
import math
from collections.abc import Iterable
from dataclasses import astuple, replace
from difflib import get_close_matches
from numbers import Real
from typing import Any, get_args

import numpy as np

from strategies.market import MarketView
from strategies.moves import (
    BalancingOffer,
    Curtailment,
    Expiry,
    HourlyPrice,
    Order,
    RetailMove,
)
from strategies.tariffs import (
    INTERRUPTIBLE_TYPES,
    POWER_TYPES,
    Rate,
    Regulation,
    Tariff,
    Variable,
    consumes,
    produces,
)
from strategies.units import DAY, OPEN_SLOTS

_LARGEST_WHOLE = 2**31 - 1  # Java's


class BadMoveError(ValueError):
    """A move that the server would drop, refuse or misread. The message says why."""


def check_moves(view: MarketView, moves: Iterable[Order | RetailMove]) -> None:
    """Raise BadMoveError for the first move that a game would not send.

    Args:
        view: The view on which the moves were made.
        moves: Orders, retail moves, or both.
    """
    for move in moves:
        if isinstance(move, Order):
            check_order(view, move)
        else:
            check_retail_move(view, move)


def check_order(view: MarketView, order: Order) -> None:
    if not isinstance(order, Order):
        raise BadMoveError(f"a wholesale strategy returned {order!r}, which is no Order")
    try:
        _check_numbers(order.timeslot, order.mwh, order.limit_per_mwh or 0)
        if order.timeslot != int(order.timeslot):
            raise BadMoveError("its timeslot must be a whole number")
        if not view.timeslot < order.timeslot <= view.timeslot + OPEN_SLOTS:
            first, last = view.timeslot + 1, view.timeslot + OPEN_SLOTS
            raise BadMoveError(f"it is for a closed timeslot; {first} to {last} are open")
    except BadMoveError as reason:
        raise BadMoveError(f"{order}: {reason}") from None


def check_retail_move(view: MarketView, move: RetailMove) -> None:
    if not isinstance(move, get_args(RetailMove)):
        raise BadMoveError(f"{move!r}: it is no retail move")
    try:
        if isinstance(move, Tariff):
            _check_tariff(view, move)
        else:
            _check_numbers(*astuple(move))
            _check_change(view, move, _own_terms(view, move.tariff_id))
    except BadMoveError as reason:
        subject = f"a tariff for {move.power_type}" if isinstance(move, Tariff) else move
        raise BadMoveError(f"{subject}: {reason}") from None


def flattened(tariff: Tariff) -> Tariff:
    """With time-of-use rates that differ in nothing but their hours made into one flat rate."""
    flat = {Rate(r.price_per_mwh, 0, DAY - 1, 0, 6, *_other_terms(r)) for r in tariff.rates}
    if len(flat) > len(tariff.tiers_mwh) or not any(r.is_time_of_use for r in tariff.rates):
        return tariff
    return replace(tariff, rates=tuple(sorted(flat, key=lambda rate: rate.above_daily_mwh)))


def _other_terms(rate: Rate) -> tuple[float, float, bool, Variable | None]:
    return rate.max_curtailment, rate.above_daily_mwh, False, rate.variable


def _check_tariff(view: MarketView, tariff: Tariff) -> None:
    if tariff.power_type not in POWER_TYPES:
        near = get_close_matches(str(tariff.power_type).upper(), POWER_TYPES, 1)
        hint = f" (did you mean {near[0]}?)" if near else ""
        raise BadMoveError(f"that is no power type{hint}. Use one of {', '.join(POWER_TYPES)}")
    if not isinstance(tariff.rates, tuple | list):
        raise BadMoveError("its rates must be a tuple or a list, as in [Rate(100)]")
    for rate in tariff.rates:
        _check_rate(rate, tariff.power_type)
    _check_numbers(tariff.daily_fee, tariff.signup_bonus, tariff.withdrawal_fee)
    _check_whole("min_duration_hours", tariff.min_duration_hours, 0)
    if tariff.regulation is not None:
        _check_parts("regulation", tariff.regulation, Regulation)
    if tariff.expires_timeslot is not None:
        _check_whole("expires_timeslot", tariff.expires_timeslot, view.timeslot + 2)
    if not isinstance(tariff.supersedes, tuple | list):
        raise BadMoveError("supersedes must be a tuple or a list of ids, as in [old.id]")
    for old in filter(None, (_own_terms(view, old_id) for old_id in tariff.supersedes)):
        if not tariff.is_open_to(old.power_type):
            raise BadMoveError(f"it cannot supersede a tariff for {old.power_type}")
    _check_prices(tariff)
    if tariff.regulation is not None:
        _check_controllable(tariff, "regulation")
    if len(tariff.tiers_mwh) > 1 and not view.game.has_tiers:
        raise BadMoveError(
            "servers after 1.9.0 have no tiers, and would price all use at the last rate. "
            "Leave out above_daily_mwh where view.game.has_tiers is false"
        )


def _check_rate(rate: Rate, power_type: str) -> None:
    if not isinstance(rate, Rate):
        raise BadMoveError(f"its rates hold {rate!r}, which is no Rate")
    _check_numbers(rate.price_per_mwh, rate.max_curtailment, rate.above_daily_mwh)
    for name in ("first_hour", "last_hour"):
        _check_whole(name, getattr(rate, name), 0, DAY - 1, ". A rate includes its last hour")
    for name in ("first_weekday", "last_weekday"):
        _check_whole(name, getattr(rate, name), 0, 6, ". Monday is 0")
    _check_within("max_curtailment", rate.max_curtailment, 0, 1)
    if rate.above_daily_mwh < 0:
        raise BadMoveError("above_daily_mwh cannot be negative, even for producers")
    if (variable := rate.variable) is None:
        return
    _check_parts("variable", variable, Variable)
    if not (consumes(power_type) or produces(power_type)):
        raise BadMoveError("the server takes variable rates only for consumers and producers")
    _check_whole("notice_hours", variable.notice_hours, 0)
    bounds = variable.least_per_mwh, variable.most_per_mwh
    _check_within("a variable rate's price", rate.price_per_mwh, *bounds)


def _check_prices(tariff: Tariff) -> None:
    for tier_mwh in tariff.tiers_mwh:
        for hour_of_week in np.flatnonzero(np.isnan(tariff.prices_by_hour_of_week(tier_mwh)))[:1]:
            day, hour = divmod(hour_of_week, DAY)
            tier = f" above {tier_mwh:g} MWh" if tier_mwh else ""
            raise BadMoveError(
                f"it has no price for {calendar.day_name[day]} {hour:02}:00{tier}. Give every hour "
                "a rate. Of rates that start in the same hour, the server keeps only the last"
            )
    varies = any(rate.is_time_of_use for rate in flattened(tariff).rates)
    if varies and np.ptp(tariff.prices_by_hour_of_week()) == 0:
        raise BadMoveError(
            "its time-of-use prices are all equal, which makes every customer's choice NaN. "
            "Use one flat rate, or let the prices differ"
        )


def _check_change(view: MarketView, move: RetailMove, terms: Tariff | None) -> None:
    """`terms` is None for an expired tariff, whose changes are left to the server to judge."""
    if isinstance(move, Curtailment | Expiry):
        _check_whole("its timeslot", move.timeslot, view.timeslot + 1)
    if isinstance(move, Curtailment) and terms is not None:
        _check_within("its ratio", move.ratio, *((-1, 2) if terms.regulation else (0, 1)))
        _check_curtailable(terms)
    if isinstance(move, BalancingOffer) and terms is not None:
        if terms.regulation or not any(rate.max_curtailment for rate in terms.rates):
            raise BadMoveError("the tariff must have a max_curtailment, and no regulation")
        if not 0 < move.ratio <= 1:
            raise BadMoveError(f"its ratio must be above 0 and at most 1, not {move.ratio}")
        _check_controllable(terms, "a balancing offer")
    if isinstance(move, HourlyPrice):
        _check_hourly_price(view, move, terms)


def _check_controllable(terms: Tariff, control: str) -> None:
    """Any other tariff is open to customers with storage, even one for CONSUMPTION."""
    if produces(terms.power_type):
        raise BadMoveError(f"producers cannot be controlled, so {control} would do nothing")


def _check_curtailable(terms: Tariff) -> None:
    _check_controllable(terms, "a curtailment")
    if terms.regulation is not None:
        return
    if terms.power_type not in INTERRUPTIBLE_TYPES:
        raise BadMoveError(
            f"it would do nothing on a tariff for {terms.power_type} with no regulation. "
            f"Use one for {' or '.join(sorted(INTERRUPTIBLE_TYPES))}"
        )
    if not any(rate.max_curtailment for rate in terms.rates):
        raise BadMoveError("it would do nothing: the tariff needs a max_curtailment, or regulation")


def _check_hourly_price(view: MarketView, move: HourlyPrice, terms: Tariff | None) -> None:
    _check_whole(
        "its rate", move.rate, 0, _LARGEST_WHOLE if terms is None else len(terms.rates) - 1
    )
    notice_hours = 0
    if terms is not None:
        if (variable := terms.rates[int(move.rate)].variable) is None:
            raise BadMoveError("that rate is not variable")
        bounds = variable.least_per_mwh, variable.most_per_mwh
        # The bounds have been to the server and back, in other units.
        _check_within("its price", round(move.price_per_mwh, 9), *(round(b, 9) for b in bounds))
        notice_hours = variable.notice_hours
    # The server takes it in the next timeslot, after that one's energy has been used.
    earliest = view.timeslot + 1 + max(1, notice_hours)
    _check_whole("its timeslot", move.timeslot, earliest, hint=". Customers are owed notice")


def _own_terms(view: MarketView, tariff_id: int) -> Tariff | None:
    terms = next((tariff.terms for tariff in view.own_tariffs if tariff.id == tariff_id), None)
    if terms is None and not (isinstance(tariff_id, Real) and tariff_id in view.sales):
        raise BadMoveError(f"we have no tariff with the id {tariff_id}: see view.own_tariffs")
    return terms


def _check_parts(name: str, value: Any, kind: type[Regulation | Variable]) -> None:
    if not isinstance(value, kind):
        raise BadMoveError(f"{name} must be a {kind.__name__}, not {value!r}")
    _check_numbers(*astuple(value))


def _check_numbers(*numbers: Any) -> None:
    for number in numbers:
        try:
            finite = math.isfinite(number)
        except (TypeError, OverflowError):
            raise BadMoveError(f"it holds {number!r}, where a number belongs") from None
        if not finite:
            raise BadMoveError("it holds a number that is not finite")


def _check_within(name: str, number: float, least: float, most: float) -> None:
    if not least <= number <= most:
        raise BadMoveError(f"{name} must be from {least:g} to {most:g}, not {number:g}")


def _check_whole(
    name: str, number: float, least: int, most: int = _LARGEST_WHOLE, hint: str = ""
) -> None:
    _check_numbers(number)
    if number != int(number) or not least <= number <= most:
        span = f"from {least}" + (f" to {most}" if most < _LARGEST_WHOLE or number > most else "")
        raise BadMoveError(f"{name} must be a whole number {span}, not {number}{hint}")
