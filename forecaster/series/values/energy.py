"""Energy adds up over time, so its readings are rescaled before they are averaged."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from forecaster.series.cells import HOUR_SECONDS
from forecaster.series.errors import SeriesError, quoted
from forecaster.series.hints import Hints
from forecaster.series.tables.table import Floats
from forecaster.series.values.steps import reading_lengths

_COUNT = re.compile(r"reading|register|index|z[äa]e?hler|meter", re.IGNORECASE)


def per_step(
    seconds: Floats,
    readings: pd.DataFrame,
    combinings: Mapping[str, str | None],
    hints: Hints,
    notes: list[str],
) -> tuple[pd.DataFrame, bool]:
    """Each energy as that of a whole step, and whether the series itself is such an energy."""
    scaled, target, summed = readings.copy(), readings.columns[0], set()
    for name in readings.columns:
        told = hints.combine if name == target else None
        how, known = told or combinings[name], readings[name].notna().to_numpy()
        if how == "mean" or (how is None and name != target) or not known.any():
            continue
        stamps, first, rows = np.unique(seconds[known], return_index=True, return_inverse=True)
        lengths = pd.Series(reading_lengths(stamps, hints.values_hold))
        lengths = lengths.groupby(stamps // HOUR_SECONDS).transform("mean")
        factors = HOUR_SECONDS / hints.steps_an_hour / lengths.to_numpy()
        if np.all(factors == 1) or (
            not told and _is_counter(name, readings[name].to_numpy()[known][first])
        ):
            continue
        if how is None:
            raise SeriesError(
                f"{quoted(name)} may or may not be an energy that adds up: say which with"
                " --combine sum or --combine mean"
            )
        scaled.loc[known, name] *= factors[rows]
        summed.add(name)
        verb = "summed to" if factors.max() > 1 else "divided among"
        remedy = " (--combine to change)" * (name == target)
        notes.append(f"{quoted(name)} is an energy, so it was {verb} {hints.step_name}s{remedy}")
    return scaled, target in summed


def _is_counter(name: str, values: Floats) -> bool:
    """A meter's count never falls, and is named so or is far larger than its rises."""
    rises = np.diff(values)
    if not np.any(rises > 0) or np.any(rises < 0):
        return False
    return bool(_COUNT.search(name) or 1000 * rises.mean() < values[0])
