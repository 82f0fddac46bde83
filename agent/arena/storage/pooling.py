"""Copies the games of several results folders into one. It only reads those folders."""

import shutil
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NoReturn

from msgspec.structs import replace

from agent.arena.game import SeatResult
from agent.arena.game.folder import remove_game
from agent.arena.storage.games import check_none_gone, has_games, loaded_by, read_games, seated
from agent.arena.storage.layout import GAMES, RESULT
from agent.arena.storage.lineups import Member, Source, identity, match
from agent.arena.storage.manifest import (
    FORMAT_VERSION,
    MANIFEST,
    Manifest,
    decisive,
    read_manifest,
)
from agent.arena.storage.outcome import LostSeat, Outcome, counted
from agent.arena.storage.revisions import FIRST, revisions_of
from agent.arena.storage.settings import LETTERS, planned_games
from agent.arena.storage.store import Store, fresh_folder
from agent.broker.naming.names import plain, told_apart
from agent.terminal import say

# The brokers are matched one by one, and the other two change no result.
_MAY_DIFFER = ("the line-up", "--rival", "--device", "--state-log")


@dataclass(frozen=True)
class _Pooled:
    game: Outcome
    records: dict[Path, str]  # each folder to copy, and where it goes in the game's own


def pool(folders: Sequence[Path], out: Path | None) -> Path:
    """Nothing is written unless they belong together. Games that `out` already holds stay."""
    for folder in folders:
        if out is not None and out.resolve().is_relative_to(folder.resolve()):
            raise ValueError(f"pooling leaves {folder} as it is: give an --out outside it")
    sources = [_source(folder) for folder in folders]
    adds = out is not None and (out / MANIFEST).is_file() and has_games(out)
    if out is not None and adds:
        sources.insert(0, _source(out))
    _check_settings(sources)
    members, places = match(sources)
    joined = sources[0].manifest.settings.command == "join"
    if adds or not joined:
        _check_line_ups(sources, members, places, joined)
    manifest = _manifest(sources, members, folders)
    merge = _joined_games if joined else _seeded_games
    games = list(merge(sources, places, manifest, adds))
    with Store(out or fresh_folder("pooled"), manifest) as store:
        for each in games:
            _copy(each, store)
    found = sum(len(source.games) for source in sources)
    say(f"Pooled {counted(found, 'result')} into {counted(len(games), 'game')} in {store.folder}")
    return store.folder


def _source(folder: Path) -> Source:
    manifest = read_manifest(folder)
    if manifest.settings.command == "logs":
        raise ValueError(f"{folder} was opened from logs: to add to it, give more logs and --out")
    check_none_gone(folder)
    if not (games := read_games(folder, manifest)):
        raise ValueError(f"{folder} holds no finished game: leave it out")
    if manifest.format_version == 1:
        revisions = dict.fromkeys(revisions_of(manifest.settings.entrants), FIRST)
        manifest = replace(manifest, revisions=revisions)
    return Source(folder, manifest, games)


def _refuse(a: Source, b: Source, cause: str) -> NoReturn:
    raise ValueError(f"{a.folder} and {b.folder} do not belong together ({cause}): leave one out")


def _check_settings(sources: Sequence[Source]) -> None:
    first_seen: dict[str, tuple[Source, str]] = {}
    for source in sources:
        manifest = source.manifest
        facts = {"Power TAC": manifest.versions.get("powertac", "")} | decisive(manifest.settings)
        facts |= {f"the revision of {name}": str(n) for name, n in manifest.revisions.items()}
        files = {f"file {file.name}": file.sha256 for file in loaded_by(source.games)}
        for name, digest in (manifest.inputs | files).items():
            if not name.startswith(("broker ", "the rival's ")):  # those go with their brokers
                facts[f"the SHA-256 of {name}"] = digest[:12]
        for name in (name for name in facts if name not in _MAY_DIFFER):
            other, value = first_seen.setdefault(name, (source, facts[name]))
            if value != facts[name]:
                _refuse(other, source, f"{name} is {value} in one and {facts[name]} in the other")


def _check_line_ups(
    sources: Sequence[Source], members: list[Member], places: list[list[int]], joined: bool
) -> None:
    """Each has the first one's brokers. Of a joined game, a folder may have only some."""
    first, settings = sources[0], sources[0].manifest.settings
    movable = len(settings.brokers) if settings.rotates_seats else 0
    for source, place in zip(sources, places, strict=True):
        for stranger in (members[n] for n in place if n >= len(first.manifest.labels)):
            _refuse(first, source, f"only the second has {stranger.label}, or it differs there")
        for absent in (label for n, label in enumerate(first.manifest.labels) if n not in place):
            if not joined:
                _refuse(first, source, f"only the first has {absent}")
        if not joined and place[movable:] != places[0][movable:]:
            _refuse(first, source, "their brokers have other seats")


def _manifest(
    sources: Sequence[Source], members: list[Member], folders: Sequence[Path]
) -> Manifest:
    first, manifests = sources[0].manifest, [source.manifest for source in sources]
    seeds = tuple(sorted({seed for each in manifests for seed in each.settings.seeds}))
    settings, inputs = replace(first.settings, seeds=seeds), first.inputs
    if settings.command == "join":
        brokers = (each.source.manifest.settings.brokers[each.position] for each in members)
        settings = replace(settings, brokers=tuple(brokers))
        inputs = {name: digest for each in manifests for name, digest in each.inputs.items()}
    labels = told_apart(plain(member.label) for member in members)
    parameters = {
        label: found
        for label, member in zip(labels, members, strict=True)
        if (found := member.source.manifest.parameters.get(member.label))
    }
    earliest = min(each.first_format for each in manifests)
    return replace(
        first,
        format_version=FORMAT_VERSION,
        settings=settings,
        inputs=inputs,
        revisions={name: n for each in manifests for name, n in each.revisions.items()},
        notes=tuple(dict.fromkeys(note for each in manifests for note in each.notes)),
        labels=labels,
        parameters=parameters,
        begun_in_format=earliest if earliest < FORMAT_VERSION else None,
        pooled_from=tuple(dict.fromkeys([*first.pooled_from, *map(str, folders)])),
    )


def _seeded_games(
    sources: Sequence[Source], places: list[list[int]], manifest: Manifest, _adds: bool
) -> Iterator[_Pooled]:
    """A game that several hold is taken from the first in which it counts."""
    settings, kept = manifest.settings, dict[str, tuple[Source, Outcome, str]]()
    planned = {spec.name for spec in planned_games(settings)}
    repeats = settings.clock == "lockstep" and not any(e.is_outside for e in settings.entrants)
    for source, place in zip(sources, places, strict=True):
        for found in source.games:
            order = [place[n] for n in seated(found.name, source.manifest) or ()]
            letters = "".join(LETTERS[n] for n in order if n < len(settings.brokers))
            name = f"seed{found.seed}-{letters}" if settings.rotates_seats else found.name
            if name not in planned:
                _refuse(
                    sources[0],
                    source,
                    "their brokers took the seats in other orders",
                )
            labels = (plain(manifest.labels[n]) for n in order)
            seats = (replace(s, broker=label) for s, label in zip(found.seats, labels, strict=True))
            game = replace(found, name=name, seats=tuple(seats))
            other, held, _ = kept.setdefault(name, (source, game, found.name))
            if held.why_void and not game.why_void:
                kept[name] = source, game, found.name
            elif repeats and not (held.flags or game.flags) and _profits(held) != _profits(game):
                _refuse(other, source, f"{name} came out differently in each")
    for source, game, folder in kept.values():
        yield _Pooled(game, {source.folder / GAMES / folder: "."})


def _joined_games(
    sources: Sequence[Source], places: list[list[int]], manifest: Manifest, adds: bool
) -> Iterator[_Pooled]:
    """They are numbered in the order of their starts, after any that the pool has already."""
    views: dict[Hashable, list[tuple[Source, Outcome]]] = {}
    for source, place in zip(sources, places, strict=True):
        labels = {
            own: manifest.labels[n] for own, n in zip(source.manifest.labels, place, strict=True)
        }
        for game in source.games:
            views.setdefault(identity(game), []).append((source, _relabelled(game, labels)))
    names = {identity(game): game.name for game in sources[0].games if adds}
    folders = (sources[0].folder / GAMES).glob("game*") if adds else ()
    last = max((int(each.name[4:]) for each in folders if each.name[4:].isdecimal()), default=0)
    numbers, shared = count(last + 1), set()
    merged = []
    for key in sorted(views, key=lambda key: views[key][0][1].started or ""):
        name = names.get(key) or f"game{next(numbers)}"
        merged.append(_merged(name, views[key], manifest.labels))
        if all(seat.login for seat in merged[-1].game.lost):
            shared |= {source.folder for source, _ in views[key]}
    for source in (source for source in sources if source.folder not in shared):
        nameless = all(game.server_game is None for game in source.games)
        raise ValueError(
            f"no game of {source.folder} has all of {', '.join(manifest.labels)}"
            f"{' that we know of, since its release recorded no identity' * nameless}: leave it out"
        )
    yield from merged


def _relabelled(game: Outcome, labels: dict[str, str]) -> Outcome:
    """Before format 5, the only label of a joined folder need not be the one in its games."""
    only = next(iter(labels.values()))
    return replace(
        game,
        seats=tuple(replace(seat, broker=labels.get(seat.broker, only)) for seat in game.seats),
        lost=tuple(replace(seat, broker=labels[seat.broker]) for seat in game.lost),
    )


def _merged(name: str, views: list[tuple[Source, Outcome]], labels: Sequence[str]) -> _Pooled:
    """One joined game, from each folder's view of it."""
    seats: dict[str, tuple[Source, Outcome, int | None, SeatResult | LostSeat]] = {}
    by_login: dict[str, tuple[Source, str]] = {}
    for source, game in views:
        lost = [(seat.number, seat) for seat in game.lost if seat.login]
        own: list[tuple[int | None, SeatResult | LostSeat]] = [*game.by_number.items(), *lost]
        for number, seat in own:
            other, label = by_login.setdefault(seat.login or "", (source, seat.broker))
            if label != seat.broker:
                _refuse(
                    other, source, f"{seat.login} is {label} in one, {seat.broker} in the other"
                )
            held = seats.setdefault(seat.broker, (source, game, number, seat))
            if isinstance(held[-1], LostSeat) and isinstance(seat, SeatResult):
                seats[seat.broker] = source, game, number, seat
    found = sorted((seat for *_, seat in seats.values()), key=lambda seat: seat.number or 0)
    absent = (
        LostSeat(label, None, None, "no folder has it") for label in labels if label not in seats
    )
    game = replace(
        max((game for _, game in views), key=lambda game: game.timeslots),
        name=name,
        seats=tuple(seat for seat in found if isinstance(seat, SeatResult)),
        lost=(*(seat for seat in found if isinstance(seat, LostSeat)), *absent),
        min_timeslots=max(game.min_timeslots for _, game in views),
        loaded=tuple(dict.fromkeys(file for _, game in views for file in game.loaded)),
    )
    records = {
        source.folder / GAMES / view.name / f"seat{number}": f"seat{number}"
        for source, view, number, _ in seats.values()
        if number is not None
    }
    return _Pooled(game, records)


def _profits(game: Outcome) -> list[int]:
    return [round(seat.profit) for seat in game.seats]


def _copy(each: _Pooled, store: Store) -> None:
    """The result goes last, so a game that is half copied is not one of the pool's."""
    folder = store.game_folder(each.game.name)
    for source, place in each.records.items():
        if source.resolve() == (folder / place).resolve():
            continue
        if place == ".":
            remove_game(folder)
        for file in (path for path in source.rglob("*") if path.is_file() and path.name != RESULT):
            copy = folder / place / file.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)  # without its mode: a source may be read-only
    store.add(each.game)
