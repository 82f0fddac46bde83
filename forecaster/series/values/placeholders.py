"""Files that force 24 rows on every day: a zero for spring's lost hour, a sum for autumn's two."""

import numpy as np
import pandas as pd

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import as_text, quoted
from forecaster.series.tables.table import Floats
from forecaster.series.times.daylight import clock_changes


def undo_placeholders(
    hours: pd.DataFrame, shows_both_passes: bool, timezone: str | None, notes: list[str]
) -> pd.DataFrame:
    start = int((hours.index[0] - pd.Timestamp(0)).total_seconds())
    changes = clock_changes(
        start // DAY_SECONDS, (start + len(hours) * HOUR_SECONDS) // DAY_SECONDS, timezone
    )

    def near(changing: dict[int, int]) -> list[list[int]]:
        """For each change, the rows that might hold it: zones and operators differ by an hour."""
        rows = [
            (day * DAY_SECONDS - start) // HOUR_SECONDS + hour for day, hour in changing.items()
        ]
        return [[r for r in (row, row - 1, row + 1) if 0 < r < len(hours) - 1] for row in rows]

    mended = {}
    for name in hours.columns:
        values = hours[name].to_numpy(copy=True)
        for rows in near(changes.skipped):
            for row in rows:
                if _is_lone_multiple(values, row, 0):
                    values[row] = np.nan
                    notes.append(
                        f"the 0 in {quoted(name)} at {as_text(start + row * HOUR_SECONDS)} read as"
                        " missing: clocks skip that hour"
                    )
        springs = [rows for rows in near(changes.skipped) if rows]
        # A file that keeps standard time has every spring hour, and no sums in autumn.
        changes_clocks = not springs or any(np.isnan(values[rows]).any() for rows in springs)
        if changes_clocks and not shows_both_passes:
            for rows in near(changes.repeated):
                for row in rows:
                    if _is_lone_multiple(values, row, 2):
                        values[row] /= 2
                        notes.append(
                            f"halved {quoted(name)} at {as_text(start + row * HOUR_SECONDS)}:"
                            " clocks repeat that hour, and the file adds both up"
                        )
        mended[name] = values
    return pd.DataFrame(mended, hours.index)


def _is_lone_multiple(values: Floats, row: int, factor: int) -> bool:
    """Whether the value is about `factor` times its steady neighbours, unlike a day before."""

    def stands_out(at: int) -> bool:
        before, value, after = values[at - 1 : at + 2]
        level = (before + after) / 2
        steady = abs(before - after) < abs(level) * (0.35 if factor else 0.8)
        return bool(steady and abs(value - factor * level) <= 0.17 * factor * abs(level))

    if not stands_out(row) or (row > 24 and stands_out(row - 24)):
        return False
    # Prices that hover near zero double or vanish by chance.
    return bool(abs(values[row - 1]) > np.nanmedian(np.abs(values)) / 4)
