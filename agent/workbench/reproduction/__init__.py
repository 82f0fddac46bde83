"""The experiments of the papers that wavetac follows, with their figures beside ours."""

from agent.workbench.reproduction.experiments import Reproduction, reproduce

__all__ = ["Reproduction", "reproduce"]
