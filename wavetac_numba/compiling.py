"""Numba options for the CPU kernels, and a disk cache that is safe to rely on."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.serialize import dumps
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

_NO_EXCEPTIONS = {"error_model": "numpy"}
# Kernels allocate nothing, so they need no reference counts (`_nrt`), which cost compile time.
_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=True, **_NO_EXCEPTIONS, **_OPTIONS)(
        function
    )
    return cast(Function, compiled)


def kernel_inlining(*sources: Path) -> Callable[[Function], Function]:
    """Compile a function that runs without the GIL, and keep it on disk where that is possible.

    Numba's cache watches only the kernel's own file, so its name vouches for the `sources`.
    """
    digest = zlib.crc32(b"".join(path.read_bytes() for path in (Path(__file__), *sources)))

    def compiled(function: Function) -> Function:
        function.__qualname__ += f"_{digest:08x}"
        return cached(function, **_OPTIONS)

    return compiled


def cached(function: Function, **options: object) -> Function:
    """Compile a function with Numba's `options`, and keep it on disk where that is possible."""
    compiled: Any = numba.njit(**_NO_EXCEPTIONS, **options)(function)
    if is_jitted(compiled):  # it is not under NUMBA_DISABLE_JIT
        with suppress(RuntimeError):  # neither the install nor the user's cache folder is writable
            compiled.enable_caching()
            compiled._cache._cache_file = _CheckedFiles(compiled._cache._cache_file)
    return cast(Function, compiled)


class _CheckedFiles:
    """One function's files in Numba's cache. If they are damaged, it is compiled again.

    Numba itself raises on a file that is cut short, and runs machine code with changed bytes.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: object, data: object) -> None:
        packed = dumps((key, data))
        with suppress(Exception):  # the disk is full, or a damaged index could not be replaced
            self._files.save(key, (zlib.crc32(packed), packed))

    def load(self, key: object) -> object:
        with suppress(Exception):  # a damaged pickle can raise anything
            stored = self._files.load(key)
            if stored is None:
                return None
            checksum, packed = stored
            if checksum == zlib.crc32(packed):
                stored_key, data = pickle.loads(packed)
                if stored_key == key:
                    return data
        with suppress(OSError):
            self.flush()
        return None
