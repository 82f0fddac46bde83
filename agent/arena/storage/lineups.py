"""Matches the brokers of several results folders by what they are, whatever they were called."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from agent.arena.storage.manifest import Manifest
from agent.arena.storage.outcome import Outcome
from agent.broker.naming.names import plain
from agent.broker.naming.recipes import Part, recipe_in_release


@dataclass(frozen=True)
class Source:
    folder: Path
    manifest: Manifest
    games: tuple[Outcome, ...]


@dataclass
class Member:
    """A broker of the pool, as the first folder that has it knows it."""

    source: Source
    position: int  # among that folder's labels
    nature: Hashable
    logins: dict[Hashable, str] = field(default_factory=dict)  # by the joined game's identity

    @property
    def label(self) -> str:
        return self.source.manifest.labels[self.position]


def identity(game: Outcome) -> Hashable:
    """Of a joined game. One that has none recorded is the same only as a copy of itself."""
    return game.server_game or (game.seconds, *(seat.profit for seat in game.seats))


def match(sources: Sequence[Source]) -> tuple[list[Member], list[list[int]]]:
    """The pool's brokers, and for each source which of them its own labels are."""
    members: list[Member] = []
    places = []
    for source in sources:
        own = [_member(source, position) for position in range(len(source.manifest.labels))]
        pairs = [pair for pair in product(own, members) if _may_be_one(*pair)]
        found: dict[int, int] = {}
        for new, old in sorted(pairs, key=lambda pair: _likeness(*pair), reverse=True):
            place = next(n for n, member in enumerate(members) if member is old)
            if new.position not in found and place not in found.values():
                found[new.position] = place
                old.logins |= new.logins
        for new in (new for new in own if new.position not in found):
            found[new.position] = len(members)
            members.append(new)
        places.append([found[new.position] for new in own])
    return members, places


def _member(source: Source, position: int) -> Member:
    label, logins = source.manifest.labels[position], {}
    for game in source.games:
        named = {seat.broker: seat.login for seat in game.lost}
        named |= {seat.broker: seat.login for seat in game.seats}
        if login := named.get(label):
            logins[identity(game)] = login
    return Member(source, position, _nature(source.manifest, position), logins)


def _may_be_one(new: Member, old: Member) -> bool:
    """Not if they met, as a broker does that plays itself from two machines."""
    same_seats = (old.logins.get(game, login) == login for game, login in new.logins.items())
    return new.nature == old.nature and all(same_seats)


def _likeness(new: Member, old: Member) -> tuple[bool, ...]:
    return (
        bool(new.logins.keys() & old.logins.keys()),
        plain(new.label) == plain(old.label),
        bool({*new.logins.values()} & {*old.logins.values()}),
        new.position == old.position,
    )


def _nature(manifest: Manifest, position: int) -> Hashable:
    """A user's file goes by its contents, since its path differs from machine to machine."""
    entrant, inputs = manifest.settings.entrants[position], manifest.inputs
    is_rival = position >= len(manifest.settings.brokers)
    if entrant.is_outside:
        owners = (f"broker {position + 1}'s ", *["the rival's "] * is_rival)
        build = sorted(digest for name, digest in inputs.items() if name.startswith(owners))
        return is_rival, re.sub(r"[^\s=]*/", "", entrant.text) if build else entrant.text, *build

    def described(part: Part) -> Hashable:
        values = part.parameters
        if part.weights_file:
            values["weights"] = inputs.get(f"file {part.weights_file}")
        return (
            inputs.get(f"file {part.source}", part.source),
            part.name,
            repr(sorted(values.items())),
        )

    recipe = recipe_in_release(entrant.text, manifest.versions.get("wavetac", ""))
    return is_rival, *map(described, recipe.parts.values())
