"""Trains PPO to set tariffs against `baseline`, and tests it on seeds that it has not seen.

It needs the `rl` and `examples` extras. docs/gymnasium.md has the result of the defaults.
"""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import gymnasium
import numpy as np
import pandas as pd
import torch
import typer
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import SubprocVecEnv, VecMonitor, VecNormalize

from wavetac import Difference

Policy = Callable[[Any], Any]
SLOTS_PER_STEP = 6  # tariffs are published every six hours


def make(timeslots: int, seeds: str) -> gymnasium.Env[Any, Any]:
    # "wavetac:" has Gymnasium import wavetac, also in a worker process.
    return gymnasium.make(
        "wavetac:wavetac/Retail-v0", timeslots=timeslots, seeds=seeds, slots_per_step=SLOTS_PER_STEP
    )


def train(steps: int, timeslots: int, seeds: str, envs: int) -> dict[str, Policy]:
    games = VecMonitor(SubprocVecEnv([lambda: make(timeslots, seeds)] * envs))
    scaled = VecNormalize(games, norm_obs=False, gamma=0.9)  # rewards are tens of thousands
    rollout = min(56, max(2, steps // envs))
    model = PPO(
        "MlpPolicy",
        scaled,
        n_steps=rollout,
        batch_size=rollout,
        learning_rate=1e-3,
        gamma=0.9,
        policy_kwargs={"log_std_init": -0.7},
        seed=101,  # also the first game's seed, and one more for each further environment
        device="cpu",
    )
    untrained = deepcopy(model.policy)
    model.learn(steps)
    scaled.close()
    return {
        "trained": lambda seen: model.predict(seen, deterministic=True)[0],
        "untrained": lambda seen: untrained.predict(seen, deterministic=True)[0],
    }


def profit(env: gymnasium.Env[Any, Any], policy: Policy, seed: int) -> float:
    seen, _ = env.reset(seed=seed)
    env.action_space.seed(seed)
    ended = False
    while not ended:
        seen, _, ended, _, info = env.step(policy(seen))
    return float(info["profit"])


def main(
    steps: int = 4480,
    timeslots: int = 168,
    seeds: str = "101-112",
    envs: int = 2,
    first_test_seed: int = 2001,
    test_seeds: int = 12,
) -> None:
    torch.set_num_threads(1)
    policies = train(steps, timeslots, seeds, envs)
    with make(timeslots, seeds) as env:
        policies["random"] = lambda _: env.action_space.sample()
        tested = np.arange(first_test_seed, first_test_seed + test_seeds).tolist()
        profits = pd.DataFrame(
            {name: [profit(env, act, seed) for seed in tested] for name, act in policies.items()},
            index=tested,
        )
    print(profits.round().to_string(), "", "mean", profits.mean().round().to_string(), sep="\n")
    for other in ("random", "untrained"):
        lead = Difference.of(profits["trained"] - profits[other])
        typical = lead.typical
        print(
            f"trained minus {other}: typically {typical.estimate:+,.0f} ({typical.low:+,.0f} to "
            f"{typical.high:+,.0f}); won {lead.wins} of {lead.seeds}"
        )


if __name__ == "__main__":
    typer.run(main)
