"""The server's settings that the simulator follows, under the server's own keys."""

from collections.abc import Mapping
from difflib import get_close_matches

from strategies.market_rules import WHOLESALE_RULES, check_rules, rule_values
from wavetac_numba.records import Records, blank, record_type

SETTINGS = record_type(*WHOLESALE_RULES)
KEYS = tuple(dict.fromkeys(rule.key for rule in WHOLESALE_RULES.values()))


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
