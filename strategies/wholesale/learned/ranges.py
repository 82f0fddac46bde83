"""The range of each of the market's rules that a bidder met in its training."""

from collections.abc import Mapping

from strategies.market_rules import WHOLESALE_RULES, rule_values

Ranges = Mapping[str, tuple[float, float]]  # the least and the most, by rule

_VARIED_IN_FORMAT_1 = (
    *("quadratic", "linear", "constant", "knee_mwh", "knee_slope", "step_per_mwh"),
    *("demand_scale", "cooling_slope", "heating_slope", "fading"),
    *("small_buyer_per_mwh", "small_buyer_money", "market_order_margin"),
)


def ranges_in_format_1(settings: Mapping[str, str]) -> Ranges:
    """Such a file does not say. Its training varied some rules by a third, unless they were set."""
    values, ranges = rule_values(settings), {}
    for name, rule in WHOLESALE_RULES.items():
        varied = name in _VARIED_IN_FORMAT_1 and rule.key not in settings
        change = varied * abs(values[name]) / 3
        ranges[name] = values[name] - change, values[name] + change
    return ranges


def remarks_on(settings: Mapping[str, str], trained_on: Ranges) -> list[str]:
    """One remark, if a game with these server settings is unlike any in the training."""
    values = rule_values(settings)
    unlike = [
        f"{WHOLESALE_RULES[name].key} has {values[name]:g}, and had "
        + (f"{least:g}" if least == most else f"{least:g} to {most:g}")
        for name, (least, most) in trained_on.items()
        if name in WHOLESALE_RULES and not least <= values[name] <= most
    ]
    remark = f"its bidder was trained under other rules: {'; '.join(unlike)}"
    return [f"{remark}. wavetac train --set makes one for this market"] if unlike else []
