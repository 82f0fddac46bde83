"""A small swarm for each loss, which a GPU must train as the CPU does.

`python -m forecaster.swarm.gpu_trial` prints the verdict, and exits with 1 if the GPU failed.
"""

import sys
import traceback

import numpy as np

from forecaster.swarm import cpu
from forecaster.swarm.devices import in_one_line
from forecaster.swarm.losses import LOSSES
from forecaster.swarm.network import Floats, WaveletNetwork
from forecaster.swarm.problem import Objective, SwarmSettings
from forecaster.swarm.rules import Rules
from forecaster.swarm.training import default_spread

# Short, so that rounding cannot lead the two swarms apart, and bold, so that every rule acts.
_RULES = Rules.of(
    SwarmSettings(iterations=8, first_share=0.4, speed_limit=0.5, stride_scale=0.3, jump_scale=0.3)
)
_INPUTS, _WAVELONS = 2, 2


def trial_problem(loss: str, block_threads: int) -> tuple[Objective, Floats, Floats, Rules]:
    """The arguments of a search, with more samples and particles than a block has threads."""
    random = np.random.default_rng(0)
    samples, particles = block_threads + 1, block_threads + 5
    inputs = random.normal(size=(samples, _INPUTS))
    spread = default_spread(_WAVELONS, _INPUTS).parameters
    objective = Objective(
        inputs,
        np.tanh(inputs[:, 0]) ** 2,
        random.uniform(0.1, 1, samples),
        WaveletNetwork(np.full_like(spread, 1e-3)),
        loss,
        quantile=0.8,
        offsets=inputs[:, 1],
    )
    starts = random.uniform(-1, 1, (particles, spread.size)) * spread.ravel()
    return objective, starts, spread.ravel(), _RULES


def failure() -> str | None:
    """What is wrong with the GPU, if anything."""
    from numba import config, cuda

    if not cuda.is_available():
        return "the NVIDIA driver sees no usable GPU"

    from forecaster.swarm import gpu, gpu_kernels

    block_threads = gpu_kernels.MOST_THREADS
    if config.ENABLE_CUDASIM:  # which has a Python thread for each CUDA thread, and polls them
        block_threads = 1
        sys.setswitchinterval(1e-5)
    for loss in LOSSES:
        problem = trial_problem(loss, block_threads)
        best, history = gpu.search(*problem, block_threads)
        expected_best, expected_history = cpu.search(*problem, threads=1)
        if not np.allclose(history, expected_history, rtol=1e-4, atol=0):
            return f"its {loss} loss differs from the CPU's"
        if not np.allclose(best, expected_best, rtol=0, atol=1e-3):
            return f"its best network for the {loss} loss differs from the CPU's"
    return None


def main() -> None:
    try:
        reason = failure()
    except Exception as error:  # the driver, the compiler and Numba share no narrower class
        traceback.print_exc()
        reason = in_one_line(error)
    print(reason or "the GPU agrees with the CPU")
    sys.exit(1 if reason else 0)


if __name__ == "__main__":
    main()
