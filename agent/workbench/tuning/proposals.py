"""Settings that have not been tried: first spread over the ranges, then from Optuna."""

import warnings
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from agent.workbench.tuning.journal import Trial
from agent.workbench.tuning.space import Space

_OPENING_TRIALS = 6  # before the sampler has enough to learn from
_CUBES_DRAWN = 30
_DRAWS_PER_TRIAL = 50  # so that the one setting left is all but sure to be found


def proposed(
    space: Space, game_seeds: Sequence[int], past: Sequence[Trial], how_many: int
) -> list[Trial]:
    """Fewer if the space runs out. They depend on the search alone, not on where a run stopped."""
    seed = zlib.crc32(repr((space.ranges, game_seeds)).encode())
    trials = list(past)
    while len(trials) < len(past) + how_many:
        if (values := _untried(space, trials, seed)) is None:
            break
        trials.append(Trial(len(trials) + 1, values))
    return trials[len(past) :]


def _untried(space: Space, trials: Sequence[Trial], seed: int) -> dict[str, Any] | None:
    """The next in the plan, or a random one if that has been tried."""
    tried = {tuple(trial.values[name] for name in space.ranges) for trial in trials}
    random = np.random.default_rng([seed, len(trials)])
    if sum(not trial.is_open for trial in trials) < _OPENING_TRIALS:
        values = _spread(space, len(trials), seed)
    else:
        values = _sampled(space, trials, int(random.integers(2**32)))
    for _ in range(_DRAWS_PER_TRIAL * (len(tried) + 1)):
        if tuple(values.values()) not in tried:
            return values
        values = space.at(random.random(len(space.ranges)))
    return None


def _spread(space: Space, index: int, seed: int) -> dict[str, Any]:
    """A Latin hypercube has one point in each sixth of every range. A large batch takes several."""
    from scipy.stats.qmc import LatinHypercube, discrepancy

    cube, point = divmod(index, _OPENING_TRIALS)
    design = LatinHypercube(len(space.ranges), seed=seed + cube)
    most_even = min((design.random(_OPENING_TRIALS) for _ in range(_CUBES_DRAWN)), key=discrepancy)
    return space.at(most_even[point])


def _sampled(space: Space, trials: Sequence[Trial], seed: int) -> dict[str, Any]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    # Optuna 4 has other defaults than 5, and calls these two switches experimental.
    with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
        sampler = optuna.samplers.TPESampler(
            seed=seed, n_startup_trials=0, n_ei_candidates=24, multivariate=True, constant_liar=True
        )
    study = optuna.create_study(direction="maximize", sampler=sampler)
    optuna.logging.set_verbosity(verbosity)
    kinds = {name: found.distribution() for name, found in space.ranges.items()}
    for trial in trials:
        # The sampler ignores a failed trial, but ranks a pruned one below all that have a score.
        state = "RUNNING" if trial.is_open else "PRUNED" if trial.score is None else "COMPLETE"
        study.add_trial(
            optuna.trial.create_trial(
                state=optuna.trial.TrialState[state],
                params=trial.values,
                distributions=kinds,
                value=trial.score,
            )
        )
    asked = study.ask(kinds).params
    return {name: found.rounded(asked[name]) for name, found in space.ranges.items()}
