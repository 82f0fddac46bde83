"""The sizes against which features are measured."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from forecaster.history import WEEK, Floats, History


@dataclass(frozen=True)
class Scales:
    """Typical sizes, measured once on the training history."""

    level: float
    spread: float
    lowest: float
    highest: float
    input_means: Floats
    input_spreads: Floats

    @classmethod
    def of(cls, history: History) -> Scales:
        values = history.values
        weeks = values[len(values) % WEEK :].reshape(-1, WEEK)
        level = float(np.median(values))
        # Each fallback serves a flatter series than the one before it.
        spread = float(np.median(median_and_spread(weeks)[1])) or float(values.std())
        spread = max(spread, 1e-6 * float(np.abs(values).max()), 1e-12)
        inputs = np.hstack([history.known_ahead[: len(values)], history.observed])
        means, spreads = inputs.mean(axis=0), inputs.std(axis=0)
        spreads[spreads <= 1e-9 * np.abs(means)] = np.inf  # a constant input says nothing
        return cls(level, spread, float(values.min()), float(values.max()), means, spreads)


def median_and_spread(rows: Floats) -> tuple[Floats, Floats]:
    """The spread is half the range of the middle two thirds: a normal's standard deviation."""
    ordered = np.sort(rows, axis=1)
    count = rows.shape[1]
    return ordered[:, count // 2], (ordered[:, -1 - count // 6] - ordered[:, count // 6]) / 2
