"""The server's settings that the simulator follows, under the server's own keys."""

from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np

from strategies.market_rules import WHOLESALE_RULES, check_rules, rule_values
from wavetac_numba.records import Records, blank, record_type

SETTINGS = record_type(*WHOLESALE_RULES)
KEYS = tuple(dict.fromkeys(rule.key for rule in WHOLESALE_RULES.values()))
_VARYING = (
    *("market_order_margin", "quadratic", "linear", "constant", "knee_mwh", "knee_slope"),
    *("step_per_mwh", "demand_scale", "cooling_slope", "heating_slope", "fading"),
    *("small_buyer_per_mwh", "small_buyer_money"),
)
_VARIED_SHARE = 0.4  # of episodes. In those, each setting that varies does so by even chance
_WIDEST_CHANGE = 1 / 3


def settings_of(changes: Mapping[str, str]) -> Records:
    """One record, with `--set` values in place of the defaults."""
    for key in changes.keys() - KEYS:
        near = " or ".join(get_close_matches(key, KEYS, 2, 0.8))
        remedy = f"did you mean {near}?" if near else "docs/market-rules.md says which it has"
        raise ValueError(f"--set {key} is not a setting of the simulator: {remedy}")
    check_rules(changes)
    settings, values = blank(SETTINGS, 1), rule_values(changes)
    for name in WHOLESALE_RULES:
        settings[name] = values[name]
    settings.demand_scale *= settings.has_big_buyer
    return settings


def varied(changes: Mapping[str, str], count: int, random: np.random.Generator) -> Records:
    """A record for each episode. What the user has set stays as it is."""
    settings = settings_of(changes).repeat(count)
    is_varied = random.random(count) < _VARIED_SHARE
    for field in _VARYING:
        if WHOLESALE_RULES[field].key not in changes:
            chosen = is_varied & (random.random(count) < 0.5)
            settings[field] *= 1 + chosen * random.uniform(-_WIDEST_CHANGE, _WIDEST_CHANGE, count)
    return settings
