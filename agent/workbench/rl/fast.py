"""`wavetac/FastWholesale-v0`: the simulator's auctions, one at a time or thousands at once."""

from collections.abc import Sequence
from typing import Any, Unpack

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from agent.arena.keywords import with_keywords
from agent.simulator.stepping import Observations
from agent.workbench.messages import naming_arguments
from agent.workbench.rl.fast_markets import FastMarkets, FastOptions
from strategies.units import Floats
from strategies.wholesale.learned.actions import ACTIONS, checked_actions
from strategies.wholesale.learned.inputs import FIRST_INPUTS

_BOUND = 10.0  # no input can be beyond it

Info = dict[str, Any]
Flags = NDArray[np.bool_]


def spaces() -> tuple[gymnasium.Space[Any], gymnasium.Space[Any]]:
    """Of one environment: its observations, and its actions."""
    box = gymnasium.spaces.Box
    return box(-_BOUND, _BOUND, (len(FIRST_INPUTS),)), box(-1.0, 1.0, (len(ACTIONS),))


class FastWholesaleEnv(gymnasium.Env[Observations, ArrayLike]):
    """An episode is the 24 auctions of one delivery slot in the simulator, and its balancing."""

    observation_names, action_names = FIRST_INPUTS, ACTIONS

    @naming_arguments
    @with_keywords
    def __init__(self, render_mode: None = None, **options: Unpack[FastOptions]) -> None:
        """Makes one.

        Args:
            render_mode: Only None: there is nothing to draw.
        """
        self.observation_space, self.action_space = spaces()
        self._markets = FastMarkets(1, options)

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Observations, Info]:
        super().reset(seed=seed)
        return self._markets.reset(self.np_random, afresh=seed is not None)[0], {}

    def step(self, action: ArrayLike) -> tuple[Observations, float, bool, bool, Info]:
        observations, rewards, ended, info = self._markets.step(checked_actions(action))
        own = {key: values[0] for key, values in info.items()}
        return observations[0], float(rewards[0]), ended, False, own


class FastWholesaleVectorEnv(VectorEnv[Observations, ArrayLike, NDArray[Any]]):
    """Many of `FastWholesaleEnv`, in one compiled loop. Their episodes all end in the same step."""

    observation_names, action_names = FIRST_INPUTS, ACTIONS

    @naming_arguments
    @with_keywords
    def __init__(
        self,
        num_envs: int = 1,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        render_mode: None = None,
        **options: Unpack[FastOptions],
    ) -> None:
        """Makes them.

        Args:
            num_envs: How many.
            autoreset_mode: One of Gymnasium's. By default, the step after the last one resets.
            render_mode: Only None: there is nothing to draw.
        """
        self._markets = FastMarkets(num_envs, options)
        self.num_envs, self._mode = self._markets.count, AutoresetMode(autoreset_mode)
        self.metadata = {"autoreset_mode": self._mode, "render_modes": []}
        self.single_observation_space, self.single_action_space = spaces()
        self.observation_space, self.action_space = (
            batch_space(space, self.num_envs) for space in spaces()
        )
        self._resets_next = False

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Observations, Info]:
        """A seed, or a list with one for each environment, fixes the whole batch."""
        if not np.all((options or {}).get("reset_mask", True)):
            raise ValueError("these environments move in step, so a reset_mask must name them all")
        if isinstance(seed, Sequence | np.ndarray):
            seed = self._one_seed(seed)
        super().reset(seed=seed)
        self._resets_next = False
        return self._markets.reset(self.np_random, afresh=seed is not None), {}

    def step(self, actions: ArrayLike) -> tuple[Observations, Floats, Flags, Flags, Info]:
        count = self.num_envs
        values = checked_actions(actions, count)
        info: Info
        if self._resets_next:
            observations, rewards, ended, info = self.reset()[0], np.zeros(count), False, {}
        else:
            observations, rewards, ended, info = self._markets.step(values)
        info = self._masked(info)
        if ended and self._mode == AutoresetMode.SAME_STEP:
            last = np.fromiter(observations, object, count)
            info = self._masked({"final_obs": last, "final_info": info})
            observations, _ = self.reset()
        self._resets_next = ended and self._mode == AutoresetMode.NEXT_STEP
        return observations, rewards, np.full(count, ended), np.full(count, False), info

    def _one_seed(self, seeds: Sequence[int | None]) -> int | None:
        if len(seeds) != self.num_envs:
            raise ValueError(
                f"seed is a list of {len(seeds)} and num_envs is {self.num_envs}: "
                "give a seed for each environment, or one number"
            )
        given = [seed for seed in seeds if seed is not None]
        for seed in given:
            if not isinstance(seed, int | np.integer) or seed < 0:
                raise ValueError(f"a seed is a whole number from 0, or None, not {seed!r}")
        return int(np.random.SeedSequence(given).generate_state(1)[0]) if given else None

    def _masked(self, info: Info) -> Info:
        return info | {f"_{key}": np.full(self.num_envs, True) for key in info}
