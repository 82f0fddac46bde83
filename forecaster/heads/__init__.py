"""Wavelet networks for large tables, each trained on its own loss: a chance, a quantile or a mean.

A head is one such network. A bank is several heads that share their inputs.
"""

from forecaster.heads.bank import HeadBank
from forecaster.heads.fitting import METHODS, Budget, Method
from forecaster.heads.solving import Loss

__all__ = ["METHODS", "Budget", "HeadBank", "Loss", "Method"]
