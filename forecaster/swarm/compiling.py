"""Numba options for the CPU kernels, and a disk cache that is safe to rely on."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts (`_nrt`), which cost compile time.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INLINED_SOURCES = ("losses.py", "rules.py", "tiles.py")


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    return cast(Function, compiled)


def kernel_inlining(*sources: Path) -> Callable[[Function], Function]:
    """Compile a function that runs without the GIL, and keep it on disk where that is possible.

    Numba's cache watches only the kernel's own file, so its name vouches for the `sources`.
    """
    digest = zlib.crc32(b"".join(path.read_bytes() for path in (Path(__file__), *sources)))

    def compiled(function: Function) -> Function:
        function.__qualname__ += f"_{digest:08x}"
        try:
            return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
        except RuntimeError:  # neither the install nor the user's cache folder is writable
            return cast(Function, numba.njit(**_OPTIONS)(function))

    return compiled


def kernel(function: Function) -> Function:
    """A kernel of the swarm's own."""
    return kernel_inlining(*map(Path(__file__).with_name, _INLINED_SOURCES))(function)
