"""Train a wavelet network by particle swarm, on either device."""

from dataclasses import dataclass

import numpy as np

from forecaster.swarm.devices import abandon_gpu, device_for, in_one_line
from forecaster.swarm.network import Floats, Singles, WaveletNetwork
from forecaster.swarm.problem import Objective, SwarmSettings
from forecaster.swarm.rules import Rules

# Squares, and sums of squares, must fit in float32.
_LARGEST_VALUE = 1e12


@dataclass(frozen=True)
class SwarmResult:
    """The best network found, and the best fitness after each iteration."""

    network: WaveletNetwork
    history: Floats


def default_spread(wavelons: int, input_count: int) -> WaveletNetwork:
    """Ranges that put standardised samples near the wavelets' crests, at distance 1."""
    unit = input_count**-0.5
    return WaveletNetwork.filled(
        wavelons, input_count, scale=1.5 * unit, translation=1.0, weight=3 * unit
    )


def check_threads(threads: int | None) -> None:
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")


def _result(best: Singles, history: Singles, shape: tuple[int, ...]) -> SwarmResult:
    network = WaveletNetwork(best.astype(np.float64).reshape(shape))
    return SwarmResult(network, history.astype(np.float64))


def _check_fitness(objective: Objective, result: SwarmResult) -> None:
    """Catch a GPU that passed the small trial and goes wrong at full size."""
    claimed, actual = result.history[-1], objective.fitness(result.network)
    # Rounding grows with the size of the targets, however good the fit.
    untrained = objective.fitness(WaveletNetwork(np.zeros_like(result.network.parameters)))
    if not np.isclose(claimed, actual, rtol=1e-2, atol=1e-4 * untrained + 1e-12):
        raise ArithmeticError(f"it gave the fitness {claimed:.6g} for {actual:.6g}")


def train(
    objective: Objective,
    settings: SwarmSettings,
    *,
    wavelons: int = 2,
    start: WaveletNetwork | None = None,
    spread: WaveletNetwork | None = None,
    device: str = "auto",
    threads: int | None = None,
) -> SwarmResult:
    """Search every parameter of a network, for every iteration of the budget.

    Particles begin uniformly within `spread` of `start` (by default, of zero), and one begins
    exactly there. A parameter with no spread stays fixed. `threads=None` uses as many as pay;
    the result does not depend on their number. `device="auto"` takes a GPU only for a large
    swarm, and starts again on the CPU if the GPU fails.
    """
    check_threads(threads)
    if wavelons < 1:
        raise ValueError(f"wavelons must be at least 1, not {wavelons}")
    data = (objective.inputs, objective.targets, objective.offsets)
    if max(np.abs(values).max() for values in data) > _LARGEST_VALUE:
        raise ValueError(f"the swarm takes values up to {_LARGEST_VALUE:g}: standardise the data")
    input_count = objective.inputs.shape[1]
    start = start or WaveletNetwork.zeros(wavelons, input_count)
    spread = spread or default_spread(start.wavelons, input_count)
    shape = (start.wavelons, 3 * input_count + 1)
    for name, network in (("start", start), ("spread", spread), ("penalty", objective.penalty)):
        if network is not None and network.parameters.shape != shape:
            raise ValueError(f"{name} must have the shape {shape}, not {network.parameters.shape}")

    spreads = np.abs(spread.parameters).ravel()
    random = np.random.default_rng(settings.seed)
    positions = random.uniform(-1, 1, (settings.particles, len(spreads)))
    positions[-1] = 0
    positions *= spreads
    positions += start.parameters.ravel()

    problem = (objective, positions, spreads, Rules.of(settings))
    work = positions.size * len(objective.inputs) * int(settings.iterations)
    # Imported late: loading a saved model, or asking for --help, needs no compiler.
    if device_for(device, work) == "cuda":
        try:
            from forecaster.swarm import gpu

            result = _result(*gpu.search(*problem), shape)
            _check_fitness(objective, result)
            return result
        except Exception as error:  # the driver, the compiler and Numba share no narrower class
            abandon_gpu(device, f"the GPU failed in training: {in_one_line(error)}")

    from forecaster.swarm import cpu

    return _result(*cpu.search(*problem, threads), shape)
