"""A Dask worker's side of a game: the user's files come in, and the game's folder goes back."""

import io
import socket
import tempfile
import time
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

import msgspec

from agent.arena.game import GameResult, GameSpec, play_game
from agent.arena.running.tracker import GAME_MEGABYTES, AbortedError
from agent.arena.storing.disk import require_space
from agent.arena.storing.revisions import revisions_of
from agent.arena.storing.settings import module_digests
from agent.brokers import check_broker

_REPORT_SECONDS = 1


@dataclass(frozen=True)
class Shipment:
    """What all of an experiment's games need."""

    topic: str  # of Dask's events, for progress
    files: dict[str, bytes]  # by the field of GameSpec that names each
    code: dict[str, str]

    @classmethod
    def for_games(cls, spec: GameSpec, topic: str) -> Self:
        paths = {"boot_data": spec.boot_data, "weather": spec.weather}
        files = {field: Path(path).read_bytes() for field, path in paths.items() if path}
        return cls(topic, files, _code(spec))


@dataclass(frozen=True)
class Parcel:
    result: GameResult | str  # or why there is none
    folder: str  # where the worker had it
    archive: bytes


def play_remotely(spec: GameSpec, shipment: Shipment) -> Parcel:
    from distributed import get_worker

    worker = get_worker()
    # Dask clears a dead worker's directory when the next one starts.
    with tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch:
        return play_shipped(spec, shipment, Path(scratch), _progress(worker, spec, shipment.topic))


def play_shipped(
    spec: GameSpec, shipment: Shipment, scratch: Path, progress: Callable[[int], None]
) -> Parcel:
    folder = scratch.resolve() / "game"
    result: GameResult | str
    try:
        require_space(scratch, GAME_MEGABYTES)
        _check_code(spec, shipment)
        result = play_game(_with_files(spec, shipment, scratch), folder, progress)
        require_space(scratch)
    except (OSError, ValueError) as error:
        result = f"on {socket.gethostname()}, {error}"
    return Parcel(result, str(folder), _pack(folder))


def unpack(archive: bytes, folder: Path) -> None:
    """A file that is already there is kept: it may be the user's."""
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(
            folder, [name for name in files.namelist() if not (folder / name).exists()]
        )


def _pack(folder: Path) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as files:
        for path in folder.rglob("*"):
            if path.is_file():
                files.write(path, path.relative_to(folder))
    return archive.getvalue()


def _with_files(spec: GameSpec, shipment: Shipment, scratch: Path) -> GameSpec:
    paths = {}
    for field, content in shipment.files.items():
        path = scratch / field / Path(getattr(spec, field)).name
        path.parent.mkdir()
        path.write_bytes(content)
        paths[field] = str(path)
    return msgspec.structs.replace(spec, **paths)


def _code(spec: GameSpec) -> dict[str, str]:
    revisions = {name: str(number) for name, number in revisions_of(spec.brokers).items()}
    return {"wavetac": version("wavetac"), **revisions, **module_digests(spec.brokers)}


def _check_code(spec: GameSpec, shipment: Shipment) -> None:
    for broker in spec.brokers:
        check_broker(broker)
    for name, found in _code(spec).items():
        if found != shipment.code.get(name):
            raise ValueError(f"{name} differs from yours: put the same one on every worker")


def _progress(worker: Any, spec: GameSpec, topic: str) -> Callable[[int], None]:
    key = worker.get_current_task()
    reported_at = 0.0

    def progress(timeslots: int) -> None:
        nonlocal reported_at
        # Dask cannot stop a running task; it only marks one that nobody wants any more.
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status.name.startswith("clos"):
            raise AbortedError
        if time.monotonic() > reported_at + _REPORT_SECONDS:
            reported_at = time.monotonic()
            worker.log_event(topic, (spec.name, timeslots))

    return progress
