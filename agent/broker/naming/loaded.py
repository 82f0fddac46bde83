"""Notes the modules and data files that a user's parts read, so that a change to one is noticed."""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

import msgspec
from platformdirs import user_cache_path

from agent.broker.parts import OUR_PACKAGES
from bridge.toolchain import cache_folder

LOADED_FILE = "loaded.json"  # in a seat's folder
_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr/lib", "/usr/share", "/System")
_NUMBAS_CACHE = (".nbi", ".nbc")
_INSTALLED = {"site-packages", "dist-packages"}


class LoadedFile(msgspec.Struct, frozen=True):
    name: str  # from the current folder if it lies there, so that a project may be moved
    path: str
    sha256: str

    def digest_now(self) -> str | None:
        """None if it is not on this machine: a cluster's workers may have it."""
        return digest_of(self.name) or digest_of(self.path)


class Reading:
    """What one part has read in this process. A file that it also writes is no input of its."""

    def __init__(self, package: str | None = None) -> None:
        self._package = package  # the part's own, which may be an installed one
        self._read: dict[Path, tuple[tuple[int, int], str]] = {}
        self._written: set[Path] = set()

    def files(self) -> list[LoadedFile]:
        return [
            LoadedFile(_from_here(path), str(path), digest)
            for path, (_, digest) in self._read.items()
            if path not in self._written
        ]

    def note(self, file: str, written: bool = False) -> None:
        path = Path(os.path.abspath(file))  # noqa: PTH100 (links are kept)
        if written:
            self._written.add(path)
            return
        with suppress(OSError, ValueError):
            if path.suffix == ".pyc":
                path = Path(source_from_cache(str(path)))
            if self._is_users(path) and path.is_file():
                version = path.stat().st_mtime_ns, path.stat().st_size
                if self._read.get(path, (None,))[0] != version and (digest := digest_of(path)):
                    self._read[path] = version, digest

    def _is_users(self, path: Path) -> bool:
        is_generated = path.suffix in _NUMBAS_CACHE or path.parent.suffix == ".egg-info"
        if is_generated or any(map(path.is_relative_to, _our_folders())):
            return False
        if _INSTALLED.intersection(path.parts):
            return self._package in path.parts
        return not any(map(path.is_relative_to, _others_folders()))


READINGS: dict[str, Reading] = {}  # by part. They are kept, since a module is read only once
_WATCHING: ContextVar[Reading | None] = ContextVar("watching", default=None)


def reading_of(part: str, package: str | None = None) -> Reading:
    _listen()
    return READINGS.setdefault(part, Reading(package))


@contextmanager
def watched(reading: Reading | None) -> Iterator[None]:
    """Notes each file that this thread opens meanwhile."""
    token = _WATCHING.set(reading)
    try:
        yield
    finally:
        _WATCHING.reset(token)


def digest_of(file: str | Path) -> str | None:
    with suppress(OSError), Path(file).open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
    return None


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event in ("open", "os.rename") and (reading := _WATCHING.get()) is not None:
        file = arguments[event == "os.rename"]
        if not isinstance(file, int):
            written = event == "os.rename" or bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
            with watched(None):
                reading.note(os.fsdecode(file), written)


def _from_here(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


@cache
def _our_folders() -> list[Path]:
    return [cache_folder(), *(Path(__file__).parents[3] / name for name in OUR_PACKAGES)]


@cache
def _others_folders() -> list[Path]:
    return [Path(os.__file__).parent, user_cache_path(), *map(Path, _SYSTEM)]
