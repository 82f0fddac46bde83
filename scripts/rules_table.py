"""Prints the table of docs/market-rules.md."""

from itertools import groupby

from strategies.market_rules import RULES, SWITCH, Rule


def _row(rule: Rule) -> str:
    name = rule.key.rpartition(".")[2]
    if rule.unit == SWITCH:
        return f"| `{name}` | {str(bool(rule.default)).lower()} | | {rule.meaning} |"
    bounds = f"{rule.least:g} to {rule.most:g}"
    return f"| `{name}` | {rule.default:g} {rule.unit} | {bounds} | {rule.meaning} |"


def table() -> str:
    lines = ["| Key | Default | Bounds | Meaning |", "|---|---|---|---|"]
    for prefix, rules in groupby(RULES.values(), lambda rule: rule.key.rpartition(".")[0]):
        lines += [f"| **`{prefix}.`** | | | |", *map(_row, rules)]
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())
