"""Ridge regression whose penalty is judged on runs of consecutive samples."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve
from threadpoolctl import ThreadpoolController

from forecaster.swarm.network import Floats

FOLDS = 4
# Keeps the normal equations solvable when a column has no penalty and no variation.
_JITTER = 1e-10


def run_numbers(shares: Floats, runs: int) -> NDArray[np.intp]:
    """Cut samples into consecutive runs of equal weight.

    In a time series, neighbours that fell into different folds would give each other away.
    """
    midpoints = (np.cumsum(shares) - shares / 2) / shares.sum()
    return np.asarray(np.minimum(midpoints * runs, runs - 1), dtype=np.intp)


class FoldedRidge:
    """The normal equations of a weighted regression, kept apart for each fold."""

    def __init__(self, design: Floats, targets: Floats, shares: Floats) -> None:
        starts = np.searchsorted(run_numbers(shares, FOLDS), range(1, FOLDS))
        rows = np.column_stack([design, targets]) * np.sqrt(shares)[:, None]
        self._fold_grams = [part.T @ part for part in np.split(rows, starts)]
        self._gram: Floats = np.sum(self._fold_grams, axis=0)

    def solve(self, penalties: Floats, without_fold: int | None = None) -> Floats:
        gram = self._gram if without_fold is None else self._gram - self._fold_grams[without_fold]
        system = gram[:-1, :-1].copy()
        system.flat[:: len(system) + 1] += penalties + _JITTER
        factor = cho_factor(system.T, lower=True, overwrite_a=True, check_finite=False)
        return np.asarray(cho_solve(factor, gram[-1, :-1], check_finite=False), dtype=np.float64)

    def held_out_error(self, penalties: Floats, fold: int) -> float:
        """The squared error on one fold of a fit to the others."""
        residual = np.append(self.solve(penalties, fold), -1.0)
        return float(residual @ self._fold_grams[fold] @ residual)

    def cross_validated_error(self, penalties: Floats) -> float:
        return sum(self.held_out_error(penalties, fold) for fold in range(FOLDS))


class _BlasLimit:
    """Holds BLAS to one thread for as long as any thread asks.

    Its threads spin after each call, and their number changes the last bits of a result. The
    limit is process-wide, so only the last to leave may lift it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._limit = ExitStack()
        self._controller = cache(ThreadpoolController)

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._holders == 0:
                self._limit.enter_context(self._controller().limit(limits=1, user_api="blas"))
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if self._holders == 0:
                    self._limit.close()


one_blas_thread = _BlasLimit()
