"""The period-decoupled least-squares support vector machines of Xue, Yang and Zhang."""

from dataclasses import dataclass

import numpy as np

from forecaster.features.rule_of_thumb import changes, rule_of_thumb, trust
from forecaster.features.samples import Integers, Samples, Singles
from forecaster.history import DAY, Floats
from forecaster.models.contract import State
from forecaster.models.learners import chemotaxis
from forecaster.models.learners.backpropagation import Network, Schedule
from forecaster.models.learners.kernel import squared_distances

# The search runs over the base-2 logarithms of the regularisation ζ and the kernel's width μ.
UNTUNED = np.array([3.0, 1.0])
LOWEST, HIGHEST = np.array([-2.0, -2.0]), np.array([12.0, 6.0])
MAX_DAYS, MAX_TUNING_DAYS = 364, 91
FITS_BETWEEN_TUNINGS = 14
SELECTION = Schedule(first_steps=600, later_steps=100, batch=128, rate=0.01, decay=0.3)


@dataclass(frozen=True)
class PeriodMachines:
    """One machine with a radial kernel for each hour of the day."""

    tuned: bool = True
    inputs_kept: int = 10

    def learn(self, samples: Samples, previous: State, rng: np.random.Generator) -> State:
        candidates, targets = changes(samples), samples.read_targets - rule_of_thumb(samples)
        fits = int(previous.get("fits", 0))
        retune = fits % FITS_BETWEEN_TUNINGS == 0
        chosen = self._choose(samples, candidates, targets, rng) if retune else previous["chosen"]
        rows = _rows_by_period(samples, rng)
        support = candidates.reshape(targets.size, -1)[:, chosen][rows].astype(np.float64)
        goals = targets.ravel()[rows].astype(np.float64)
        distances = squared_distances(support, support)
        settings = previous.get("settings", UNTUNED)
        if retune and self.tuned:
            recent = slice(-MAX_TUNING_DAYS, None)

            def held_out_error(trial: Floats) -> float:
                errors = leave_one_out_errors(distances[:, recent, recent], goals[:, recent], trial)
                return float(np.abs(errors).mean())

            settings = chemotaxis.minimise(held_out_error, settings, LOWEST, HIGHEST, rng)
        solution = np.linalg.solve(_system(distances, settings), _right_side(goals))[..., 0]
        periods = np.zeros(DAY, dtype=np.int64)
        periods[samples.hour_of_week.ravel()[rows[:, 0]] % DAY] = np.arange(len(rows))
        return {
            "chosen": chosen,
            "settings": settings,
            "support": support,
            "solution": solution,
            "periods": periods,
            "trust": trust(samples),
            "fits": np.array(fits + 1),
        }

    def predict(self, samples: Samples, state: State) -> Singles:
        """Equation 3.9."""
        inputs = changes(samples)[..., None, state["chosen"]].astype(np.float64)
        periods = state["periods"][samples.hour_of_week % DAY]
        distances = squared_distances(inputs, state["support"][periods])[..., 0, :]
        solution = state["solution"][periods]
        sums = (_kernel(distances, state["settings"]) * solution[..., 1:]).sum(axis=-1)
        correction = state["trust"] * (sums + solution[..., 0])
        return np.asarray(rule_of_thumb(samples) + correction, dtype=np.float32)

    def _choose(
        self, samples: Samples, candidates: Singles, targets: Singles, rng: np.random.Generator
    ) -> Integers:
        """The inputs that a small network misses most when each in turn is shuffled."""
        inputs = candidates.reshape(targets.size, -1)
        network = Network.random([inputs.shape[1], 12, 1], rng)
        SELECTION.train(network, inputs, targets.reshape(-1, 1), samples.age_days, False, rng)
        probe = inputs[rng.integers(len(inputs), size=1024)]
        outputs, effects = network(probe), []
        for column in range(probe.shape[1]):
            shuffled = probe.copy()
            shuffled[:, column] = np.roll(probe[:, column], 1)
            effects.append(np.abs(network(shuffled) - outputs).mean())
        return np.argsort(effects)[-self.inputs_kept :]


def leave_one_out_errors(distances: Floats, goals: Floats, settings: Floats) -> Floats:
    """Each sample's error had it been left out, from one inverse instead of a refit for each."""
    inverse = np.linalg.inv(_system(distances, settings))
    multipliers = (inverse @ _right_side(goals))[:, 1:, 0]
    return np.asarray(multipliers / np.diagonal(inverse, axis1=1, axis2=2)[:, 1:])


def _system(distances: Floats, settings: Floats) -> Floats:
    """The matrix of equation 3.8, for each period."""
    periods, size, _ = distances.shape
    system = np.ones((periods, size + 1, size + 1))
    system[:, 0, 0] = 0
    system[:, 1:, 1:] = _kernel(distances, settings) + np.eye(size) / 2 ** settings[0]
    return system


def _right_side(goals: Floats) -> Floats:
    return np.pad(goals, ((0, 0), (1, 0)))[..., None]


def _kernel(distances: Floats, settings: Floats) -> Floats:
    return np.asarray(np.exp(np.maximum(-distances / (2 * 4 ** settings[1]), -50)))


def _rows_by_period(samples: Samples, rng: np.random.Generator) -> Integers:
    """Equally many rows for each hour of the day, oldest first.

    A target hour seen from several origins counts once, or leaving one out would hide nothing.
    """
    shuffled = rng.permutation(samples.target_hours.size)
    shuffled = shuffled[samples.is_read.ravel()[shuffled]]
    _, firsts = np.unique(samples.target_hours.ravel()[shuffled], return_index=True)
    rows = shuffled[firsts]
    hours = samples.hour_of_week.ravel()[rows] % DAY
    periods = [rows[hours == hour] for hour in np.unique(hours)]
    days = min(MAX_DAYS, *map(len, periods))
    return np.array([period[-days:] for period in periods])
