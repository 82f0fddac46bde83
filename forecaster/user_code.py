"""Loads a user's own classes, for brokers' parts and forecasting models alike."""

import hashlib
import importlib
import linecache
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from importlib.util import decode_source, find_spec
from pathlib import Path
from traceback import extract_tb
from types import ModuleType
from typing import Any

_RUNNING_A_FILE = threading.RLock()  # or another thread could find the module half run
_OUR_PACKAGES = ("agent", "bridge", "forecaster", "strategies", "wavetac_numba")
_NOT_THE_USERS = ("<", *(f"{Path(__file__).parents[1] / name}/" for name in _OUR_PACKAGES))


def load(source: str, name: str, content: bytes | None = None) -> Any:
    """From a module, or from a .py file, whose `content` may have been read already."""
    if source.endswith(".py"):
        path = Path(source).expanduser().absolute()
        with _RUNNING_A_FILE:
            module = _run_file(path, path.read_bytes() if content is None else content)
    else:
        module = _import(source, name)
    if not hasattr(module, first := name.partition(".")[0]):
        own = (key for key, found in vars(module).items() if _is_class_of(module, found))
        raise ImportError(f"it has no {first}. Its classes are: {', '.join(own) or 'none'}")
    return reduce(getattr, name.split("."), module)


def look_in(folder: Path) -> None:
    """Last, so that a user's file hides no package."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


@contextmanager
def blamed(what: str) -> Iterator[None]:
    """Any error becomes one line, with the place in the user's code that raised it."""
    try:
        yield
    except (Exception, SystemExit) as error:  # a user's code can raise anything
        places = [
            f" ({frame.filename} line {frame.lineno})"
            for frame in extract_tb(error.__traceback__)
            if not frame.filename.startswith(_NOT_THE_USERS) and "/lib/python" not in frame.filename
        ]
        cause = f"{type(error).__name__}: {error}{''.join(places[-1:])}"
        raise ValueError(f"{what}: {cause}") from error


def _is_class_of(module: ModuleType, found: object) -> bool:
    return isinstance(found, type) and found.__module__ == module.__name__


def _run_file(path: Path, content: bytes) -> ModuleType:
    """Under a name of its own, so that it may be called strategies.py or agent.py."""
    name = f"_own_{hashlib.sha256(bytes(path) + content).hexdigest()[:12]}"
    if name not in sys.modules:
        look_in(path.parent)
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
    look_in(Path.cwd())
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
