"""What recent hours say that the coming inputs are worth.

The price of a given load and wind moves with fuel prices and outages, faster than a model of
several years can follow. So a small curve is fitted afresh at each origin.
"""

import numpy as np
from numpy.typing import NDArray

from forecaster.history import DAY

Singles = NDArray[np.float32]

BEND, STEEP = 0.3, 0.5
"""Where, in squashed values, the curve and the features may change their slope."""
PENALTY = 0.5


def supply_features(
    values: Singles, inputs: Singles, coming: Singles, leads: NDArray[np.int64]
) -> list[Singles]:
    """`values` are whole days, as (origin, hour). The inputs are (origin, hour or lead, input)."""
    centre = inputs.mean(axis=1, keepdims=True)
    fitted, line = _regress(
        values, _with_constant(inputs - centre), _with_constant(coming - centre)
    )
    errors = values - fitted
    _, bend = _regress(errors, _bent(fitted), _bent(line))
    days, hour = errors.reshape(len(errors), -1, DAY), (leads - 1) % DAY
    beside = np.pad(line, ((0, 0), (1, 1)), mode="edge")
    return [
        line,
        bend,
        beside[:, :-2] + beside[:, 2:],
        np.abs(line),
        np.maximum(line - STEEP, 0),
        np.minimum(line + STEEP, 0),
        *(summary(line, axis=1, keepdims=True) for summary in (np.mean, np.min, np.max)),
        days[:, -1, hour],
        days.mean(axis=1)[:, hour],
        days[:, -1].mean(axis=1, keepdims=True),
        errors[:, -1:],
    ]


def _regress(targets: Singles, known: Singles, coming: Singles) -> tuple[Singles, Singles]:
    gram = known.mT @ known + PENALTY * np.eye(known.shape[2], dtype=np.float32)
    weights = np.linalg.solve(gram, known.mT @ targets[..., None]).astype(np.float32)
    return (known @ weights)[..., 0], (coming @ weights)[..., 0]


def _with_constant(inputs: Singles) -> Singles:
    return np.concatenate([inputs, np.ones_like(inputs[..., :1])], axis=2)


def _bent(line: Singles) -> Singles:
    pieces = np.ones_like(line), line, np.abs(line)
    return np.stack([*pieces, np.maximum(line - BEND, 0), np.minimum(line + BEND, 0)], axis=2)
