"""A results folder, open for writing.

A game is finished once its `result.json` exists. The CSV files are rewritten from those, so they
are the same whatever the order of the games, and however often the run was stopped.
"""

import re
import threading
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Self

import msgspec
from filelock import FileLock, Timeout
from msgspec.structs import replace

from agent.arena.game.folder import UNFINISHED_FILE
from agent.arena.game.outside_broker import missed_most
from agent.arena.game.world import world_planned
from agent.arena.storage.csv_text import as_csv
from agent.arena.storage.disk import read_json, require_space, write_atomically
from agent.arena.storage.manifest import (
    MANIFEST,
    Manifest,
    changes_in_play,
    differences,
    new_manifest,
    read_manifest,
)
from agent.arena.storage.outcome import Outcome, Unfinished
from agent.arena.storage.settings import Settings, game_spec, planned_games
from agent.broker.naming.names import short_labels
from bridge.process import read_if_there

COMPONENTS = ("tariff", "wholesale", "balancing", "capacity", "distribution", "interest")
WORLD_COLUMNS = ("place", "season", "opens", "forecasts")
_FORMAT_1_COLUMNS = (
    *("game", "seed", "seat", "broker", "timeslots", "profit", *COMPONENTS),
    *("energy_mwh", "late_slots", "fallback_slots"),
)
PROFIT_COLUMNS = (*_FORMAT_1_COLUMNS, *WORLD_COLUMNS)
GAMES = "games"
REPORT = "report.html"
STANDINGS = "standings.csv"
_PROFITS = "profits.csv"
_FLAGS = "flags.csv"
_LOCK = ".lock"  # taking it may empty it
RESULT = "result.json"


class Store:
    """Holds the folder's lock inside its `with` block, and refuses other settings than its own."""

    def __init__(self, folder: Path, settings: Settings, notes: tuple[str, ...] = ()) -> None:
        self.folder = folder
        self.notes = notes
        self.games: tuple[Outcome, ...] = ()
        self._manifest = new_manifest(settings, notes)
        self._lock = FileLock(folder / _LOCK, thread_local=False)
        self._adding = threading.Lock()

    def __enter__(self) -> Self:
        if self.folder.exists() and not self.folder.is_dir():
            raise ValueError(f"{self.folder} is a file: give --out a folder")
        lock = self.folder / _LOCK
        if lock.exists() and lock.stat().st_size and not (self.folder / MANIFEST).exists():
            raise ValueError(f"{self.folder} has another program's {_LOCK}: give another --out")
        self.folder.mkdir(parents=True, exist_ok=True)
        require_space(self.folder)
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            raise ValueError(
                f"another wavetac is writing to {self.folder}: wait for it, or give another --out"
            ) from None
        try:
            self._adopt()
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def game_folder(self, name: str) -> Path:
        return self.folder / GAMES / name

    def next_name(self) -> str:
        """For a game with no seed, whose folder it makes. An unfinished game keeps its own."""
        with self._adding:
            names = (f"game{number}" for number in count(1))
            name = next(name for name in names if not self.game_folder(name).exists())
            self.game_folder(name).mkdir(parents=True)
            return name

    def add(self, game: Outcome) -> None:
        """Call it once the game's records are in its folder. Any thread may."""
        game = self._relabelled(_with_world(game, self._manifest.settings))
        with self._adding:
            folder = self.game_folder(game.name)
            folder.mkdir(parents=True, exist_ok=True)
            (self.folder / REPORT).unlink(missing_ok=True)  # it no longer tells of every game
            if self._manifest.settings.command == "tournament":
                (self.folder / STANDINGS).unlink(missing_ok=True)
            write_atomically(folder / RESULT, as_json(game))
            others = (other for other in self.games if other.name != game.name)
            self.games = tuple(sorted((*others, game), key=lambda game: game.order))
            self._write_tables()

    def _relabelled(self, game: Outcome) -> Outcome:
        """A folder begun before format 4 goes on naming outside brokers in full."""
        if self._manifest.format_version < 4:
            return game
        shown = short_labels(self._manifest.settings.entrants)
        seats = (replace(seat, broker=shown.get(seat.broker, seat.broker)) for seat in game.seats)
        return replace(game, seats=tuple(seats))

    def _adopt(self) -> None:
        manifest = self._manifest
        old = read_manifest(self.folder) if (self.folder / MANIFEST).exists() else None
        was_tournament = old is not None and old.settings.command == "tournament"
        becomes_one = manifest.settings.command == "tournament" and not was_tournament
        if becomes_one and (self.folder / STANDINGS).exists():
            raise ValueError(f"{self.folder} has a {STANDINGS} of its own: give another --out")
        if old is not None:
            self.games = read_games(self.folder, old.settings)
            found = differences(old, manifest)
            if found and self.games:  # a run that finished no game has nothing to be mixed with
                raise ValueError(
                    f"{self.folder} holds another experiment ({'; '.join(found)}): "
                    "repeat its settings to resume it, or give another --out"
                )
            if self.games:
                self._check_same_brokers(old)
                notes = manifest.notes if old.format_version > 1 else ()
                manifest = replace(old, settings=manifest.settings, notes=notes)
        else:
            for name in (GAMES, REPORT, _PROFITS, _FLAGS):
                if (self.folder / name).exists():
                    raise ValueError(
                        f"{self.folder} has {name} but no {MANIFEST}: give another --out"
                    )
        if not (self.games and manifest == old):
            write_atomically(self.folder / MANIFEST, as_json(manifest))
        self._manifest = manifest
        self._write_tables()

    def _check_same_brokers(self, old: Manifest) -> None:
        """A folder that lacks no game may be opened by any release."""
        settings, finished = self._manifest.settings, {game.name for game in self.games}
        whole = settings.seeds and all(spec.name in finished for spec in planned_games(settings))
        if not whole and (changed := changes_in_play(old, self._manifest)):
            raise ValueError(
                f"cannot add games to {self.folder}: a broker or its server has changed since "
                f"wavetac {old.versions.get('wavetac')} began it ({', '.join(changed)}). Its games "
                "are untouched: finish it with that release, or give another --out"
            )

    def _write_tables(self) -> None:
        flags = ((game.name, flag) for game in self.games for flag in game.flags)
        write_atomically(self.folder / _FLAGS, as_csv(("game", "flag"), flags))
        columns = _FORMAT_1_COLUMNS if self._manifest.format_version == 1 else PROFIT_COLUMNS
        profits = (row[: len(columns)] for game in self.games for row in profit_rows(game))
        write_atomically(self.folder / _PROFITS, as_csv(columns, profits))


def fresh_folder(command: str) -> Path:
    """A new, empty folder under `results/`."""
    stem = f"{command}-{datetime.now():%Y%m%d-%H%M%S}"
    folder, numbers = Path("results", stem), count(2)
    folder.parent.mkdir(exist_ok=True)
    while True:
        try:
            folder.mkdir()
            return folder
        except FileExistsError:
            folder = folder.with_name(f"{stem}-{next(numbers)}")


def read_games(folder: Path, settings: Settings) -> tuple[Outcome, ...]:
    games = []
    for path in folder.glob(f"{GAMES}/*/{RESULT}"):
        try:
            game = read_json(path, Outcome)
        except msgspec.DecodeError as error:
            raise ValueError(f"{path} is damaged ({error}): delete it and resume") from error
        if game.name == path.parent.name:  # a copy under another name is not another game
            games.append(_with_dropouts(_with_world(game, settings)))
    return tuple(sorted(games, key=lambda game: game.order))


def read_unfinished(folder: Path) -> tuple[Unfinished, ...]:
    marks = sorted(folder.glob(f"{GAMES}/*/{UNFINISHED_FILE}"))
    causes = {mark.parent: read_if_there(mark) for mark in marks}  # one may have just ended
    return tuple(
        Unfinished(game.name, cause.strip())
        for game, cause in causes.items()
        if cause is not None and not (game / RESULT).exists()
    )


def profit_rows(game: Outcome) -> list[tuple[object, ...]]:
    return [
        (
            *(game.name, game.seed, number, seat.broker, game.timeslots, seat.profit),
            *(getattr(seat.accounts, name, None) for name in (*COMPONENTS, "energy_mwh")),
            *(seat.late_slots, seat.fallback_slots),
            *(getattr(game.world, name, None) for name in WORLD_COLUMNS),
        )
        for number, seat in enumerate(game.seats, start=1)
    ]


def _with_world(game: Outcome, settings: Settings) -> Outcome:
    """A game of format 1 does not name its own."""
    if game.world is not None or game.seed is None:
        return game
    world = world_planned(game_spec(settings, game.name, game.seed, settings.brokers))
    return replace(game, world=world)


def _with_dropouts(game: Outcome) -> Outcome:
    """Before format 4, only the words of its fault told that an outside broker had dropped out."""
    seats = []
    for seat in game.seats:
        found = re.match(r"the rival in seat\d+ (stopped|was killed|did not act)", seat.fault or "")
        gone = found and (found[1] != "did not act" or missed_most(seat.late_slots, game.timeslots))
        seats.append(replace(seat, dropped_out=True) if gone else seat)
    return replace(game, seats=tuple(seats))


def as_json(value: msgspec.Struct) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value)) + b"\n"
