"""The levels of the quantiles that a user asks for, and their columns."""

from collections.abc import Sequence

import numpy as np

from forecaster.history import Floats

PERCENTILES = tuple(range(1, 100))
MOST_QUANTILES = 199


def columns_of(level: float | None, quantiles: Sequence[float]) -> dict[str, float]:
    """Each column's percentage: the interval's two ends, then the quantiles as `q5` or `q97.5`."""
    if level is not None and not 50 <= level <= 99:
        raise ValueError(f"the interval's level is a percentage from 50 to 99, not {level:g}")
    ends = {} if level is None else {"lower": 50 - level / 2, "upper": 50 + level / 2}
    return ends | {f"q{percent:g}": percent for percent in _checked(quantiles)}


def as_levels(percentages: Sequence[float]) -> Floats:
    return np.unique(np.round(np.asarray(percentages, dtype=np.float64) / 100, 9))


def at(quantiles: Floats, levels: Floats, percent: float) -> Floats:
    return quantiles[..., int(np.abs(levels - percent / 100).argmin())]


def _checked(quantiles: Sequence[float]) -> list[float]:
    example = "--quantiles takes percentages from 0.1 to 99.9, such as 5,50,95"
    try:
        percentages = sorted({float(percent) for percent in np.atleast_1d(quantiles)})
    except (TypeError, ValueError):
        raise ValueError(f"{example}, not {quantiles!r}") from None
    if percentages and percentages[0] < 1 and percentages[-1] <= 1:
        raise ValueError(
            f"{example}, and these look like fractions: multiply them by 100, or add 50 to the "
            "list if they are percentages"
        )
    for percent in percentages:
        if not 0.1 <= percent <= 99.9:
            raise ValueError(f"{example}, not {percent:g}")
    if len(percentages) > MOST_QUANTILES:
        raise ValueError(f"--quantiles takes at most {MOST_QUANTILES}: choose fewer")
    return percentages
