"""Tells whether two objects from Python would play alike, even across restarts of a notebook."""

import hashlib
import io
import pickle
import pickletools
import struct
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

_BOOKKEEPING = frozenset(
    {"__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"}
)
# Stored names hold fingerprints, so a module that has moved keeps its first name in them.
_FIRST_NAMES = {
    "strategies.wholesale.learned.bidder": "agent.parts.wholesale.learned",
    "strategies.wholesale.learned.": "agent.parts.wholesale.",
    "strategies.wholesale.big_buyer": "agent.parts.price.auctions.big_buyer",
    "wavetac_numba.records": "agent.parts.wholesale.records",
    "agent.broker.naming.": "agent.brokers.",
    "agent.broker.": "agent.",
}


def fingerprint(thing: object) -> str:
    """Covers its state, its code, and the globals that this code names. Eight hex digits."""
    content = io.BytesIO()
    try:
        _Describer(content).dump(thing)
    except (pickle.PicklingError, ValueError, RecursionError):  # objects that hold each other
        content = io.BytesIO(cloudpickle.dumps(thing))
    return hashlib.sha256(_with_first_names(content.getvalue())).hexdigest()[:8]


def _with_first_names(pickled: bytes) -> bytes:
    """A pickle is made of frames, each of which begins with its length."""
    if not any(name.encode() in pickled for name in _FIRST_NAMES):
        return pickled
    renamed, length_at = bytearray(), None
    steps = list(pickletools.genops(pickled))
    ends = [start for _, _, start in steps[1:]] + [len(pickled)]
    for (opcode, argument, start), end in zip(steps, ends, strict=True):
        step = pickled[start:end]
        if opcode.name == "FRAME":
            length_at = len(renamed) + 1
        elif opcode.name == "SHORT_BINUNICODE" and (first := _first_name(str(argument))):
            before, step = len(step), step[:1] + bytes([len(first)]) + first
            if length_at is not None:
                (length,) = struct.unpack_from("<Q", renamed, length_at)
                struct.pack_into("<Q", renamed, length_at, length + len(step) - before)
        renamed += step
    return bytes(renamed)


def _first_name(module: str) -> bytes | None:
    for now, first in _FIRST_NAMES.items():
        if module.startswith(now) and module in sys.modules:
            return (first + module.removeprefix(now)).encode()
    return None


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out what differs from run to run: cells' file names, line numbers and identities."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.fast = True
        self._described: set[object] = set()

    def persistent_id(self, thing: Any) -> object:
        if isinstance(thing, CodeType):
            return "code", thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
        if isinstance(thing, ModuleType):
            return "module", thing.__name__
        if isinstance(thing, set | frozenset):
            return "set", sorted(map(fingerprint, thing))
        if not (isinstance(thing, type | FunctionType) and _travels_by_value(thing)):
            return None
        if thing in self._described:
            return "again", thing.__qualname__
        self._described.add(thing)
        if isinstance(thing, type):
            members = {name: it for name, it in vars(thing).items() if name not in _BOOKKEEPING}
            return "class", thing.__qualname__, thing.__bases__, members
        named = sorted(_names_in(thing.__code__) & thing.__globals__.keys())
        cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        defaults = thing.__defaults__, thing.__kwdefaults__
        return "function", thing.__code__, defaults, cells, [thing.__globals__[n] for n in named]


def _travels_by_value(thing: type | FunctionType) -> bool:
    modules = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    return thing.__module__ in modules or "<" in thing.__qualname__


def _names_in(code: CodeType) -> set[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*map(_names_in, inner))
