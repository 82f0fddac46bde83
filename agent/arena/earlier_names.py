"""Lets three of these folders be imported by the names that they had in release 0.3."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "agent.arena."
_FOLDERS = {"judging": "analysis", "running": "runners", "storing": "storage"}


class EarlierNames(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        folder, dot, rest = fullname.removeprefix(_PACKAGE).partition(".")
        if not (fullname.startswith(_PACKAGE) and folder in _FOLDERS):
            return None
        return ModuleSpec(fullname, self, loader_state=f"{_PACKAGE}{_FOLDERS[folder]}{dot}{rest}")

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)
