"""The fast environment, as Stable-Baselines3's own kind of vector environment."""

from typing import Any

from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from agent.simulator.stepping import Observations
from agent.workbench.rl.fast import FastWholesaleVectorEnv


class FastWholesaleVecEnv(VecEnv):
    """Every index stands for the one Gymnasium environment inside."""

    def __init__(self, markets: FastWholesaleVectorEnv) -> None:
        self._markets = markets
        spaces = markets.single_observation_space, markets.single_action_space
        super().__init__(markets.num_envs, *spaces)

    def reset(self) -> Observations:
        observations, _ = self._markets.reset(seed=self._seeds[0])
        self._reset_seeds()
        return observations

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, ended, _, info = self._markets.step(self._actions)
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        if ended.all():
            for own, last, cash, load_mwh in zip(
                infos, observations, info["cash"], info["load_mwh"], strict=True
            ):
                own |= {"terminal_observation": last, "TimeLimit.truncated": False}
                own |= {"cash": cash, "load_mwh": load_mwh}
            observations = self.reset()
        return observations, rewards.astype("float32"), ended, infos

    def close(self) -> None:
        self._markets.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return self._each(getattr(self._markets, attr_name), indices)

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        setattr(self._markets, attr_name, value)

    def env_method(
        self, method_name: str, *arguments: Any, indices: VecEnvIndices = None, **keywords: Any
    ) -> list[Any]:
        return self._each(getattr(self._markets, method_name)(*arguments, **keywords), indices)

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        return self._each(False, indices)

    def _each(self, value: Any, indices: VecEnvIndices) -> list[Any]:
        return [value for _ in self._get_indices(indices)]
