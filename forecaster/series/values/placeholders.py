"""Files that force 24 rows on every day: a zero for spring's lost hour, a sum for autumn's two."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forecaster.series.cells import DAY_SECONDS, HOUR_SECONDS
from forecaster.series.errors import SeriesError, as_text, quoted
from forecaster.series.tables.table import Floats
from forecaster.series.times.daylight import changes_fitting, day_lengths


def without_spring_zeros(
    name: str, seconds: Floats, values: Floats, timezone: str | None, notes: list[str]
) -> Floats:
    """`seconds` is NaN for the rows to leave alone."""
    used = ~np.isnan(seconds + values) & (values != 0)
    if not used.any() or 0 not in values:
        return values
    hours, fitting = _by_hour(seconds, values), changes_fitting(seconds[used], timezone)
    zeros = _lone_multiples(hours, 0)
    found = _near(fitting.skipped, zeros)
    # In a series that is zero or close to it at other times too, the date may be chance.
    if not timezone and np.sum(hours < hours.median() / 4) > len(found):
        found = found if day_lengths(seconds[used], fitting).long or len(found) > 1 else []
    for hour in found:
        notes.append(
            f"the 0 in {quoted(name)} at {as_text(hour * HOUR_SECONDS)} read as missing:"
            " clocks skip that hour"
        )
    return np.where(np.isin(seconds // HOUR_SECONDS, found), np.nan, values)


def with_autumn_sums_halved(
    seconds: Floats, values: pd.DataFrame, timezone: str | None, notes: list[str]
) -> pd.DataFrame:
    """Only in a zone that is named, or whose spring the file shows."""
    known = seconds[~np.isnan(seconds + values.iloc[:, 0].to_numpy())]
    if not len(known):
        return values
    changes = changes_fitting(known, timezone)
    lengths = day_lengths(known, changes)
    if lengths.long or (lengths.usual & set(changes.skipped) and not lengths.short):
        return values
    values = values.copy()
    for name in values.columns:
        doubles = _lone_multiples(_by_hour(seconds, values[name].to_numpy()), 2)
        for hour in _near(changes.repeated, doubles):
            where = f"{quoted(name)} at {as_text(hour * HOUR_SECONDS)}"
            if timezone or lengths.short:
                values.loc[seconds // HOUR_SECONDS == hour, name] /= 2
                notes.append(f"halved {where}: clocks repeat that hour, and the file adds both up")
            elif len(doubles) == 1 and name == values.columns[0]:
                raise SeriesError(
                    f"{where} is twice its neighbours, as if it were the sum of an hour that some"
                    " clocks repeat: name the file's clock with --file-timezone"
                )
    return values


def _by_hour(seconds: Floats, values: Floats) -> pd.Series[float]:
    return pd.Series(values).groupby(seconds // HOUR_SECONDS).mean().dropna()


def _near(changing: dict[int, int], hours: set[float]) -> list[int]:
    """Zones and operators differ by an hour in where they put a change."""
    at = (day * DAY_SECONDS // HOUR_SECONDS + hour for day, hour in changing.items())
    return [hour + later for hour in at for later in (-1, 0, 1) if hour + later in hours]


def _lone_multiples(hours: pd.Series[float], factor: int) -> set[float]:
    """The hours with about `factor` times their steady neighbours, unlike a day before."""
    before, after = (hours.reindex(hours.index + later).to_numpy() for later in (-1, 1))
    level = (before + after) / 2
    steady = np.abs(before - after) < np.abs(level) * (0.35 if factor else 0.8)
    fits = steady & (np.abs(hours.to_numpy() - factor * level) <= 0.17 * factor * np.abs(level))
    # Prices that hover near zero double or vanish by chance.
    sizeable = np.abs(before) > hours.abs().median() / 4
    return set(hours.index[fits & sizeable]) - set(hours.index[fits] + 24)
