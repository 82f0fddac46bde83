"""The markets that the bidder trains in: the official one, and a wide range of others."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from agent.simulator.settings import settings_of
from strategies.market_rules import WHOLESALE_RULES, rule_values
from strategies.wholesale.learned.ranges import Ranges
from wavetac_numba.records import Records

# Values are drawn evenly in their logarithms.
_GENERATOR = {"quadratic": (2e-5, 8e-5), "linear": (9e-4, 3.6e-3), "constant": (7, 28)}
_KNEE = {"knee_mwh": (600, 1300), "knee_slope": (2.5, 8)}
_BIG_BUYER = {"cooling_slope": (600, 1800), "heating_slope": (-340, -85), "fading": (0.05, 0.2)}
_NO_LIMITS = {"first_limit_mwh": (1e5, 1e5), "last_limit_mwh": (1e5, 1e5)}
_NO_BIG_BUYER = {"has_big_buyer": (0, 0)}
# Each change, with its chance in a market that is changed at all.
_CHANGES: tuple[tuple[float, Ranges], ...] = (
    (0.3, _GENERATOR),
    (0.2, _KNEE),
    (0.15, {"step_per_mwh": (2, 15)}),
    (0.25, {"step_per_mwh": (15, 60)}),
    (0.3, _BIG_BUYER),
    (0.2, {"demand_scale": (0.025, 0.065)}),
    (0.2, {"small_buyer_per_mwh": (5, 20), "small_buyer_money": (250, 1000)}),
    (0.25, {"first_limit_mwh": (5, 60), "last_limit_mwh": (50, 120)}),
    (0.2, {"market_order_margin": (0.05, 0.4)}),
    (0.15, {"seller_margin": (0.02, 0.2)}),
    (0.1, {"seller_margin": (1000, 1000)}),
    (0.2, {"balancing_premium": (1, 3)}),
    (0.15, _NO_BIG_BUYER),
)
# A small, steep generator that only brokers buy from, as before the big buyer came.
_SMALL_MARKET = _NO_BIG_BUYER | {
    **{"quadratic": (0.003, 0.015), "linear": (0.05, 0.2), "constant": (10, 25)},
    **{"capacity_mwh": (130, 300), "step_per_mwh": (2, 8), "least_block_mwh": (0.1, 0.1)},
    **{"knee_mwh": (1e5, 1e5), "hot_emergency_slope": (0, 0), "cold_emergency_slope": (0, 0)},
    **{"balancing_premium": (1, 2), "untraded_per_mwh": (50, 75)},
}
_UNCAPPED = _NO_LIMITS | {"seller_margin": (1000, 1000)}
_CHANGED_SHARE, _SMALL_SHARE = 0.42, 0.1  # of all markets
_UNCAPPED_SHARE = 0.7  # of the small ones, which then have no limit on prices or positions


def draw_markets(changes: Mapping[str, str], count: int, random: np.random.Generator) -> Records:
    """A record of settings for each episode. What the user has set stays as it is."""
    chosen = settings_of(changes)
    settings, kind = chosen.repeat(count), random.random(count)

    def change(rows: NDArray[np.bool_], ranges: Ranges) -> None:
        for name, (low, high) in ranges.items():
            if WHOLESALE_RULES[name].key not in changes:
                drawn = low * (high / low) ** random.random(count) if low else 0.0
                settings[name] = np.where(rows, drawn, settings[name])

    for chance, ranges in _CHANGES:
        change((kind < _CHANGED_SHARE) & (random.random(count) < chance), ranges)
    if _allow_small_market(changes):
        change(is_small := kind > 1 - _SMALL_SHARE, _SMALL_MARKET)
        is_uncapped = is_small & (random.random(count) < _UNCAPPED_SHARE)
        change(is_uncapped, _UNCAPPED)
    settings.demand_scale *= settings.has_big_buyer
    return settings


def ranges_of(changes: Mapping[str, str]) -> Ranges:
    """The least and the most of each rule in such markets."""
    tables = [ranges for _, ranges in _CHANGES]
    tables += [_SMALL_MARKET, _UNCAPPED] if _allow_small_market(changes) else []
    values, ranges = rule_values(changes), {}
    for name, rule in WHOLESALE_RULES.items():
        drawn = [end for table in tables for end in table.get(name, ()) if rule.key not in changes]
        ranges[name] = min([values[name], *drawn]), max([values[name], *drawn])
    return ranges


def _allow_small_market(changes: Mapping[str, str]) -> bool:
    """It needs a generator and buyers of its own, so a user's would be out of place there."""
    return not any(WHOLESALE_RULES[name].key in changes for name in _SMALL_MARKET)
