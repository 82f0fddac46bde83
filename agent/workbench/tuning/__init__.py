"""Searches a broker's parameters with Optuna, and tests the best on seeds that it has not met."""

from agent.workbench.tuning.search import Tuning, tune

__all__ = ["Tuning", "tune"]
