"""Which built-in parts and presets have changed, so that unlike games are never pooled."""

from collections.abc import Iterable
from dataclasses import asdict

from agent.brokers import parse_broker

FIRST = 1
_SHORTFALLS = "the pricing of shortfalls"  # which is added to every price model's forecast
# Between two releases, raise a number by one if what it names would now play a game differently.
# Anything that is not listed is at its first revision.
REVISIONS = {
    _SHORTFALLS: 2,
    "price=llwnn-market": 2,
    "wholesale=ladder": 2,
    "wholesale=random": 2,
    "retail=fixed": 2,
    "retail=cost-plus": 2,
    "retail=time-of-use": 2,
    "the preset full": 2,
}


def revisions_of(brokers: Iterable[str]) -> dict[str, int]:
    """Of all that these brokers take from wavetac. Users' own modules have digests instead."""
    names = []
    for broker in brokers:
        parts = asdict(parse_broker(broker))
        built_in = {part: name for part, name in parts.items() if ":" not in name}
        names += [f"{part}={name}" for part, name in built_in.items()]
        if built_in.keys() - {"load"}:
            names.append(_SHORTFALLS)
        if any(f"{part}=" not in broker for part in parts):
            preset = broker.partition(":")[0]
            names.append(f"the preset {'enhanced' if '=' in preset else preset}")
    return {name: REVISIONS.get(name, FIRST) for name in sorted(names)}
