"""Which built-in parts and presets have changed, so that unlike games are never pooled."""

from collections.abc import Iterable

from agent.broker.naming.names import Entrant
from agent.broker.naming.recipes import preset_and_overrides

FIRST = 1
_SHORTFALLS = "the pricing of shortfalls"  # which is added to every price model's forecast
_CHANGED_RULES = "how the parts follow --set"
# Between two releases, raise a number by one if what it names would now play a game differently.
# Anything that is not listed is at its first revision.
REVISIONS = {
    _SHORTFALLS: 2,
    _CHANGED_RULES: 2,
    "price=llwnn-market": 3,
    "wholesale=ladder": 2,
    "wholesale=learned": 2,
    "wholesale=random": 2,
    "retail=fixed": 2,
    "retail=cost-plus": 2,
    "retail=time-of-use": 2,
    "the preset enhanced": 2,
    "the preset full": 3,
}


def revisions_of(entrants: Iterable[Entrant], rules_changed: bool = False) -> dict[str, int]:
    """Of all that these brokers take from wavetac. Users' own modules have digests instead."""
    names = []
    for entrant in (each for each in entrants if not each.is_outside):
        parts = entrant.recipe.parts
        built_in = {role: part.name for role, part in parts.items() if part.is_built_in}
        names += [f"{role}={name}" for role, name in built_in.items()]
        if built_in.keys() - {"load"}:
            names += [_SHORTFALLS, *[_CHANGED_RULES] * rules_changed]
        preset, overrides = preset_and_overrides(entrant.text)
        if parts.keys() - overrides.keys():
            names.append(f"the preset {preset}")
    return {name: REVISIONS.get(name, FIRST) for name in sorted(names)}
