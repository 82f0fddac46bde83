"""Trains PPO to trade in the fast environment, and then tests it on the real server.

It needs the `rl` and `examples` extras. docs/gymnasium.md has the result of the defaults.
"""

from copy import deepcopy

import gymnasium
import numpy as np
import torch
import typer
from stable_baselines3 import PPO
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.vec_env import VecNormalize

import wavetac


def simulated_costs(policy: BasePolicy, seeds: str) -> list[float]:
    """Per MWh, over a day in each of 1,024 markets: the policy's, and then baseline's."""
    markets = gymnasium.make_vec("wavetac/FastWholesale-v0", 1024, seeds=seeds)
    seen, _ = markets.reset(seed=0)
    infos = []
    for _ in range(24 * 25):  # each episode's 25th step resets it
        seen, _, _, _, info = markets.step(policy.predict(seen, deterministic=True)[0])
        infos += [info] if info else []
    cash, load_mwh = (np.sum([info[key] for info in infos], (0, 1)) for key in ("cash", "load_mwh"))
    return list(-cash / load_mwh)


def main(steps: int = 3_000_000, seeds: str = "2001-2012", timeslots: int = 169) -> None:
    torch.set_num_threads(1)
    markets = VecNormalize(wavetac.make_sb3_env(512, reward="savings"), norm_obs=False, gamma=1)
    model = PPO(
        "MlpPolicy",
        markets,
        n_steps=48,
        batch_size=2048,
        n_epochs=4,
        learning_rate=lambda left: 2e-3 * left,
        gamma=1,
        gae_lambda=0.8,
        policy_kwargs={"log_std_init": -1.2},
        seed=0,
        device="cpu",
    )
    untrained = deepcopy(model.policy)
    model.learn(steps)
    for name, policy in (("trained", model.policy), ("untrained", untrained)):
        own, other = simulated_costs(policy, seeds)
        print(f"Supply cost of {name} in the simulator: {own:.1f} beside {other:.1f}")

    trained = wavetac.Broker(wholesale=wavetac.PolicyBidder(model), label="trained")
    start = wavetac.Broker(wholesale=wavetac.PolicyBidder(untrained), label="untrained")
    for rival in ("baseline", start):
        results = wavetac.compare(trained, rival, seeds=seeds, timeslots=timeslots)
        print(results.means[["profit", "supply_cost_per_mwh"]].round(1))
        print(f"trained won {results.difference().wins} seeds. See {results.folder}/report.html")


if __name__ == "__main__":
    typer.run(main)
