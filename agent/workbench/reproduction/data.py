"""The user's folder of market data. docs/reproducing.md says where to get each series."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from forecaster import Backtest, backtest
from forecaster.series import read_series


class Period(NamedTuple):
    """The days that an experiment tests on."""

    series: str  # the file's name, without .csv
    first_day: str
    days: int
    caveat: str = ""  # where it is not the paper's
    days_before: int = 35  # of history: three weeks to train on, and their inputs

    @property
    def start(self) -> pd.Timestamp:
        return pd.Timestamp(self.first_day)


@dataclass(frozen=True, eq=False)
class Sample:
    period: Period
    values: "pd.Series[float]"

    def tested(self, **settings: Any) -> Backtest:
        return backtest(
            self.values, self.period.first_day, self.period.days, level=None, **settings
        )


@dataclass(eq=False)
class Data:
    folder: Path
    skipped: list[str] = field(default_factory=list)  # a line for each series that was lacking

    def samples(self, *choices: Period) -> Iterator[Sample]:
        """The first of these that the folder has, if any: the paper's own, or a stand-in."""
        reasons = []
        for period in choices:
            try:
                yield Sample(period, self._read(period))
                return
            except ValueError as error:
                reasons.append(str(error))
        if (line := f"Skipped: {', and '.join(reasons)}.") not in self.skipped:
            self.skipped.append(line)

    def _read(self, period: Period) -> "pd.Series[float]":
        name = f"{period.series}.csv"
        paths = [self.folder / name, self.folder / "series" / name]
        if (path := next(filter(Path.is_file, paths), None)) is None:
            raise ValueError(f"{self.folder} has no {name}")
        values = read_series(path).values
        first = period.start - pd.Timedelta(days=period.days_before)
        last = period.start + pd.Timedelta(days=period.days, hours=-1)
        if values.index[0] > first or values.index[-1] < last:
            raise ValueError(f"{name} does not reach from {first:%Y-%m-%d} to {last:%Y-%m-%d}")
        return values
