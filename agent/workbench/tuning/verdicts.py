"""Which seeds judge a tuning's best trial, and in which folder."""

import re
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from agent.arena.storage.manifest import MANIFEST, read_manifest, seed_ranges
from agent.terminal import say

_FRESH_SEEDS, _FIRST_FRESH_SEED = 12, 1001

Seeds = tuple[int, ...]


@dataclass(frozen=True)
class Verdict:
    trial: int
    seeds: Seeds
    folder: Path


def verdict_for(trial: int, folder: Path, tuned_on: Seeds, given: Seeds | None) -> Verdict:
    """The trial's latest that can be resumed with the `given` seeds, or else a new one."""
    begun = _begun(folder)
    of_others = {seed for old in begun if old.trial != trial for seed in old.seeds}
    if again := tuple(of_others.intersection(given or ())):
        say(
            f"--fresh-seeds {seed_ranges(again)} judged another trial before, so they may "
            "flatter this one. Leave the flag out to get new ones"
        )
    for old in reversed(begun):
        if old.trial == trial and (given is None or set(old.seeds) <= set(given)):
            return Verdict(trial, given or old.seeds, old.folder)
    endings = chain([""], (f"-{number}" for number in count(2)))
    folders = (folder / f"verdict-{trial}{ending}" for ending in endings)
    free = next(place for place in folders if not (place / MANIFEST).exists())
    return Verdict(trial, given or unused_seeds(folder, tuned_on), free)


def unused_seeds(folder: Path | None, tuned_on: Seeds) -> Seeds:
    """In a row, so that they meet every place in every season."""
    used = set(tuned_on).union(*(old.seeds for old in (_begun(folder) if folder else ())))
    runs = (range(first, first + _FRESH_SEEDS) for first in count(_FIRST_FRESH_SEED))
    return tuple(next(run for run in runs if used.isdisjoint(run)))


def _begun(folder: Path) -> list[Verdict]:
    """In order: verdict-7 is trial 7's first, and verdict-7-2 its second."""
    found = {}
    for manifest in folder.glob(f"verdict-*/{MANIFEST}"):
        if named := re.fullmatch(r"verdict-(\d+)(?:-(\d+))?", manifest.parent.name):
            trial, seeds = int(named[1]), read_manifest(manifest.parent).settings.seeds
            found[trial, int(named[2] or 1)] = Verdict(trial, seeds, manifest.parent)
    return [found[key] for key in sorted(found)]
