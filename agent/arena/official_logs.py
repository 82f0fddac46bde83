"""Opens a tournament's logs into a results folder, with a game for each."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from agent.arena.game import SeatResult
from agent.arena.game.world import world_announced
from agent.arena.storage.games import has_games
from agent.arena.storage.manifest import MANIFEST, Manifest, new_manifest, read_manifest
from agent.arena.storage.outcome import Outcome
from agent.arena.storage.settings import Settings
from agent.arena.storage.store import Store, fresh_folder
from agent.terminal import say
from bridge.state_logs import ENDINGS, read_state_log
from bridge.toolchain import java_build

_MOST_LOGS = 2000


def logs_in(path: Path) -> list[Path]:
    """A results folder has none. A boot run's logs and the server's init.state are no games."""
    if not path.is_dir():
        return [path] if path.name.endswith(ENDINGS) else []
    if (path / MANIFEST).exists():
        return []
    found = (file for file in sorted(path.rglob("*")) if file.name.endswith(ENDINGS))
    return [
        file
        for file in found
        if not (file.name.startswith(("init.", ".")) or "-boot-" in file.name)
        and file.parent.name != "boot-log"
    ]


def open_logs(logs: Sequence[Path], out: Path | None) -> Path:
    """One of several that cannot be read is left out, with a line. So is a game that `out` has."""
    for log in (log for log in logs if not log.is_file()):
        raise ValueError(f"{log} is not a file")
    if len(logs) > _MOST_LOGS:
        raise ValueError(f"that is {len(logs):,} logs, and the most is {_MOST_LOGS:,}")
    manifest, is_new = _manifest_for(out), out is None or not out.exists()
    java_build()
    refusals = []
    with Store(out or fresh_folder("logs"), manifest) as store:
        versions = set(manifest.versions["powertac"].split(", ") if store.games else ())
        for log in logs:
            try:
                versions.add(_add(log, store))
            except ValueError as refusal:
                refusals.append(str(refusal))
    if len(refusals) == len(logs):
        if is_new:
            shutil.rmtree(store.folder)
        raise ValueError(
            refusals[0] + f", and no other of the {len(logs)} can be read" * bool(logs[1:])
        )
    notes = (*manifest.notes, *(f"Left out: {refusal}." for refusal in refusals))
    manifest = replace(
        manifest,
        versions=manifest.versions | {"powertac": ", ".join(sorted(versions))},
        notes=tuple(dict.fromkeys(notes)),
    )
    with Store(store.folder, manifest):
        return store.folder


def _manifest_for(out: Path | None) -> Manifest:
    if out is None or not (out / MANIFEST).is_file() or not has_games(out):
        return new_manifest(Settings("logs", ()))
    manifest = read_manifest(out)
    if manifest.settings.command != "logs":
        raise ValueError(
            f"{out} holds the games of {manifest.settings.command}: give another --out"
        )
    return manifest


def _add(log: Path, store: Store) -> str:
    """Gives the server's version."""
    name = store.next_name()
    say(f"Reading {log}")
    try:
        logged = read_state_log(log, store.game_folder(name))
    except BaseException:
        store.give_back(name)
        raise
    if any(game.server_game == logged.game for game in store.games):
        store.give_back(name)
        say(f"{log} is a game that {store.folder} already holds")
        return logged.version
    seats = tuple(
        SeatResult(login, own.balance, own.accounts, 0, 0, refusals=own.refusals, login=login)
        for login, own in logged.standings.items()
    )
    played, world = logged.played, world_announced(logged.game)
    game = Outcome(name, None, played.timeslots, seats, played.dropped_slots, world=world)
    store.add(replace(game, server_game=logged.game))
    return logged.version
