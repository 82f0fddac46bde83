"""A results folder, read back as tables."""

import re
from dataclasses import dataclass
from functools import cached_property, partial
from os import PathLike
from pathlib import Path

import pandas as pd

from agent.arena.analysis.amounts import UNKNOWN
from agent.arena.analysis.causes import CAUSE_COLUMNS, Side, causes_between
from agent.arena.analysis.forecast_errors import forecast_errors
from agent.arena.analysis.margins import MARGIN_COLUMNS, margins_of
from agent.arena.analysis.standings import standings
from agent.arena.analysis.statistics import Difference
from agent.arena.analysis.tables import ALL_KINDS, RecordKind, read_table
from agent.arena.storage.games import check_none_gone, read_games, read_unfinished, seated
from agent.arena.storage.layout import GAMES
from agent.arena.storage.manifest import Manifest, read_manifest
from agent.arena.storage.outcome import Outcome, Unfinished
from agent.arena.storage.profits import COMPONENTS, WORLD_COLUMNS, profit_columns, profit_rows
from agent.broker.naming.names import told_apart

_AMOUNTS = ["profit", *COMPONENTS, "energy_mwh"]
# About 1% of what all customers use. Below it, a cost per MWh is mostly its denominator's noise.
_LEAST_MWH_PER_SLOT = 0.5


@dataclass(frozen=True, eq=False)
class Results:
    """In every table `label` is the broker's name, with ` #2` if an earlier one has the same."""

    folder: Path
    manifest: Manifest
    games: tuple[Outcome, ...]
    unfinished: tuple[Unfinished, ...] = ()

    @property
    def is_comparison(self) -> bool:
        return self.manifest.settings.is_comparison

    @property
    def is_tournament(self) -> bool:
        settings = self.manifest.settings
        return settings.has_standings and not (settings.command == "logs" and len(self.games) < 2)

    @property
    def is_joined(self) -> bool:
        return self.manifest.settings.command == "join"

    @cached_property
    def unit(self) -> str:
        """What one observation is. Joined games are one each, unless the server replayed seeds."""
        seeds = self._joined_seeds
        is_replayed = len(set(seeds.values())) < len(seeds)
        return "seed" if self.manifest.settings.has_seeds or is_replayed else "game"

    @property
    def flagged(self) -> tuple[Outcome, ...]:
        """The games that were not clean. Each one's `flags` say why."""
        return tuple(game for game in self.games if game.flags)

    @property
    def void(self) -> tuple[Outcome, ...]:
        """The flagged games that count in no figure: a broker dropped out, or was lost."""
        return tuple(game for game in self.games if game.why_void)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """In the order typed: a comparison's A and B come first."""
        settings = self.manifest.settings
        is_fixed = settings.rotates_seats or self.is_joined
        typed = self._typed[: len(settings.brokers)] if is_fixed else ()
        return tuple(dict.fromkeys([*typed, *self.profits["label"]]))

    @cached_property
    def profits(self) -> pd.DataFrame:
        """`profits.csv`, with `label`, `clean` and `supply_cost_per_mwh`."""
        rows = [
            (*row, label, not game.flags)
            for game in self.games
            for row, label in zip(profit_rows(game), self.seat_labels(game), strict=True)
        ]
        columns = profit_columns(self.manifest.settings)
        table = pd.DataFrame(rows, columns=[*columns, "label", "clean"])
        return _with_supply_cost(table.astype(dict.fromkeys([*_AMOUNTS, "timeslots"], float)))

    @cached_property
    def paired(self) -> pd.DataFrame:
        """`profits`, less void games, and less any seed that then lacks one of its games."""
        settings = self.manifest.settings
        if not settings.rotates_seats:
            return self._valid
        games = self._valid.groupby("seed")["game"].transform("nunique")
        return self._valid[games == settings.games_per_seed]

    @property
    def counted(self) -> pd.DataFrame:
        """The rows that means are taken over: whole seeds, unless there is none yet."""
        if not self.paired.empty:
            return self.paired
        return self._valid[~self._valid["seed"].isin({game.seed for game in self.void})]

    @cached_property
    def by_seed(self) -> pd.DataFrame:
        """Means over each seed's games, indexed by seed and label. A joined game is its own."""
        return _by_seed(self.paired)

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each broker's mean game, indexed by label."""
        means = self.counted.groupby("label")[[*_AMOUNTS, "timeslots"]].mean()
        return _with_supply_cost(means.loc[[name for name in self.labels if name in means.index]])

    @cached_property
    def forecast_errors(self) -> pd.DataFrame:
        """Of the mean price 24 timeslots ahead: `smape_mean`, `smape_max` and `rmse`, by label."""
        errors = forecast_errors(
            self.records("slots", game) for game in self.counted["game"].unique()
        )
        return errors.loc[[name for name in self.labels if name in errors.index]]

    @cached_property
    def worlds(self) -> pd.DataFrame:
        """Each seed's `place`, `season`, `opens` and `forecasts`."""
        seeds = self._seeded.dropna(subset="seed").drop_duplicates("seed")
        return seeds.set_index("seed")[list(WORLD_COLUMNS)]

    def by_world(self, *columns: str, measure: str = "profit") -> pd.DataFrame:
        """Each broker's mean `measure`, a column for each label, by place and season.

        Name columns of `worlds` to group by those instead.
        """
        values = self.by_seed[measure].unstack("label").reindex(columns=list(self.labels))
        worlds = self.worlds.fillna(UNKNOWN).loc[values.index]
        return values.groupby([worlds[name] for name in columns or ("place", "season")]).mean()

    @cached_property
    def standings(self) -> pd.DataFrame:
        """A tournament's `standings.csv`, from its whole seeds. Empty while there is none."""
        if not self.is_tournament:
            raise ValueError(f"{self.folder} is not a tournament, so it has no standings")
        ranked = self.labels[: len(self.manifest.settings.brokers) or None]
        profits = self.paired[self.paired["label"].isin(ranked)]
        if profits.empty:
            return pd.DataFrame(columns=["score", "rank"], index=pd.Index([], name="broker"))
        sizes = profits.groupby("game")["label"].transform("size")
        return standings(profits.assign(size=sizes), ranked)

    def difference(
        self, measure: str = "profit", a: str | None = None, b: str | None = None
    ) -> Difference:
        """A minus B by seed, over the games in which they met.

        Args:
            measure: A column of `by_seed`, such as `supply_cost_per_mwh`.
            a: One of `labels`. By default, the first that is not `b`.
            b: Another. By default, the first that is not `a`.
        """
        if not (self.is_comparison or self.is_tournament):
            remedy = "join with two brokers" if self.is_joined else "seats differ, so use compare"
            raise ValueError(f"{self.folder} is not a comparison: {remedy}")
        a, b = self._pair(a, b)
        met = self._meetings(a, b, self.paired)
        values = _by_seed(met)[measure].unstack("label").reindex(columns=[a, b])
        leans = (2.0 * self.sat_before(a, b) - 1).groupby("seed").mean()
        of = Difference.without_seats if self.manifest.settings.seatings == 1 else Difference.of
        return of(values[a] - values[b], measure == "supply_cost_per_mwh", leans)

    @cached_property
    def margins(self) -> pd.DataFrame:
        """Each game's profits by item, with energy at the market's price. See docs/causes.md."""
        games = self.counted["game"].unique()
        tables = {game: margins_of(partial(self.records, game=game)) for game in games}
        if not tables or any(table.empty for table in tables.values()):
            return pd.DataFrame(columns=["game", *MARGIN_COLUMNS])
        return pd.concat(
            [rows.assign(game=game) for game, rows in tables.items()], ignore_index=True
        )

    def causes(self, a: str | None = None, b: str | None = None) -> pd.DataFrame:
        """Why `label` earned more or less than `against`, in the mean game in which they met.

        A pair's amounts add up to that difference. The largest come first, and the remainder last.
        A comparison has A against B, and other results have each broker against the winner.
        The table is empty if a game has no records of sales.

        Args:
            a: One of `labels`, for only that broker's causes.
            b: The broker to set it against.
        """
        if self.margins.empty:
            return pd.DataFrame(columns=CAUSE_COLUMNS)
        if b is None and not self.is_comparison:
            ranked = self.standings["score"] if self.is_tournament else self.means["profit"]
            b = str((self.means["profit"] if ranked.empty else ranked).idxmax())
        others = [label for label in self.means.index if label != b]
        pairs = (
            [self._pair(a, b)] if a or self.is_comparison else [self._pair(x, b) for x in others]
        )
        meetings = ((pair, self._meetings(*pair, self.counted)) for pair in pairs)
        tables = [
            causes_between(*(Side.of(label, met, self.margins, self.records) for label in pair))
            for pair, met in meetings
            if not met.empty
        ]
        return pd.concat(tables or [pd.DataFrame(columns=CAUSE_COLUMNS)], ignore_index=True)

    def sat_before(self, a: str, b: str) -> "pd.Series[bool]":
        """Whether A had the earlier seat, by seed and game, where they met."""
        seats = self.paired.pivot(index=["seed", "game"], columns="label", values="seat")
        met = seats.reindex(columns=[a, b]).dropna()
        return met[a] < met[b]

    def records(self, kind: RecordKind = "slots", game: str | None = None) -> pd.DataFrame:
        """One kind of record as a tidy table, with `game`, `seed`, `seat` and `label`.

        Args:
            kind: For every broker: "accounts", "fills", "tariffs", "rates", "hourly_prices",
                "subscribers", "sales", "balancing", "capacity" or "peaks". For the whole market:
                "trades". For ours alone: "slots", "orders" or "retrainings".
            game: The name of one game, which may be unfinished. By default, all finished ones.
        """
        if kind not in ALL_KINDS:
            raise ValueError(f"unknown kind of record {kind!r}: use one of {', '.join(ALL_KINDS)}")
        chosen: list[Outcome | Unfinished] = [*self.games, *(self.unfinished if game else ())]
        tables = []
        for each in (each for each in chosen if game in (None, each.name)):
            table = read_table(self.folder / GAMES / each.name, kind, self._labels_by_seat(each))
            if not table.empty:
                whose = {name: table.pop(name) for name in ("seat", "label") if name in table}
                tables.append(table.assign(game=each.name, seed=_seed(each.name), **whose))
        if not tables:
            return pd.DataFrame(columns=["timeslot", "game", "seed", "seat", "label"])
        return pd.concat(tables, ignore_index=True)

    def seat_labels(self, game: Outcome | Unfinished) -> tuple[str, ...]:
        """The labels of a game's brokers, in seat order."""
        if self.manifest.settings.rotates_seats and (order := seated(game.name, self.manifest)):
            return tuple(self._typed[number] for number in order)
        if isinstance(game, Unfinished):
            return self._typed
        return told_apart(seat.broker for seat in game.seats)

    def seed_of(self, game: Outcome) -> int | None:
        """As `by_seed` has it."""
        return self._joined_seeds.get(game.name, game.seed)

    def _pair(self, a: str | None, b: str | None) -> tuple[str, str]:
        by_name = dict(zip(self.manifest.settings.brokers, self._typed, strict=False))
        a, b = (name if name in self.labels else by_name.get(name or "", name) for name in (a, b))
        a = a or next(label for label in self.labels if label != b)
        b = b or next(label for label in self.labels if label != a)
        if a == b or not {a, b} <= set(self.labels):
            raise ValueError(f"a and b must be two of {list(self.labels)}, not {a!r} and {b!r}")
        return a, b

    @staticmethod
    def _meetings(a: str, b: str, profits: pd.DataFrame) -> pd.DataFrame:
        rows = profits[profits["label"].isin([a, b])]
        return rows[rows.groupby("game")["label"].transform("size") == 2]

    def _labels_by_seat(self, game: Outcome | Unfinished) -> dict[int, str]:
        if isinstance(game, Unfinished):
            return dict(enumerate(self.seat_labels(game), start=1))
        lost = {seat.number: seat.broker for seat in game.lost if seat.number}
        return dict(zip(game.by_number, self.seat_labels(game), strict=True)) | lost

    @cached_property
    def _joined_seeds(self) -> dict[str, int]:
        """By name, the number of the first game that counts and had the same random draws."""
        firsts: dict[object, int] = {}
        games = (game for game in self.games if game.seed is None and not game.why_void)
        return {game.name: firsts.setdefault(_draws(game), _number(game)) for game in games}

    @cached_property
    def _seeded(self) -> pd.DataFrame:
        if self.manifest.settings.has_seeds:
            return self.profits
        counting = self.profits[self.profits["game"].isin(self._joined_seeds)]
        return counting.assign(seed=counting["game"].map(self._joined_seeds))

    @cached_property
    def _valid(self) -> pd.DataFrame:
        return self._seeded[~self._seeded["game"].isin([game.name for game in self.void])]

    @property
    def _typed(self) -> tuple[str, ...]:
        return self.manifest.labels


def read_results(folder: str | PathLike[str]) -> Results:
    """The games that have finished so far. It takes no lock, so a run may be under way.

    Args:
        folder: One that `compare`, `play`, `tournament` or `wavetac join` wrote.
    """
    folder = Path(folder)
    manifest = read_manifest(folder)
    check_none_gone(folder)
    games = read_games(folder, manifest)
    return Results(folder, manifest, games, read_unfinished(folder))


def _seed(game: str) -> int | None:
    found = re.match(r"seed(\d+)", game)
    return int(found[1]) if found else None


def _number(joined: Outcome) -> int:
    return int(joined.name.removeprefix("game"))


def _draws(joined: Outcome) -> object:
    """The first timeslot's load depends on the customers' random numbers, and on no broker."""
    return round(joined.opening_load_mwh, 9) if joined.opening_load_mwh else joined.name


def _by_seed(profits: pd.DataFrame) -> pd.DataFrame:
    seeds = profits.groupby(["seed", "label"], sort=False)
    return _with_supply_cost(seeds[[*_AMOUNTS, "timeslots"]].mean())


def _with_supply_cost(table: pd.DataFrame) -> pd.DataFrame:
    energy_mwh = table["energy_mwh"]
    enough = (energy_mwh > 0) & (energy_mwh >= _LEAST_MWH_PER_SLOT * table["timeslots"])
    cost = -(table["wholesale"] + table["balancing"]) / energy_mwh.where(enough)
    return table.assign(supply_cost_per_mwh=cost)
