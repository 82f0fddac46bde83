"""Bacterial colony chemotaxis, with the perturbation of Xue, Yang and Zhang (their section 3.2)."""

from collections.abc import Callable

import numpy as np

from forecaster.history import Floats

SENSE_LIMIT = 0.6
"""How far a bacterium perceives others. Distances are shares of the box's sides."""
FIRST_STRIDE, LAST_STRIDE = 0.25, 0.03
STALLED_STEPS = 3


def minimise(
    cost: Callable[[Floats], float],
    start: Floats,
    low: Floats,
    high: Floats,
    rng: np.random.Generator,
    bacteria: int = 6,
    steps: int = 10,
) -> Floats:
    """The best point found in the box. One bacterium begins at `start`, so it is never worse."""

    def costs_at(points: Floats) -> Floats:
        return np.array([cost(low + point * (high - low)) for point in points])

    places = rng.random((bacteria, len(start)))
    places[0] = (start - low) / (high - low)
    costs = costs_at(places)
    headings = rng.standard_normal(places.shape)
    best, best_cost, stalled = places[costs.argmin()].copy(), costs.min(), 0
    for stride in np.geomspace(FIRST_STRIDE, LAST_STRIDE, steps):
        headings /= np.linalg.norm(headings, axis=1, keepdims=True)
        swum = places + stride * rng.exponential(size=(bacteria, 1)) * headings  # equation 3.12
        swum = np.clip(swum, 0, 1)
        gathered = _towards_better_neighbours(places, costs, rng)
        swum_costs, gathered_costs = costs_at(swum), costs_at(gathered)
        # A bacterium holds its course while things improve, and tumbles when they do not.
        tumbles = swum_costs >= costs
        headings[tumbles] = rng.standard_normal(headings[tumbles].shape)
        places = np.where((swum_costs < gathered_costs)[:, None], swum, gathered)
        costs = np.minimum(swum_costs, gathered_costs)
        stalled += 1
        if costs.min() < best_cost:
            best, best_cost, stalled = places[costs.argmin()].copy(), costs.min(), 0
        if stalled >= STALLED_STEPS:
            places = np.clip(places + FIRST_STRIDE * rng.standard_normal(places.shape), 0, 1)
            costs, stalled = costs_at(places), 0
            if costs.min() < best_cost:
                best, best_cost = places[costs.argmin()].copy(), costs.min()
        worst = costs.argmax()
        places[worst], costs[worst] = best, best_cost
    return np.asarray(low + best * (high - low))


def _towards_better_neighbours(places: Floats, costs: Floats, rng: np.random.Generator) -> Floats:
    """Equation 3.10: a random part of the way to the centre of the better bacteria in range."""
    offsets = places[None] - places[:, None]
    attracts = (costs[None] < costs[:, None]) & (np.linalg.norm(offsets, axis=2) < SENSE_LIMIT)
    pull = (offsets * attracts[..., None]).sum(axis=1) / np.maximum(attracts.sum(axis=1), 1)[
        :, None
    ]
    return np.asarray(places + rng.random((len(places), 1)) * pull)
