"""A results folder, read back as tables."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Literal

import pandas as pd

from agent.arena.judging.statistics import Difference
from agent.arena.storing.manifest import Manifest, read_manifest
from agent.arena.storing.outcome import Outcome
from agent.arena.storing.settings import SWAPPED
from agent.arena.storing.store import (
    COMPONENTS,
    GAMES,
    PROFIT_COLUMNS,
    WORLD_COLUMNS,
    profit_rows,
    read_games,
)

UNKNOWN = "n/a"
_AMOUNTS = ["profit", *COMPONENTS, "energy_mwh"]
# About 1% of what all customers use. Below it, a cost per MWh is mostly its denominator's noise.
_LEAST_MWH_PER_SLOT = 0.5

RecordKind = Literal["slots", "orders", "fills"]


@dataclass(frozen=True, eq=False)
class Results:
    """In every table `label` is the broker's name, with ` #2` if an earlier one has the same."""

    folder: Path
    manifest: Manifest
    games: tuple[Outcome, ...]

    @property
    def is_comparison(self) -> bool:
        return self.manifest.settings.command == "compare"

    @property
    def flagged(self) -> tuple[Outcome, ...]:
        """The games with late, fallback or dropped slots, or a fault."""
        return tuple(game for game in self.games if game.flags)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """In the order typed: a comparison's A and B come first."""
        ours = _told_apart(list(self.manifest.settings.brokers)) if self.is_comparison else []
        return tuple(dict.fromkeys([*ours, *self.profits["label"]]))

    @cached_property
    def profits(self) -> pd.DataFrame:
        """`profits.csv`, with `label`, `clean` and `supply_cost_per_mwh`."""
        rows = [
            (*row, label, not game.flags)
            for game in self.games
            for row, label in zip(profit_rows(game), _seat_labels(game), strict=True)
        ]
        table = pd.DataFrame(rows, columns=[*PROFIT_COLUMNS, "label", "clean"])
        return _with_supply_cost(table.astype(dict.fromkeys([*_AMOUNTS, "timeslots"], float)))

    @cached_property
    def paired(self) -> pd.DataFrame:
        """`profits`, less a comparison's seeds that have been played in one seating only."""
        if not self.is_comparison:
            return self.profits
        return self.profits[self.profits.groupby("seed")["game"].transform("nunique") == 2]

    @property
    def counted(self) -> pd.DataFrame:
        """The rows that means are taken over: whole seeds, unless there is none yet."""
        return self.profits if self.paired.empty else self.paired

    @cached_property
    def by_seed(self) -> pd.DataFrame:
        """Means over the seatings, indexed by seed and label."""
        seeds = self.paired.groupby(["seed", "label"], sort=False)
        return _with_supply_cost(seeds[[*_AMOUNTS, "timeslots"]].mean())

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each broker's mean game, indexed by label."""
        means = self.counted.groupby("label")[[*_AMOUNTS, "timeslots"]].mean()
        return _with_supply_cost(means.loc[[name for name in self.labels if name in means.index]])

    @cached_property
    def worlds(self) -> pd.DataFrame:
        """Each seed's `place`, `season`, `opens` and `forecasts`."""
        seeds = self.profits.dropna(subset="seed").drop_duplicates("seed")
        return seeds.set_index("seed")[list(WORLD_COLUMNS)]

    def by_world(self, *columns: str, measure: str = "profit") -> pd.DataFrame:
        """Each broker's mean `measure`, a column for each label, by place and season.

        Name columns of `worlds` to group by those instead.
        """
        values = self.by_seed[measure].unstack("label").reindex(columns=list(self.labels))
        worlds = self.worlds.fillna(UNKNOWN).loc[values.index]
        return values.groupby([worlds[name] for name in columns or ("place", "season")]).mean()

    def difference(self, measure: str = "profit") -> Difference:
        """A minus B in a column of `by_seed`, such as `supply_cost_per_mwh`."""
        if not self.is_comparison:
            raise ValueError(f"{self.folder} is not a comparison: seats differ, so use compare")
        values = self.by_seed[measure].unstack("label").reindex(columns=list(self.labels))
        a, b = self.labels[:2]
        return Difference.of(values[a] - values[b], measure == "supply_cost_per_mwh")

    def records(self, kind: RecordKind = "slots", game: str | None = None) -> pd.DataFrame:
        """The per-slot records of every game, or of one, with `game`, `seed`, `seat`, `label`."""
        tables = []
        for played in self.games:
            if game not in (None, played.name):
                continue
            for seat, label in enumerate(_seat_labels(played), start=1):
                path = self.folder / GAMES / played.name / f"seat{seat}" / f"{kind}.csv"
                if not (table := _read_records(path)).empty:
                    tables.append(
                        table.assign(game=played.name, seed=played.seed, seat=seat, label=label)
                    )
        if not tables:
            return pd.DataFrame(columns=["timeslot", "game", "seed", "seat", "label"])
        return pd.concat(tables, ignore_index=True)


def read_results(folder: str | PathLike[str]) -> Results:
    """The games that have finished so far. It takes no lock, so a run may be under way."""
    folder = Path(folder)
    manifest = read_manifest(folder)
    return Results(folder, manifest, read_games(folder, manifest.settings))


def _read_records(path: Path) -> pd.DataFrame:
    """A rival keeps none, and an agent that was killed leaves its last line unfinished."""
    content = path.read_bytes() if path.is_file() else b""
    whole_lines = content[: content.rfind(b"\n") + 1]
    try:
        table = pd.read_csv(BytesIO(whole_lines), dtype=float) if whole_lines else pd.DataFrame()
        return table.astype({name: int for name in ("timeslot", "lead") if name in table})
    except ValueError as error:
        raise ValueError(f"{path} is damaged ({error}): delete it") from error


def _with_supply_cost(table: pd.DataFrame) -> pd.DataFrame:
    energy_mwh = table["energy_mwh"]
    enough = (energy_mwh > 0) & (energy_mwh >= _LEAST_MWH_PER_SLOT * table["timeslots"])
    cost = -(table["wholesale"] + table["balancing"]) / energy_mwh.where(enough)
    return table.assign(supply_cost_per_mwh=cost)


def _seat_labels(game: Outcome) -> list[str]:
    names = [seat.broker for seat in game.seats]
    if not game.name.endswith(SWAPPED):
        return _told_apart(names)
    a, b, *rivals = _told_apart([names[1], names[0], *names[2:]])
    return [b, a, *rivals]


def _told_apart(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    labels = []
    for name in names:
        seen[name] += 1
        labels.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return labels
