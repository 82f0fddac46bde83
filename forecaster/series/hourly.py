"""The regular hourly series that every model takes."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from forecaster.series.errors import SeriesError


@dataclass(frozen=True, eq=False)
class HourlySeries:
    """A series on a wall clock of 24 hours a day, indexed by each hour's beginning."""

    values: pd.Series[float]
    """From the first known value to the last, with the gaps between them filled."""
    inputs: pd.DataFrame
    """The other columns asked for. They start with `values` and may run on past its end."""
    filled: pd.Series[bool]
    """True where `values` was filled rather than read."""
    notes: tuple[str, ...]
    """What was assumed and what was filled."""


def to_hourly(frame: pd.DataFrame) -> HourlySeries:
    hours = frame.astype(float).resample("h").mean().rename_axis("timestamp")
    target = hours.iloc[:, 0]
    if target.isna().all():
        raise SeriesError(f"column {target.name!r} has no values: choose another with --column")
    target = target.loc[target.first_valid_index() : target.last_valid_index()]
    inputs = hours.iloc[:, 1:].loc[target.index[0] :].ffill()
    return HourlySeries(target.ffill(), inputs, target.isna(), ())
