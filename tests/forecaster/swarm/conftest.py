import numpy as np
import pytest

from forecaster.swarm import Objective, WaveletNetwork
from forecaster.swarm import rules as shared
from forecaster.swarm.training import default_spread


@pytest.fixture(scope="session")
def random_problem():
    """A weighted, penalised objective, with starting positions and spreads."""

    def make(samples, inputs, wavelons, particles, loss="squared"):
        random = np.random.default_rng([samples, inputs, wavelons, particles])
        spread = default_spread(wavelons, inputs).parameters
        objective = Objective(
            random.normal(size=(samples, inputs)),
            random.normal(size=samples) if loss != "log" else random.integers(0, 3, samples) / 2,
            random.uniform(0.1, 1, samples),
            WaveletNetwork(random.uniform(0, 0.1 / spread.size, spread.shape)),
            loss,
            quantile=0.8,
            offsets=random.normal(size=samples),
        )
        return (
            objective,
            random.uniform(-1, 1, (particles, spread.size)) * spread.ravel(),
            spread.ravel(),
        )

    return make


def _reference_search(objective, starts, spreads, rules):
    dimensions = len(spreads)
    positions, velocities, own_bests = starts.copy(), np.zeros_like(starts), starts.copy()
    own_fitness = np.full(len(starts), np.inf)
    trail, history, stalled_for = np.zeros((shared.TRAIL_LENGTH, dimensions)), [], 0
    best, best_fitness = None, np.inf

    def move(particle, iteration):
        key = shared.random_bits(shared.random_bits(rules.key, iteration), particle)
        bits = shared.random_bits(key, np.arange(dimensions + 3 + 2 * rules.jump_coordinates))
        flight, (chance, lag, stride, *jumps) = bits[:dimensions], bits[dimensions:].tolist()
        position = positions[particle]
        if not shared.explores(rules, chance, iteration, stalled_for, np.float64):
            pull = (flight % 65536) * (own_bests[particle] - position)
            pull += (flight // 65536) * (best - position)
            velocity = rules.inertia * velocities[particle] + rules.attraction * pull / 65536
            velocity = np.clip(velocity, -rules.speed_limit * spreads, rules.speed_limit * spreads)
            return velocity, position + velocity
        unit = rules.stride_scale * (best - trail[shared.trail_row(lag, iteration)])
        steps = np.outer(shared.jump(rules, stride, iteration, stalled_for, np.float64), unit)
        for where, how_far in zip(jumps[::2], jumps[1::2], strict=True):
            axis = where * dimensions // 2**32
            step = np.array(shared.jump(rules, how_far, iteration, stalled_for, np.float64))
            steps[:, axis] += step * rules.jump_scale * spreads[axis]
        return steps[0], best + steps[1]

    for iteration in range(rules.iterations):
        for particle, position in enumerate(positions):
            if iteration:
                velocities[particle], position[:] = move(particle, iteration)
            network = WaveletNetwork(position.reshape(objective.penalty.parameters.shape))
            if (fitness := objective.fitness(network)) < own_fitness[particle]:
                own_fitness[particle], own_bests[particle] = fitness, position
        stalled_for += 1
        if own_fitness.min() < best_fitness:
            best, best_fitness = own_bests[own_fitness.argmin()].copy(), own_fitness.min()
            stalled_for = 0
        trail[iteration % shared.TRAIL_LENGTH] = best
        history.append(best_fitness)
    return best, history


@pytest.fixture(scope="session")
def assert_follows_reference():
    """Check a device's whole search against plain float64 NumPy with the same random numbers."""

    def check(search, problem, settings):
        rules = shared.Rules.of(settings)
        best, history = search(*problem, rules)
        expected_best, expected_history = _reference_search(*problem, rules)
        np.testing.assert_allclose(history, expected_history, rtol=1e-4, atol=1e-6)
        np.testing.assert_allclose(best, expected_best, atol=1e-4)

    return check
