"""Finds a user's classes: in a module, in a file, or in what was sent along with a game."""

import hashlib
import importlib
import linecache
import sys
import threading
from collections.abc import Iterable, Mapping
from functools import reduce
from importlib.util import decode_source, find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from agent.brokers.names import Entrant
from agent.brokers.objects import NAMED
from agent.brokers.recipes import Part
from bridge.user_files import read_user_file

OwnCode = Mapping[str, bytes]
"""The contents of parts' files by their paths as typed, and pickled objects by their names."""

_RUNNING_A_FILE = threading.RLock()  # or a worker's other game could find the module half run


def own_parts(entrants: Iterable[Entrant]) -> list[Part]:
    return [part for part in _parts(entrants) if not part.is_built_in]


def _parts(entrants: Iterable[Entrant]) -> list[Part]:
    recipes = (entrant.recipe for entrant in entrants if not entrant.is_outside)
    return [part for recipe in recipes for part in recipe.parts.values()]


def weights_content(file: str, known: OwnCode) -> bytes:
    from agent.parts.wholesale.weights import file_content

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


def find(part: Part, own_code: OwnCode) -> Any:
    """The class, or the object, that a user's part names. Loading it may raise anything."""
    if part.name in NAMED:
        return NAMED[part.name].original
    if part.source is None:
        import cloudpickle

        _look_in(Path.cwd())
        return cloudpickle.loads(_content(part, own_code))
    if part.is_in_file:
        with _RUNNING_A_FILE:
            module = _run_file(Path(part.source).expanduser().absolute(), _content(part, own_code))
    else:
        module = _import(part.source, part.name)
    if not hasattr(module, first := part.name.partition(".")[0]):
        own = (name for name, found in vars(module).items() if _is_class_of(module, found))
        raise ImportError(f"it has no {first}. Its classes are: {', '.join(own) or 'none'}")
    return reduce(getattr, part.name.split("."), module)


def _is_class_of(module: ModuleType, found: object) -> bool:
    return isinstance(found, type) and found.__module__ == module.__name__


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


def _run_file(path: Path, content: bytes) -> ModuleType:
    """Under a name of its own, so that it may be called strategies.py or agent.py."""
    name = f"_own_{hashlib.sha256(bytes(path) + content).hexdigest()[:12]}"
    if name not in sys.modules:
        _look_in(path.parent)
        source = decode_source(content)
        lines = source.splitlines(keepends=True)
        linecache.cache[str(path)] = len(source), None, lines, str(path)  # for tracebacks
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _import(name: str, class_name: str) -> ModuleType:
    _look_in(Path.cwd())
    top, own = name.partition(".")[0], Path(*name.split(".")).with_suffix(".py")
    found = find_spec(top)
    if own.is_file() and found is not None and found.origin is not None:
        meant = Path(own.parts[0]).resolve()
        if not Path(found.origin).resolve().is_relative_to(meant):
            raise ImportError(
                f"your {own} clashes with the name of {found.origin}, so name it by its path, "
                f"as in ./{own}:{class_name}"
            )
    return importlib.import_module(name)


def _look_in(folder: Path) -> None:
    """Last, so that a user's file hides no package."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
