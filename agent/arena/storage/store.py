"""A results folder, open for writing.

A game is finished once its `result.json` exists. The CSV files are rewritten from those, so they
are the same whatever the order of the games, and however often the run was stopped.
"""

import json
import re
import threading
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout
from msgspec.structs import replace

from agent.arena.game.folder import UNFINISHED_FILE, mark_unfinished, remove_game
from agent.arena.storage.disk import as_json, read_json, require_space, rewrite
from agent.arena.storage.games import (
    check_none_gone,
    has_games,
    lack_records,
    loaded_by,
    read_games,
    with_world,
)
from agent.arena.storage.layout import FLAGS, GAMES, PROFITS, REPORT, RESULT, STANDINGS
from agent.arena.storage.manifest import (
    FORMAT_VERSION,
    MANIFEST,
    Manifest,
    carried_on,
    changes_in_play,
    differences,
    new_manifest,
    read_manifest,
)
from agent.arena.storage.outcome import Outcome
from agent.arena.storage.profits import flags_csv, profits_csv, was_table
from agent.arena.storage.settings import Settings, planned_games
from agent.broker.naming.loaded import LOADED_FILE, LoadedFile
from agent.terminal import say
from forecaster.outputs import is_replaceable, write_atomically

_LOCK = ".lock"  # taking it may empty it


class Store:
    """Holds the folder's lock inside its `with` block, and refuses other settings than its own.

    Games that were played elsewhere come with a manifest, which the caller has checked.
    """

    def __init__(
        self, folder: Path, experiment: Settings | Manifest, notes: tuple[str, ...] = ()
    ) -> None:
        self.folder = folder
        self.notes = notes
        self.games: tuple[Outcome, ...] = ()
        self._plays = isinstance(experiment, Settings)
        self.manifest = (
            new_manifest(experiment, notes) if isinstance(experiment, Settings) else experiment
        )
        self._named: set[str] = set()
        self._lock = FileLock(folder / _LOCK, thread_local=False)
        self._adding = threading.Lock()
        self._lacks_records = False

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
        """For a game with no seed, whose folder it makes. A failed login's is used again."""
        with self._adding:
            games, signs = self.folder / GAMES, (RESULT, UNFINISHED_FILE, "*/slots.csv")
            found = (path for sign in signs for path in games.glob(f"*/{sign}"))
            begun = {path.relative_to(games).parts[0] for path in found} - self._named
            numbers = (int(name[4:]) for name in begun if re.fullmatch("game[0-9]+", name))
            names = (f"game{number}" for number in count(max(numbers, default=0) + 1))
            name = next(name for name in names if name not in self._named)
            self._named.add(name)
            remove_game(self.game_folder(name))
            self.game_folder(name).mkdir(parents=True, exist_ok=True)
            return name

    def give_back(self, name: str) -> None:
        """No game came of it."""
        with self._adding:
            self._named.remove(name)
            remove_game(self.game_folder(name))
            with suppress(OSError):  # something else has been put there
                self.game_folder(name).rmdir()

    def add_played(self, game: Outcome) -> None:
        """With the user's files that its seats have read, unless one has changed meanwhile."""
        loaded: list[LoadedFile] = []
        for path in sorted(self.game_folder(game.name).glob(f"seat*/{LOADED_FILE}")):
            loaded += read_json(path, list[LoadedFile])
            path.unlink()
        known = {name.removeprefix("file "): sha for name, sha in self.manifest.inputs.items()}
        known |= {file.name: file.sha256 for file in loaded_by(self.games)}
        for file in loaded:
            if known.get(file.name, file.sha256) != file.sha256:
                cause = f"{file.name} was changed while the games were played"
                mark_unfinished(self.game_folder(game.name), cause)
                raise ValueError(f"{cause}: undo that and resume, or give another --out")
        self.add(replace(game, loaded=tuple(dict.fromkeys(loaded))))

    def add(self, game: Outcome) -> None:
        """Call it once the game's records are in its folder. Any thread may."""
        game = self._relabelled(with_world(game, self.manifest.settings))
        game = replace(game, conditions=self.manifest.conditions)
        with self._adding:
            folder = self.game_folder(game.name)
            folder.mkdir(parents=True, exist_ok=True)
            self._withdraw_report()
            write_atomically(folder / RESULT, as_json(game))
            others = (other for other in self.games if other.name != game.name)
            self.games = tuple(sorted((*others, game), key=lambda game: game.order))
            rewrite(self.folder / FLAGS, flags_csv(self.games))
            rewrite(self.folder / PROFITS, profits_csv(self.games, self.manifest.settings))

    def _withdraw_report(self) -> None:
        """It no longer tells of every game."""
        report = self.folder / REPORT
        if report.exists() and self._lacks_records:
            kept = report.rename(report.with_stem(f"report.first-{len(self.games)}"))
            say(f"{kept} keeps the charts of the games whose records are gone")
        self._lacks_records = False
        rewrite(report, None)
        if self.manifest.settings.has_standings:
            rewrite(self.folder / STANDINGS, None)

    def _relabelled(self, game: Outcome) -> Outcome:
        """A game knows its brokers only as they were typed."""
        typed = (entrant.label for entrant in self.manifest.settings.entrants)
        shown = dict(reversed(list(zip(typed, self.manifest.labels, strict=True))))
        seats = (replace(seat, broker=shown.get(seat.broker, seat.broker)) for seat in game.seats)
        return replace(game, seats=tuple(seats))

    def _adopt(self) -> None:
        new, path = self.manifest, self.folder / MANIFEST
        old = read_manifest(self.folder) if path.exists() else None
        had_standings = old is not None and old.settings.has_standings
        if new.settings.has_standings and not had_standings and (self.folder / STANDINGS).exists():
            raise ValueError(f"{self.folder} has a {STANDINGS} of its own: give another --out")
        for name in (GAMES, REPORT, PROFITS, FLAGS) if old is None else ():
            if (self.folder / name).exists():
                raise ValueError(f"{self.folder} has {name} but no {MANIFEST}: give another --out")
        # A run that finished no game has nothing to be mixed with.
        if old is not None and has_games(self.folder):
            check_none_gone(self.folder)
            self.games = read_games(self.folder, old)
            if self._plays:
                self._check_same_experiment(old)
                unchanged = self._is_whole() and old.settings == new.settings
                self.manifest = old if unchanged else carried_on(old, new)
            self._lacks_records = lack_records(self.folder, self.games)
        if self.manifest != old:
            is_earlier = old is not None and old.format_version < FORMAT_VERSION
            rewrite(path, as_json(self.manifest), lambda found: is_earlier and _is_plain(found))
        self._mend_tables()

    def _check_same_experiment(self, old: Manifest) -> None:
        found = differences(old, self.manifest)
        found += [
            f"the contents of file {file.name} have changed"
            for file in loaded_by(self.games)
            if file.digest_now() not in (None, file.sha256)
        ]
        if found:
            raise ValueError(
                f"{self.folder} holds another experiment ({'; '.join(dict.fromkeys(found))}): "
                "repeat its settings to resume it, or give another --out"
            )
        # A folder that lacks no game may be opened by any release.
        if not self._is_whole() and (changed := changes_in_play(old, self.manifest)):
            raise ValueError(
                f"cannot add games to {self.folder}: a broker or its server has changed since "
                f"wavetac {old.versions.get('wavetac')} began it ({', '.join(changed)}). Its games "
                "are untouched: finish it with that release, or give another --out"
            )

    def _is_whole(self) -> bool:
        settings, finished = self.manifest.settings, {game.name for game in self.games}
        return bool(settings.seeds) and all(
            spec.name in finished for spec in planned_games(settings)
        )

    def _mend_tables(self) -> None:
        """A table that the user has changed stays until there is a game to add."""
        tables = {
            FLAGS: flags_csv(self.games),
            PROFITS: profits_csv(self.games, self.manifest.settings),
        }
        for name, content in tables.items():
            path = self.folder / name
            vouch = None if self._is_whole() else partial(was_table, content)
            if is_replaceable(path, vouch):
                rewrite(path, content, vouch)


def _is_plain(manifest: bytes) -> bool:
    """Whether it has no field of the user's."""
    content = json.loads(manifest)
    return {*content, *content["settings"]} <= {
        *Manifest.__struct_fields__,
        *Settings.__struct_fields__,
    }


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
