"""Choose between the CPU and a GPU, and trust no GPU before it has passed a trial."""

import ctypes
import logging
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib.util import find_spec

log = logging.getLogger("forecaster")

DEVICES = ("auto", "cpu", "cuda")
# In parameters x particles x samples x iterations. One core does this in tens of seconds, which
# is the order of what a GPU needs for its trial and for compiling its kernels.
WORK_WORTH_A_GPU = 5 * 10**11
_DRIVER_LIBRARY = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
_TRIAL_ARGUMENTS = ("-m", "forecaster.swarm.gpu_trial")
_TRIAL_SECONDS = 180
_LONGEST_REASON = 200


def _missing_software() -> str | None:
    """What CUDA lacks here, as far as can be told without waking the GPU."""
    if os.environ.get("NUMBA_ENABLE_CUDASIM") != "1":
        try:
            ctypes.CDLL(_DRIVER_LIBRARY)
        except OSError:
            return f"no NVIDIA driver was found ({_DRIVER_LIBRARY})"
    if find_spec("numba_cuda") is None:
        return "numba-cuda is not installed (it comes with the extra wavetac[cuda])"
    return None


def in_one_line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_REASON]


def _run_trial() -> str | None:
    """What went wrong in the trial. It has its own process, since a driver can crash or hang."""
    with tempfile.TemporaryFile("w+", errors="replace") as report:
        trial = subprocess.Popen(
            [sys.executable, "-P", *_TRIAL_ARGUMENTS],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=report,
            stderr=subprocess.DEVNULL,
        )
        try:
            exit_code = trial.wait(_TRIAL_SECONDS)
        except subprocess.TimeoutExpired:
            return f"no answer in {_TRIAL_SECONDS} s"
        finally:
            trial.kill()
            with suppress(subprocess.TimeoutExpired):  # stuck in a driver, it may outlive a kill
                trial.wait(1)
        if exit_code == 0:
            return None
        report.seek(0)
        said = report.read().strip().rpartition("\n")[2]
        return said if exit_code == 1 and said else f"it crashed with exit code {exit_code}"


class _GpuRecord:
    """What this process knows of its GPU. Threads share one trial and one warning."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._tried = self._warned = False
        self._fault: str | None = None

    def fault(self) -> str | None:
        with self._lock:
            if not self._tried:
                try:
                    failure = _run_trial()
                except OSError as error:
                    failure = in_one_line(error)
                self._tried, self._fault = True, failure and f"the GPU failed its trial: {failure}"
            return self._fault

    def give_up(self, fault: str) -> None:
        with self._lock:
            self._fault = fault
            if not self._warned:
                self._warned = True
                log.warning("Training on the CPU, because %s", fault)


_gpu = _GpuRecord()


def why_not_cuda() -> str | None:
    """Why no GPU can train here, or None if one has passed its trial."""
    return _missing_software() or _gpu.fault()


def abandon_gpu(asked: str, fault: str) -> None:
    """Send "auto" to the CPU for the rest of this process. For "cuda" the fault is an error."""
    if asked == "cuda":
        raise ValueError(f"cannot train on cuda: {fault}; use the device cpu or auto")
    _gpu.give_up(fault)


def resolve_device(device: str) -> str:
    """Settle what does not depend on the swarm, or say why there is no CUDA.

    "auto" becomes "cpu" where CUDA is not installed, and otherwise waits for `device_for`.
    """
    if device not in DEVICES:
        raise ValueError(f"unknown device {device!r}: use auto, cpu or cuda")
    if device == "cuda" and (obstacle := why_not_cuda()):
        abandon_gpu(device, obstacle)
    return "cpu" if device == "auto" and _missing_software() else device


def device_for(asked: str, work: int) -> str:
    """Where a swarm with this much work trains: "cpu" or "cuda"."""
    device = resolve_device(asked)
    if device != "auto":
        return device
    if work < WORK_WORTH_A_GPU:
        return "cpu"
    if fault := _gpu.fault():
        abandon_gpu(asked, fault)
        return "cpu"
    return "cuda"
