"""Numba options for the CPU kernels, and a disk cache that is safe to rely on."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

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
    try:
        return cast(Function, numba.njit(cache=True, **_NO_EXCEPTIONS, **options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Function, numba.njit(**_NO_EXCEPTIONS, **options)(function))
