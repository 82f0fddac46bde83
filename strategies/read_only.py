"""Makes what parts share read-only, so that one part's slip cannot corrupt another."""

from copy import copy
from dataclasses import fields, is_dataclass
from typing import Any, NoReturn, TypeVar

import numpy as np

Key = TypeVar("Key")
Value = TypeVar("Value")


class ReadOnlyDict(dict[Key, Value]):
    """Unlike a mapping proxy it can be pickled, as vector environments do with a view."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("all parts share this mapping, so it is read-only: change a .copy() of it")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def read_only(value: Value) -> Value:
    """An array, a dict or a frozen dataclass of them. An array stays live for its owner."""
    shown: Any = value
    if isinstance(value, np.ndarray):
        shown = np.asarray(value.data.toreadonly())  # which setflags(write=True) cannot undo
    elif isinstance(value, dict):
        shown = ReadOnlyDict({key: read_only(item) for key, item in value.items()})
    elif is_dataclass(value):
        shown = copy(value)
        for field in fields(value):
            object.__setattr__(shown, field.name, read_only(getattr(value, field.name)))
    result: Value = shown
    return result
