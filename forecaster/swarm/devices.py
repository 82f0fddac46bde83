"""Choose between the CPU and a GPU."""

import ctypes
import os
import sys
from importlib.util import find_spec

DEVICES = ("auto", "cpu", "cuda")
_DRIVER_LIBRARY = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"


def _why_not_cuda() -> str | None:
    """What CUDA lacks here. The cheap checks come first: importing numba-cuda takes a second."""
    if os.environ.get("NUMBA_ENABLE_CUDASIM") != "1":
        try:
            ctypes.CDLL(_DRIVER_LIBRARY)
        except OSError:
            return f"no NVIDIA driver was found ({_DRIVER_LIBRARY})"
    if find_spec("numba_cuda") is None:
        return "numba-cuda is not installed (it comes with the extra wavetac[cuda])"
    try:
        from numba import cuda
    except ImportError as error:
        return f"numba-cuda does not load ({' '.join(str(error).split())})"
    return None if cuda.is_available() else "the NVIDIA driver sees no usable GPU"


def resolve_device(device: str) -> str:
    """Turn "auto", "cpu" or "cuda" into "cpu" or "cuda", or say why there is no CUDA."""
    if device not in DEVICES:
        raise ValueError(f"unknown device {device!r}: use auto, cpu or cuda")
    if device == "cpu":
        return "cpu"
    obstacle = _why_not_cuda()
    if obstacle is None:
        return "cuda"
    if device == "cuda":
        raise ValueError(f"cannot train on cuda: {obstacle}; use the device cpu or auto")
    return "cpu"
