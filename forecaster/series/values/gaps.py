"""Refuses gaps that show a fault in the file or in the choice of its rows."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from forecaster.series.cells import HOUR_SECONDS
from forecaster.series.errors import SeriesError, counted, quoted
from forecaster.series.hints import Hints
from forecaster.series.tables.selection import Conditions, similar_conditions, where_flag
from forecaster.series.tables.table import Floats, Ints, Mask, Table

SHORT_GAP_HOURS = 3
_IF_REAL = "or give --fill gaps to fill them from other days"


def gaps_in(missing: Mask) -> tuple[Ints, Ints]:
    starts, ends = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).T
    return starts, ends


def hours_with_values(seconds: Floats, values: Floats) -> set[int]:
    return set((seconds[~np.isnan(seconds + values)] // HOUR_SECONDS).astype(int).tolist())


def refuse_one_register(
    own: set[int], table: Table, where: Conditions, hours_where: Callable[[Conditions], set[int]]
) -> None:
    """A meter's day register has just the hours that its night register lacks."""
    if not np.any(np.diff(sorted(own)) > 2):
        return
    first, last = min(own), max(own)
    for name, label in similar_conditions(table, where):
        try:
            within = {h for h in hours_where({**where, name: [label]}) if first < h < last}
        except SeriesError:
            continue
        # Registers may change within an hour, which both then have.
        if len(within - own) > len(within) / 2:
            raise SeriesError(
                f"the rows with {quoted(label)} have {counted(len(within - own), 'hour')} that the"
                f" chosen ones lack: add {where_flag(name, label)} if they are one series,"
                f" {_IF_REAL}"
            )


def refuse_invented_history(name: str, read: pd.DatetimeIndex, hints: Hints) -> None:
    """`read` has the hours with a reading."""
    if hints.fill == "gaps" or read.empty:
        return
    hours = pd.date_range(read[0], read[-1], freq="h")
    missing = ~hours.isin(read)
    starts, ends = gaps_in(missing)
    lengths = ends - starts
    before = np.cumsum(~missing, dtype=np.int64)[starts]
    after = len(read) - before
    if hints.values_hold:
        before, after = starts, len(hours) - ends
    for gap in np.flatnonzero((lengths >= 23) & (np.minimum(before, after) < lengths)):
        is_late = after[gap] <= before[gap]
        stray = hours[ends[gap] if is_late else starts[gap] - 1]
        raise SeriesError(
            f"{stray:%Y-%m-%d %H:%M} lies {counted(lengths[gap], 'missing hour')}"
            f" {'after' if is_late else 'before'} the rest of {quoted(name)}: correct the date,"
            f" remove the stray rows, {_IF_REAL}"
        )
    if hints.values_hold:
        return
    by_hour = pd.Series(missing).groupby(hours.hour.to_numpy())
    lacking, share = by_hour.sum(), by_hour.mean()
    daily = lacking.index[((lacking >= 3) & (share > 0.5)) | ((lacking == 2) & (share == 1))]
    in_long_gaps = lengths[lengths > SHORT_GAP_HOURS].sum()
    if len(daily) or in_long_gaps > len(hours) / 4:
        extent = (
            f"{counted(len(daily), 'hour')} of most days (first: {daily[0]:02}:00)"
            if len(daily)
            else f"{in_long_gaps:,} of its {len(hours):,} hours"
        )
        raise SeriesError(
            f"{quoted(name)} lacks {extent}: add those rows, give --fill previous if repeated"
            f" values are left out, {_IF_REAL}"
        )
