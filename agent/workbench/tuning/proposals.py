"""Asks Optuna for settings that have not been tried."""

from collections.abc import Sequence
from random import Random
from typing import Any

from agent.workbench.tuning.journal import Trial
from agent.workbench.tuning.space import Space

_RANDOM_TRIALS = 6  # before the sampler has enough to learn from
_DRAWS_PER_TRIAL = 50  # so that the one setting left is all but sure to be found


def proposed(space: Space, past: Sequence[Trial], how_many: int) -> list[Trial]:
    """Fewer if the space runs out. They depend on the past alone, not on where a run stopped."""
    trials = list(past)
    while len(trials) < len(past) + how_many:
        if (values := _untried(space, trials)) is None:
            break
        trials.append(Trial(len(trials) + 1, values))
    return trials[len(past) :]


def _untried(space: Space, trials: Sequence[Trial]) -> dict[str, Any] | None:
    """The sampler's choice, or a random one if that has been tried."""
    tried = {tuple(trial.values[name] for name in space.ranges) for trial in trials}
    values, random = _sampled(space, trials), Random(len(trials))
    for _ in range(_DRAWS_PER_TRIAL * (len(tried) + 1)):
        if tuple(values.values()) not in tried:
            return values
        values = {name: found.drawn(random) for name, found in space.ranges.items()}
    return None


def _sampled(space: Space, trials: Sequence[Trial]) -> dict[str, Any]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.TPESampler(seed=len(trials), n_startup_trials=_RANDOM_TRIALS)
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
