"""An hour that is written twice while the one beside it is left out."""

import numpy as np
import pandas as pd

from forecaster.series.cells import HOUR_SECONDS
from forecaster.series.errors import as_text
from forecaster.series.tables.table import Floats
from forecaster.series.times.daylight import changes_fitting


def with_slipped_hours_in_place(
    seconds: Floats, values: Floats, timezone: str | None, notes: list[str]
) -> Floats:
    """01:00, 01:00, 03:00 and 01:00, 03:00, 03:00 both become 01:00, 02:00, 03:00."""
    hours = (seconds // HOUR_SECONDS).astype(np.int64)
    rows_in = pd.Series(hours).value_counts().to_dict()
    autumn = changes_fitting(seconds, timezone).repeated
    moved = seconds.copy()
    for hour in np.unique(hours[pd.Series(seconds).duplicated()]):
        count = rows_in[hour] / 2
        beside = [rows_in.get(hour + later, 0) for later in (-2, -1, 1, 2)]
        is_skipped_after = beside[1:] == [count, 0, count]
        if hour // 24 in autumn or not (is_skipped_after or beside[:3] == [count, 0, count]):
            continue
        first, last = (side(np.flatnonzero(hours == hour)) for side in (np.min, np.max))
        rows = np.arange(first, last + 1)[:: 1 if seconds[0] <= seconds[-1] else -1]
        if len(rows) != 2 * count:
            continue
        again = pd.Series(seconds[rows]).duplicated().to_numpy()
        if again.sum() == count and not np.array_equal(values[rows[again]], values[rows[~again]]):
            shift = 1 if is_skipped_after else -1
            moved[rows[again == is_skipped_after]] += shift * HOUR_SECONDS
            notes.append(
                f"{as_text(hour * HOUR_SECONDS)} is written twice and"
                f" {as_text((hour + shift) * HOUR_SECONDS)} not at all: read as those two hours"
            )
    return moved
