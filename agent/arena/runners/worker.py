"""A Dask worker's side of a game: the user's files come in, and the game's folder goes back."""

import io
import json
import platform
import socket
import tempfile
import threading
import time
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

import msgspec

from agent.arena.game import GameResult, GameSpec, play_game
from agent.arena.game.folder import WORKER_FILE
from agent.arena.runners.local import timeslots_each
from agent.arena.runners.tracker import GAME_MEGABYTES, AbortedError
from agent.arena.storage.disk import require_space
from agent.arena.storage.revisions import revisions_of
from agent.broker.naming.making import check_recipe
from agent.broker.naming.names import Entrant
from agent.broker.naming.own_code import OwnCode, code_digests
from bridge.process.warm import kept_warm
from bridge.server_news import read_progress
from bridge.toolchain import SERVER_VERSION, find_jdk

_REPORT_SECONDS = 1
_NEXT_GAME_SECONDS = 3
_GAME = "game"
_STOPPED: set[str] = set()  # the topics of runs that want their records back now


@dataclass(frozen=True)
class Shipment:
    """What all of an experiment's games need."""

    topic: str  # of Dask's events, for progress
    files: dict[str, bytes]  # by the field of GameSpec that names each
    code: dict[str, str]  # what a worker's must be the same as
    own_code: dict[str, bytes] = field(default_factory=dict)
    timeslots_each: int = 0  # about how many each thread of the cluster will play

    @classmethod
    def for_games(cls, specs: Sequence[GameSpec], topic: str, threads: int = 1) -> Self:
        spec = specs[0]
        paths = {"boot_data": spec.boot_data, "weather": spec.weather}
        files = {name: Path(path).read_bytes() for name, path in paths.items() if path}
        line_ups = {each.brokers: each for each in specs}.values()
        entrants = list({entrant for each in line_ups for entrant in each.entrants})
        code = _code(entrants, spec.own_code)
        return cls(topic, files, code, spec.own_code, timeslots_each(specs, threads))


@dataclass(frozen=True)
class Parcel:
    result: GameResult | str | None  # or why it failed, or None if it was stopped
    folder: str  # where the worker had it
    archive: bytes


def play_remotely(spec: GameSpec, shipment: Shipment) -> Parcel:
    from distributed import Reschedule, get_worker

    worker = get_worker()
    if shipment.topic in _STOPPED:
        raise AbortedError
    # Dask clears a dead worker's directory when the next one starts.
    with (
        tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch,
        _warm_for_a_while(shipment),
    ):
        progress = _progress(worker, spec, shipment.topic, Path(scratch, _GAME))
        parcel = play_shipped(spec, shipment, Path(scratch), progress)
    if parcel.result is None and shipment.topic not in _STOPPED:
        raise Reschedule  # this worker is closing, so another plays it if it is still wanted
    return parcel


@contextmanager
def _warm_for_a_while(shipment: Shipment) -> Iterator[None]:
    """A worker cannot know which game is its last, so its processes end if no other follows."""
    block = ExitStack()
    block.enter_context(kept_warm(shipment.timeslots_each))
    try:
        yield
    finally:
        ending = threading.Timer(_NEXT_GAME_SECONDS, block.close)
        ending.daemon = True
        ending.start()


def play_shipped(
    spec: GameSpec, shipment: Shipment, scratch: Path, progress: Callable[[int], None]
) -> Parcel:
    folder = scratch.resolve() / _GAME
    result: GameResult | str | None
    try:
        require_space(scratch, GAME_MEGABYTES)
        _check_code(spec, shipment)
        result = play_game(_with_files(spec, shipment, scratch), folder, progress)
        (folder / WORKER_FILE).write_text(json.dumps(_versions(), indent=2) + "\n")
        require_space(scratch)
    except AbortedError:
        result = None
    except (OSError, ValueError) as error:
        result = f"on {socket.gethostname()}, {error}"
    return Parcel(result, str(folder), _pack(folder))


def stop_games(topic: str) -> None:
    """Unlike a cancelled task, a game that is stopped this way still sends its folder home."""
    _STOPPED.add(topic)


def unpack(archive: bytes, folder: Path) -> None:
    """A file that is already there is kept: it may be the user's."""
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(
            folder, [name for name in files.namelist() if not (folder / name).exists()]
        )


def _versions() -> dict[str, str]:
    """A folder's manifest has those of the machine that asked for the games."""
    return {
        "powertac": SERVER_VERSION,
        "java": find_jdk().version,
        "python": platform.python_version(),
        **{package: version(package) for package in ("wavetac", "numpy", "scipy", "numba")},
    }


def _pack(folder: Path) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as files:
        for path in folder.rglob("*"):
            if path.is_file():
                files.write(path, path.relative_to(folder))
    return archive.getvalue()


def _with_files(spec: GameSpec, shipment: Shipment, scratch: Path) -> GameSpec:
    paths = {}
    for name, content in shipment.files.items():
        path = scratch / name / Path(getattr(spec, name)).name
        path.parent.mkdir()
        path.write_bytes(content)
        paths[name] = str(path)
    return msgspec.structs.replace(spec, own_code=shipment.own_code, **paths)


def _code(entrants: list[Entrant], own_code: OwnCode) -> dict[str, str]:
    revisions = {name: str(number) for name, number in revisions_of(entrants).items()}
    return {"wavetac": version("wavetac"), **revisions, **code_digests(entrants, own_code)}


def _check_code(spec: GameSpec, shipment: Shipment) -> None:
    for entrant in spec.entrants:
        if not entrant.is_outside:
            check_recipe(entrant.recipe, shipment.own_code)
    for name, found in _code(spec.entrants, shipment.own_code).items():
        if found != shipment.code.get(name):
            raise ValueError(f"{name} differs from yours: put the same one on every worker")


def _progress(worker: Any, spec: GameSpec, topic: str, folder: Path) -> Callable[[int], None]:
    key = worker.get_current_task()
    reported_at = 0.0

    def progress(timeslots: int) -> None:
        nonlocal reported_at
        # Dask cannot stop a running task; it only marks one that nobody wants any more.
        task = worker.state.tasks.get(key)
        unwanted = task is None or task.state == "cancelled" or topic in _STOPPED
        # One that is only being drained, "closing_gracefully", finishes its game.
        if unwanted or worker.status.name in ("closing", "closed"):
            raise AbortedError
        if time.monotonic() > reported_at + _REPORT_SECONDS:
            reported_at = time.monotonic()
            worker.log_event(topic, (spec.name, timeslots, read_progress(folder).cash))

    return progress
