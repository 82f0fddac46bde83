"""Finds a user's classes: in a module, in a file, or in what was sent along with a game."""

import hashlib
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from agent.broker.naming.loaded import Reading, digest_of, reading_of, watched
from agent.broker.naming.names import Entrant
from agent.broker.naming.objects import NAMED
from agent.broker.naming.recipes import Part
from bridge.user_files import read_user_file
from forecaster.user_code import load, look_in

OwnCode = Mapping[str, bytes]
"""The contents of parts' files by their paths as typed, and pickled objects by their names."""


def _parts(entrants: Iterable[Entrant]) -> list[Part]:
    recipes = (entrant.recipe for entrant in entrants if not entrant.is_outside)
    return [part for recipe in recipes for part in recipe.parts.values()]


def weights_content(file: str, known: OwnCode) -> bytes:
    from strategies.wholesale.learned.weights import file_content

    return known[file] if file in known else file_content(Path(file).expanduser())


def own_code_of(entrants: Iterable[Entrant], known: OwnCode | None = None) -> dict[str, bytes]:
    """Read once for a whole run, so that editing a file meanwhile changes none of its games."""
    contents = {}
    for part in _parts(entrants):
        if part.is_object or part.is_in_file:
            contents[part.source or part.name] = _content(part, known or {})
        elif file := part.weights_file:
            contents[file] = weights_content(file, known or {})
    return contents


def code_digests(entrants: Iterable[Entrant], own_code: OwnCode | None = None) -> dict[str, str]:
    """The SHA-256 of each file and imported module. An object has its fingerprint in its name."""
    contents = {}
    for part in _parts(entrants):
        if part.is_in_file:
            contents[f"file {part.source}"] = _content(part, own_code or {})
        elif weights := part.weights_file:
            contents[f"file {weights}"] = weights_content(weights, own_code or {})
        elif file := getattr(sys.modules.get(part.source or ""), "__file__", None):
            contents[f"module {part.source}"] = Path(file).read_bytes()
    return {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}


def loaded_digests(entrants: Iterable[Entrant]) -> dict[str, str]:
    """Of the other files that the parts read as they were made in this process, as they are now."""
    readings = filter(None, map(reading, _parts(entrants)))
    digests = {file.name: digest_of(file.path) for each in readings for file in each.files()}
    return {f"file {name}": digest for name, digest in digests.items() if digest}


def reading(part: Part) -> Reading | None:
    """None for a built-in part."""
    if part.is_built_in:
        return None
    package = None if part.is_in_file or part.source is None else part.source.partition(".")[0]
    return reading_of(part.path, package)


def find(part: Part, own_code: OwnCode) -> Any:
    """The class, or the object, that a user's part names. Loading it may raise anything."""
    if part.name in NAMED:
        return NAMED[part.name].original
    content = _content(part, own_code) if part.is_in_file or part.source is None else None
    with watched(reading(part)):
        if part.source is not None:
            return load(part.source, part.name, content)
        import cloudpickle

        look_in(Path.cwd())
        return cloudpickle.loads(content)


def _content(part: Part, known: OwnCode) -> bytes:
    if (key := part.source or part.name) in known:
        return known[key]
    if part.source is None:
        if key not in NAMED:
            raise ValueError(f"{key} was an object in a Python program: give it again from there")
        return NAMED[key].pickled
    path = Path(part.source).expanduser()
    if not path.is_file():
        raise ValueError(f"cannot load {part.path}: there is no file {path.absolute()}")
    return read_user_file(path)
