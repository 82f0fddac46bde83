"""Finds the files that make up an outside broker's build, and their fingerprints."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from agent.arena.game.outside_broker import own_settings
from agent.broker.naming.names import told_apart, words_in

# Any other file that a command names may be one that the broker writes.
_BUILD_SUFFIXES = (".jar", ".sh", ".py", ".properties")
_NAMED_IN_SCRIPT = re.compile(r"[\w./~+-]+\.(?:jar|sh|py|properties)\b")
_CLASS_PATH_FLAGS = ("-cp", "-classpath", "--class-path")
_SCRIPT_BYTES = 2**16


def build_digests(text: str) -> dict[str, str]:
    """By file name. What is not on this machine is left out: a cluster's workers may have it."""
    found = dict.fromkeys(_build(words_in(text)))
    digests = {}
    for name, path in zip(told_apart(path.name for path in found), found, strict=True):
        with suppress(OSError):
            digests[name] = file_digest(path) if path.is_file() else _folder_digest(path)
    return digests


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _build(words: list[str]) -> Iterator[Path]:
    folders = [Path.cwd()]
    for before, word in pairwise(["", *words]):
        if before == "cd":
            folders.insert(0, _expanded(word))
        if not before and (program := shutil.which(word)):
            word = program
        for entry in word.removeprefix("@").split(os.pathsep):
            path = _first_there(folders, entry.removesuffix("*"))
            if path is not None and path.is_dir():
                if before in _CLASS_PATH_FLAGS:
                    yield from sorted(path.glob("*.jar")) if entry.endswith("*") else [path]
            elif path is not None and (word.startswith("@") or _is_script(path)):
                yield from (path, *_named_in(path, folders))
            elif path is not None and path.suffix.lower() in _BUILD_SUFFIXES:
                yield path
    with suppress(OSError):
        yield from filter(None, [own_settings(words)])


def _named_in(script: Path, folders: list[Path]) -> Iterator[Path]:
    """What follows a variable, as in "$HERE/target/broker.jar", is looked for beside the script."""
    for name in _NAMED_IN_SCRIPT.findall(_opening(script).decode(errors="replace")):
        tails = name, name.partition("/")[2]
        found = (_first_there([script.parent, *folders], tail) for tail in tails if tail)
        yield from [path for path in found if path is not None and path.is_file()][:1]


def _first_there(folders: list[Path], name: str) -> Path | None:
    paths = (folder / _expanded(name) for folder in folders)
    # Unlike Path's, these take a word that is too long to be a file's name.
    return next((p.absolute() for p in paths if os.path.isfile(p) or os.path.isdir(p)), None)  # noqa: PTH112, PTH113


def _expanded(name: str) -> Path:
    return Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)


def _is_script(path: Path) -> bool:
    return path.suffix in (".sh", ".py") or _opening(path).startswith(b"#!")


def _opening(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.read(_SCRIPT_BYTES)
    return b""


def _folder_digest(folder: Path) -> str:
    classes = sorted(folder.rglob("*.class"))
    return hashlib.sha256("".join(map(file_digest, classes)).encode()).hexdigest()
