"""The two ways in: files and pandas objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike

import pandas as pd

from forecaster.series.hourly import HourlySeries, to_hourly


def read_series(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    *,
    column: str | None = None,
    where: Mapping[str, str] | None = None,
    inputs: Sequence[str] = (),
    time_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    stamps: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> HourlySeries:
    files = [paths] if isinstance(paths, str | PathLike) else list(paths)
    frame = pd.concat(pd.read_csv(f, index_col=0, parse_dates=True) for f in files)
    return from_pandas(frame.rename(columns=str.strip), column=column, inputs=inputs)


def from_pandas(
    data: pd.Series[float] | pd.DataFrame,
    *,
    column: str | None = None,
    inputs: Sequence[str] = (),
    stamps: str | None = None,
    timezone: str | None = None,
) -> HourlySeries:
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    target = column or next(name for name in frame.columns if name not in inputs)
    return to_hourly(frame[[target, *inputs]])
