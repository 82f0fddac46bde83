"""The optimisers of `wavetac train`. Each module here is one, under its own name.

It has a class `Optimiser`, which keeps the contract in `agent/training/duels.py`.
"""

from pkgutil import iter_modules

NAMES = tuple(module.name for module in iter_modules(__path__))
DEFAULT = "swarm"
