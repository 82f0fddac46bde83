"""Day-ahead quantiles by hours and by quarters: the ensemble's four methods, and Chronos-2.

The data folder holds the files that `TESTS` names. Chronos-2 needs the chronos extra. Results are
in docs/forecast-accuracy.md.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, NamedTuple, get_args

import numpy as np
import pandas as pd
import typer

from forecaster import metrics
from forecaster.dataset import HOUR
from forecaster.heads import Method
from forecaster.history import DAY, Floats
from forecaster.inputs import prepare
from forecaster.models import create_model
from forecaster.models.contract import NEXT_DAY
from forecaster.outlook.levels import PERCENTILES, as_levels, at
from forecaster.outlook.making import Job, outlooks, record_of
from forecaster.outlook.plan import Plan
from forecaster.outlook.quantiles import QuantileMethod, quantiles_of
from scripts.tables import print_table

LEVELS = as_levels(PERCENTILES)
METHODS: tuple[QuantileMethod, ...] = ("past errors", *get_args(Method))
HEADER = ("MAE", "Pinball", "50% covers", "90% covers", "CPU seconds", "p, MAE", "p, pinball")


@dataclass(frozen=True)
class Test:
    file: str
    start: str
    days: int
    steps: tuple[str, ...] = ("1h", "15min")
    column: str | None = None


TESTS = {
    "germany": Test("epf/DE_2015_2020.csv", "2019-06-27", 554, ("1h",), "Price"),
    "se3": Test("quarters/se3-2025-2026.csv", "2026-01-01", 100),
    "spain": Test("quarters/spain-2025-2026.csv", "2026-01-01", 100),
}


class Entry(NamedTuple):
    percentiles: Floats
    """As (day, hour, step, level). The median is the forecast."""
    seconds: float


class Contest:
    """One test at one step."""

    def __init__(self, folder: Path, test: Test, step: str) -> None:
        self.data = prepare(
            folder / test.file, test.column, None, (), None, 0, lambda _: None, step
        )
        first = int((pd.Timestamp(test.start) - self.data.start) / HOUR)
        self.plan = Plan(range(first, first + DAY * test.days, DAY), NEXT_DAY, LEVELS)
        times, places = self.data.scored_times(first, DAY * test.days)
        self.actuals = self.data.actuals.reindex(times).dropna()
        self._places = places[times.isin(self.actuals.index)]

    def ensembles(self) -> dict[str, Entry]:
        """All four have the same forecasts, and count the time that those took."""
        began = time.process_time()
        record = record_of(Job(self.data, create_model("ensemble", 0, "cpu"), self.plan))
        shared = time.process_time() - began
        entries = {}
        for method in METHODS:
            began = time.process_time()
            percentiles = quantiles_of(record, 0, "cpu", method)
            entries[f"ensemble, {method}"] = Entry(
                percentiles, shared + time.process_time() - began
            )
        return entries

    def chronos(self) -> Entry:
        job = Job(self.data, create_model("chronos"), self.plan)
        began = time.process_time()
        (outlook,) = outlooks([job], 0, "cpu", lambda done, total: None)
        return Entry(outlook.quantiles, time.process_time() - began)

    def rows(self, entries: dict[str, Entry], against: str) -> Iterator[list[str]]:
        """A small p says that the row is better than `against`."""
        for name, entry in entries.items():
            losses = self._losses(entry)
            ours, theirs = (
                each.groupby(self._wall.date).sum()
                for each in (losses, self._losses(entries[against]))
            )
            tests = [
                metrics.diebold_mariano(ours[x].to_numpy(), theirs[x].to_numpy()) for x in ours
            ]
            yield [
                name,
                *(f"{loss:.3f}" for loss in losses.mean()),
                *(self._coverage(entry, level) for level in (50, 90)),
                f"{entry.seconds:.0f}",
                *("" if name == against else f"{p_value:.2g}" for _, p_value in tests),
            ]

    @property
    def _wall(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.actuals.index)

    def _scored(self, entry: Entry) -> Floats:
        return entry.percentiles.reshape(-1, len(LEVELS))[self._places]

    def _losses(self, entry: Entry) -> pd.DataFrame:
        actuals, percentiles = np.asarray(self.actuals, np.float64), self._scored(entry)
        errors = np.abs(actuals - at(percentiles, LEVELS, 50))
        return pd.DataFrame(
            {"mae": errors, "pinball": metrics.pinball(actuals, percentiles, LEVELS)}
        )

    def _coverage(self, entry: Entry, level: int) -> str:
        """Overall, and in the worst hours of the day on each side."""
        low, high = (at(self._scored(entry), LEVELS, 50 + side * level / 2) for side in (-1, 1))
        inside = 100 * (self.actuals.ge(low) & self.actuals.le(high))
        by_hour = inside.groupby(self._wall.hour).mean()
        return f"{inside.mean():.1f} ({by_hour.min():.1f} to {by_hour.max():.1f})"


def benchmark(folder: Path, name: str, test: Test, with_chronos: bool) -> None:
    by_hours = None
    for step in test.steps:
        contest = Contest(folder, test, step)
        entries = contest.ensembles()
        ensemble = entries["ensemble, swarm"]
        if by_hours:
            repeated = by_hours.percentiles.repeat(contest.data.step_count, axis=2)
            entries["ensemble, its hours repeated"] = Entry(repeated, by_hours.seconds)
        by_hours = ensemble
        if with_chronos:
            entries["chronos"] = chronos = contest.chronos()
            mean = (ensemble.percentiles + chronos.percentiles) / 2
            entries["ensemble-chronos"] = Entry(mean, ensemble.seconds + chronos.seconds)
        against = "chronos" if with_chronos else "ensemble, past errors"
        print(f"{name} by {step}, {test.days} days from {test.start}; p is against {against}\n")
        print_table(["", *HEADER], contest.rows(entries, against))


def main(
    data: Annotated[Path, typer.Argument(envvar="WAVETAC_DATA", exists=True, file_okay=False)],
    test: Annotated[list[str] | None, typer.Option(help=f"Default: {', '.join(TESTS)}.")] = None,
    days: Annotated[int | None, typer.Option(min=1, help="Only the first N days.")] = None,
    chronos: Annotated[bool, typer.Option(help="It takes most of the time.")] = True,
) -> None:
    if unknown := set(test or ()) - set(TESTS):
        raise typer.BadParameter(f"use {', '.join(TESTS)}, not {unknown.pop()}")
    for name in test or TESTS:
        whole = TESTS[name]
        benchmark(data, name, replace(whole, days=min(days or whole.days, whole.days)), chronos)


if __name__ == "__main__":
    typer.run(main)
