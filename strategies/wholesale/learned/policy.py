"""A policy from `wavetac/FastWholesale-v0`, as a wholesale part for the real server."""

import pickle
from collections.abc import Callable, Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strategies import (
    LoadForecast,
    MarketView,
    Order,
    PriceForecast,
    fake_load,
    fake_prices,
    fake_view,
)
from strategies.units import Floats
from strategies.wholesale.learned.actions import checked_actions, follow
from strategies.wholesale.learned.briefing import SOURCES
from strategies.wholesale.learned.inputs import FIRST_INPUTS, Known, make_inputs
from strategies.wholesale.learned.regression_briefing import RegressionBriefing
from wavetac_numba.compiling import kernel_inlining
from wavetac_numba.records import Records

Observations = NDArray[np.float32]
Policy = Callable[[Observations], ArrayLike]


@kernel_inlining(*SOURCES)
def _observe_all(slots: Records, trends: Records, habits: Records, decisions: Records) -> None:
    for column in range(len(slots)):
        make_inputs(Known(slots[column], trends[column], habits[0]), decisions[column].inputs)


@kernel_inlining(*SOURCES)
def _follow_all(actions: Floats, slots: Records, decisions: Records) -> None:
    for column in range(len(slots)):
        follow(actions[column], slots[column], decisions[column])


class PolicyBidder:
    """A wholesale part that plays a policy trained in `wavetac/FastWholesale-v0`.

    Args:
        policy: A function from observations to actions, or a model from Stable-Baselines3.
        batched: Whether it takes an array with a row for each of the 24 open timeslots, as in a
            vector environment. If not, it is called with one observation at a time.
        statistics: The `VecNormalize` that the policy was trained in, or the file that it saved.
            By default the model's own, as it is now.
    """

    def __init__(
        self, policy: Policy | Any, *, batched: bool = True, statistics: Any = None
    ) -> None:
        if hasattr(policy, "predict") and hasattr(policy, "action_space"):
            statistics = _statistics_of(policy) if statistics is None else statistics
            # A whole model holds its environments and buffers, which a game has no use for.
            policy = partial(_predicted, getattr(policy, "policy", policy))
        if not callable(policy):
            raise ValueError(f"a policy is a function from observations to actions, not {policy!r}")
        self.__setstate__((policy, batched, *_scaling(statistics)))

    def __getstate__(self) -> tuple[Any, ...]:
        return self.__wrapped__, self._batched, *self._scaling

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        """A rehearsal shows a mistake, and compiles the kernels, before the game begins."""
        self.__wrapped__, self._batched, *self._scaling = state
        self._briefing = RegressionBriefing()
        self.orders(fake_view(), fake_prices(), fake_load())
        self._briefing = RegressionBriefing()

    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Order]:
        told = self._briefing
        told.update(view, prices, load)
        _observe_all(told.slots, told.trends, told.habits, told.decisions)
        observations = np.array(told.decisions.inputs[:, : len(FIRST_INPUTS)])
        _follow_all(self._actions(observations), told.slots, told.decisions)
        return told.orders(view)

    def _actions(self, observations: Observations) -> Floats:
        if self._scaling:
            observations = _scaled(observations, *self._scaling)
        if not self._batched:
            return np.concatenate([checked_actions(self.__wrapped__(row)) for row in observations])
        try:
            return checked_actions(self.__wrapped__(observations), len(observations))
        except ValueError as error:
            raise ValueError(
                f"the policy was given {len(observations)} observations at once: {error}. "
                "If it takes one at a time, give batched=False"
            ) from error


def _predicted(network: Any, observations: Observations) -> Any:
    return network.predict(observations, deterministic=True)[0]


def _statistics_of(model: Any) -> Any:
    """Its `VecNormalize`, or None. Saving a model leaves that out, but keeps what it last saw."""
    if not hasattr(model, "get_vec_normalize_env"):
        return None
    statistics, constant = model.get_vec_normalize_env(), (..., FIRST_INPUTS.index("constant"))
    raw, seen = model._last_original_obs, model._last_obs
    was_scaled = raw is not None and seen is not None and (raw[constant] != seen[constant]).any()
    if was_scaled and statistics is None:
        raise ValueError(
            "this model was trained on normalised observations, and its file lacks their "
            "statistics: give statistics=FILE, the one that VecNormalize.save wrote"
        )
    return statistics


def _scaling(statistics: Any) -> tuple[Any, ...]:
    """The arguments of `_scaled`, or none if the observations stay as they are."""
    if statistics is None:
        return ()
    if isinstance(statistics, str | PathLike):
        path = Path(statistics).expanduser()
        try:
            statistics = pickle.loads(path.read_bytes())
        except (pickle.UnpicklingError, EOFError) as error:
            raise ValueError(f"{path} is not a file that VecNormalize.save wrote") from error
    if not hasattr(statistics, "norm_obs"):
        kind = type(statistics).__name__
        raise ValueError(f"statistics takes a VecNormalize or its file, not a {kind}")
    if not statistics.norm_obs:
        return ()
    moments = statistics.obs_rms
    return moments.mean.copy(), np.sqrt(moments.var + statistics.epsilon), statistics.clip_obs


def _scaled(
    observations: Observations, means: Floats, spreads: Floats, most: float
) -> Observations:
    return ((observations - means) / spreads).clip(-most, most).astype(np.float32)
