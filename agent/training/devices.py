"""Plays a training's matches on the processor or on a GPU."""

import os

import numpy as np

from agent.simulator import cpu
from forecaster.swarm.devices import WORK_WORTH_A_GPU, abandon_gpu, device_for, in_one_line
from wavetac_numba.records import Records

# An estimate. A GPU's thread is far slower than a core, so it takes thousands at once to gain.
MATCHES_WORTH_A_GPU = 4096
_CHECKED_MATCHES = 16


class Simulator:
    def __init__(self, device: str, matches_at_once: int, threads: int | None = None) -> None:
        work = WORK_WORTH_A_GPU * matches_at_once // MATCHES_WORTH_A_GPU
        self._asked, self._on_gpu = device, device_for(device, work) == "cuda"
        self._threads = threads or os.cpu_count() or 1

    def play(self, episodes: Records, networks: Records, matches: Records) -> Records:
        """The matches, with their totals."""
        if self._on_gpu:
            try:
                return checked_on_gpu(episodes, networks, matches)
            except Exception as error:  # the driver, the compiler and Numba share no narrower class
                abandon_gpu(self._asked, f"the GPU failed in the simulator: {in_one_line(error)}")
                self._on_gpu = False
        played = matches.copy()
        cpu.play_matches(episodes, networks, played, self._threads)
        return played


def checked_on_gpu(episodes: Records, networks: Records, matches: Records) -> Records:
    """Rounding can tip one auction and so a whole match, but it leaves most as they are."""
    from agent.simulator import gpu

    played, sample = matches.copy(), matches[:_CHECKED_MATCHES].copy()
    gpu.play_matches(episodes, networks, played)
    cpu.play_matches(episodes, networks, sample, threads=1)
    agree = np.isclose(played.wholesale[: len(sample), 0], sample.wholesale[:, 0], 0.02, 10)
    if agree.mean() < 0.5:
        raise ArithmeticError("its matches differ from the processor's")
    return played
