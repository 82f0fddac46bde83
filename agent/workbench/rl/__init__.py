"""Gymnasium environments: two on the real server, and a fast one on the simulator."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv


def register_environments() -> None:
    """If Gymnasium is installed. The environments themselves load when they are first made."""
    try:
        import gymnasium
    except ImportError:
        return
    for name in ("Wholesale", "Retail"):
        if (key := f"wavetac/{name}-v0") not in gymnasium.registry:
            gymnasium.register(key, f"{__name__}.{name.lower()}:{name}Env")
    if (key := "wavetac/FastWholesale-v0") not in gymnasium.registry:
        fast = f"{__name__}.fast:FastWholesale"
        gymnasium.register(key, f"{fast}Env", vector_entry_point=f"{fast}VectorEnv")


def make_sb3_env(num_envs: int, **arguments: Any) -> "VecEnv":
    """`wavetac/FastWholesale-v0` as a vector environment for Stable-Baselines3.

    Args:
        num_envs: How many markets it steps at once.
        **arguments: Those of the environment, such as `opponents` and `reward`.
    """
    try:
        from stable_baselines3.common.vec_env import VecMonitor

        from agent.workbench.rl.fast import FastWholesaleVectorEnv
        from agent.workbench.rl.sb3 import FastWholesaleVecEnv
    except ModuleNotFoundError as error:
        remedy = "in a clone of wavetac, run pip install '.[rl,examples]'"
        raise ModuleNotFoundError(f"{error.name} is not installed: {remedy}") from error
    return VecMonitor(FastWholesaleVecEnv(FastWholesaleVectorEnv(num_envs, **arguments)))
