"""Reads a folder's games back, and checks that each is one of its own."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec
from msgspec.structs import replace

from agent.arena.game.folder import UNFINISHED_FILE
from agent.arena.game.outside_broker import missed_most
from agent.arena.game.world import world_planned
from agent.arena.storage.disk import read_json
from agent.arena.storage.layout import GAMES, PROFITS, RESULT
from agent.arena.storage.manifest import Manifest
from agent.arena.storage.outcome import Outcome, Unfinished, counted
from agent.arena.storage.settings import LETTERS, Settings, game_spec
from agent.broker.naming.loaded import LoadedFile
from agent.broker.naming.names import plain
from bridge.process import read_if_there

_LISTED = re.compile(r'(?:^|[,;\t])"?(seed\d+(?:-[a-z]+)?|game\d+)"?[,;\t]')


def read_games(folder: Path, manifest: Manifest) -> tuple[Outcome, ...]:
    games = []
    digests: dict[str, str] = {}
    for path in sorted(folder.glob(f"{GAMES}/*/{RESULT}")):
        try:
            game = read_json(path, Outcome)
        except msgspec.DecodeError as error:
            raise ValueError(f"{path} is damaged ({error}): delete it and resume") from error
        if game.name != path.parent.name:  # a copy under another name is not another game
            continue
        found = list(_misfits(game, manifest))
        for file in loaded_by([game]):
            if digests.setdefault(file.name, file.sha256) != file.sha256:
                found.append(f"its {file.name} is not that of the games before it")
        if found:
            raise ValueError(
                f"{path.parent} is a game of another experiment ({found[0]}): move it back. "
                "To pool folders, use wavetac report A B --out DIR"
            )
        games.append(_with_dropouts(with_world(game, manifest.settings)))
    return tuple(sorted(games, key=lambda game: game.order))


def read_unfinished(folder: Path) -> tuple[Unfinished, ...]:
    marks = sorted(folder.glob(f"{GAMES}/*/{UNFINISHED_FILE}"))
    causes = {mark.parent: read_if_there(mark) for mark in marks}  # one may have just ended
    return tuple(
        Unfinished(game.name, cause.strip())
        for game, cause in causes.items()
        if cause is not None and not (game / RESULT).exists()
    )


def has_games(folder: Path) -> bool:
    """Also if only `profits.csv` is left of them."""
    return any(folder.glob(f"{GAMES}/*/{RESULT}")) or bool(_listed(folder))


def check_none_gone(folder: Path) -> None:
    """Deleting only its `result.json` asks for a game to be played again."""
    if gone := [name for name in _listed(folder) if not any(folder.glob(f"{GAMES}/{name}/*"))]:
        raise ValueError(
            f"{folder / GAMES} has lost {counted(len(gone), 'game')}, such as {gone[0]}, so "
            f"{PROFITS} and the report are their last record, and stay as they are. Restore the "
            f"games or use another folder. To go on without them, delete {PROFITS}"
        )


def lack_records(folder: Path, games: Sequence[Outcome]) -> bool:
    """Whether only the result is left of any."""
    played = (game for game in games if game.seats)
    return any(not any(folder.glob(f"{GAMES}/{game.name}/*/*.csv")) for game in played)


def loaded_by(games: Sequence[Outcome]) -> list[LoadedFile]:
    """By those that count."""
    return list(dict.fromkeys(file for game in games if not game.why_void for file in game.loaded))


def seated(name: str, manifest: Manifest) -> list[int] | None:
    """Which of the manifest's labels has each seat. None if it has no game of that name."""
    brokers, labels = len(manifest.settings.brokers), len(manifest.labels)
    if not manifest.settings.rotates_seats:
        return list(range(labels))
    letters = re.fullmatch(rf"seed\d+-([{LETTERS[:brokers]}]+)", name)
    return [*map(LETTERS.index, letters[1]), *range(brokers, labels)] if letters else None


def with_world(game: Outcome, settings: Settings) -> Outcome:
    """A game of format 1 does not name its own."""
    if game.world is not None or game.seed is None:
        return game
    world = world_planned(game_spec(settings, game.name, game.seed, settings.brokers))
    return replace(game, world=world)


def _listed(folder: Path) -> list[str]:
    """The games in `profits.csv`, which a spreadsheet may have saved again."""
    lines = (read_if_there(folder / PROFITS) or "").replace("\0", "").splitlines()
    return list(dict.fromkeys(found[1] for line in lines if (found := _LISTED.search(line))))


def _misfits(game: Outcome, manifest: Manifest) -> Iterator[str]:
    """Before format 5 a game kept no conditions, so there is only what it shows of them."""
    settings = manifest.settings
    for name, here in manifest.conditions.items():
        if game.conditions.get(name, here) != here:
            yield f"{name} was {game.conditions[name]}, and here it is {here}"
    if (game.seed is None) == settings.has_seeds:
        yield f"it was not played by {settings.command}"
    if game.seed is None or game.conditions:
        return
    played = [seat.broker for seat in game.seats]
    planned = [manifest.labels[number] for number in seated(game.name, manifest) or ()]
    if list(map(plain, played)) != list(map(plain, planned)):
        yield f"its seats held {played}, and here that name means {planned}"
    spec = game_spec(settings, game.name, game.seed, settings.brokers)
    if game.timeslots != spec.timeslots:
        yield f"it had {game.timeslots} timeslots, and here games have {spec.timeslots}"
    if game.world is not None and not (settings.weather or settings.boot_data):
        world = world_planned(spec)
        if (game.world.place, game.world.forecasts) != (world.place, world.forecasts):
            yield f"it was played in {game.world.place}, with {game.world.forecasts} forecasts"


def _with_dropouts(game: Outcome) -> Outcome:
    """Before format 4, only the words of its fault told that an outside broker had dropped out."""
    seats = []
    for seat in game.seats:
        found = re.match(r"the rival in seat\d+ (stopped|was killed|did not act)", seat.fault or "")
        gone = found and (found[1] != "did not act" or missed_most(seat.late_slots, game.timeslots))
        seats.append(replace(seat, dropped_out=True) if gone else seat)
    return replace(game, seats=tuple(seats))
