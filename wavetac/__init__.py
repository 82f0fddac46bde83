"""wavetac from Python. docs/python.md lists these names, and `help()` explains each argument.

    import wavetac

    results = wavetac.compare("enhanced", "baseline", seeds=range(1, 13))
    print(results.difference().typical)

Importing it also registers the Gymnasium environments, if Gymnasium is installed.
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from wavetac import _our_packages  # noqa: F401 (first, so that no file of the user's hides them)

# isort: split
import strategies
from agent.broker.naming.objects import Broker
from agent.workbench.rl import register_environments
from strategies import *  # noqa: F403

if TYPE_CHECKING:
    from agent.workbench.functions import (
        Difference,
        GameError,
        PolicyBidder,
        Progress,
        Replay,
        Reproduction,
        Results,
        Training,
        Tuning,
        backtest,
        compare,
        forecast,
        join,
        make_sb3_env,
        play,
        read_results,
        read_series,
        replay,
        report,
        reproduce,
        tournament,
        train,
        tune,
    )

__version__ = version("wavetac")
__all__ = [
    "Broker",
    "Difference",
    "GameError",
    "PolicyBidder",
    "Progress",
    "Replay",
    "Reproduction",
    "Results",
    "Training",
    "Tuning",
    "backtest",
    "compare",
    "forecast",
    "join",
    "make_sb3_env",
    "play",
    "read_results",
    "read_series",
    "replay",
    "report",
    "reproduce",
    "tournament",
    "train",
    "tune",
]
__all__ += strategies.__all__

register_environments()


def __getattr__(name: str) -> Any:
    """The rest load on first use, since a part that needs only `Order` should not wait for them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("agent.workbench.functions"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
