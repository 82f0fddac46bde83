"""Which other columns the models use, and which of those they may see ahead of time."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TypeAlias
from zoneinfo import available_timezones

import pandas as pd

from forecaster.dataset import Dataset
from forecaster.history import DAY
from forecaster.notes import Note
from forecaster.series import RegularSeries, SeriesError, from_pandas, read_series
from forecaster.series.files.sources import Sources
from forecaster.series.hints import Hints
from forecaster.series.tables.forecast_columns import is_named_as_forecast, may_be_same_day
from forecaster.series.tables.layout import find_blocks

MAX_INPUTS = 12


@dataclass(frozen=True)
class Source:
    """Data that can be read with any choice of inputs."""

    read: Callable[[Sequence[str]], RegularSeries]
    columns: Callable[[], Sequence[str]]
    zone: str | None = None
    """That of the series' clock. An hourly series does not carry it."""

    @classmethod
    def of_files(
        cls,
        files: Sequence[Path],
        column: str | None,
        where: Mapping[str, object] | None = None,
        **hints: str | None,
    ) -> Source:
        @cache
        def read(inputs: tuple[str, ...]) -> RegularSeries:
            return read_series(files, column=column, where=where, inputs=inputs, **hints)

        return cls(
            lambda inputs: read(tuple(inputs)),
            lambda: _column_names(files, hints.get("encoding"), hints.get("sheet")),
            hints.get("timezone") or hints.get("file_timezone"),
        )


Data: TypeAlias = "pd.Series[float] | pd.DataFrame | RegularSeries | Source | str | PathLike[str]"


def _column_names(files: Sequence[Path], encoding: str | None, sheet: str | None) -> list[str]:
    """The headers of the first table in the files."""
    if all(file.is_file() or file.is_dir() for file in files):  # a pipe can be read only once
        for grid in Sources(Hints(encoding=encoding, sheet=sheet), []).grids(files):
            for block in find_blocks(grid):
                return list(block.names)
    return []


def prepare(
    data: Data,
    column: str | None,
    known_ahead: Sequence[str] | None,
    observed: Sequence[str],
    holidays: str | None,
    hours_ahead: int,
    note: Note,
    step: str | None = None,
    tested_lead: int = 0,
) -> Dataset:
    """Read the data. Inputs known ahead must run `hours_ahead` past the last value.

    With `known_ahead` None, they are the columns that are named as forecasts and run that far.
    Those are taken to be day-ahead, so a test at a `tested_lead` of over a day gets none.
    """
    source = as_source(data, column, step=step)
    ahead, past = _names(known_ahead or ()), _names(observed)
    if both := set(ahead) & set(past):
        raise ValueError(f"{_listed(sorted(both))} cannot be both known ahead and observed")
    if len(ahead) + len(past) > MAX_INPUTS:
        raise ValueError(f"at most {MAX_INPUTS} columns can be inputs: choose fewer")
    series, remarks = source.read([*ahead, *past]), list[str]()
    if known_ahead is None:
        series, ahead = _with_forecast_columns(source, series, past, remarks)
        if ahead and tested_lead > DAY:
            remarks.append(
                f"left out {_listed(ahead)}: a day-ahead forecast is not known {tested_lead} hours"
                " ahead; if one comes out that early, give it as --known-ahead"
            )
            series, ahead = source.read(past), []
    for name in list(ahead):
        covered = series.hourly.inputs[name].count() - len(series.hourly.values)
        if covered < hours_ahead:
            shortfall = f"runs {covered} hours past the last value, and {hours_ahead} are needed"
            if known_ahead is not None:
                raise ValueError(f"{name!r} {shortfall}: add those rows, or use it as --observed")
            remarks.append(f"left out {name!r}: it {shortfall}")
            ahead.remove(name)
    reason = ", as the names say forecast" if known_ahead is None and ahead else ""
    remarks.append(f"known ahead: {_listed(ahead)}{reason} (--known-ahead to change)")
    if past:
        remarks.append(f"known only after the fact: {_listed(past)}")
    dataset = Dataset.of(series, ahead, past, holidays, source.zone)
    for remark in (*series.notes, *remarks):
        note(remark)
    return dataset


def _with_forecast_columns(
    source: Source, series: RegularSeries, past: list[str], remarks: list[str]
) -> tuple[RegularSeries, list[str]]:
    # Beside a series that is itself a forecast, other forecasts come out at the same moment.
    if is_named_as_forecast(str(series.values.name)):
        return series, []
    forecasts = [name for name in source.columns() if is_named_as_forecast(name)]
    named = [name for name in forecasts if not any(p.casefold() in name.casefold() for p in past)]
    doubtful = [name for name in named if may_be_same_day(name, forecasts)]
    named = [name for name in named if name not in doubtful]
    for name in doubtful:
        flags = " ".join(f"--known-ahead {shlex.quote(each)}" for each in (name, *named))
        remarks.append(
            f"left out {name!r}: it may be published on the day itself, which would flatter a"
            f" backtest; if it comes out in time, give {flags}"
        )
    if len(named) + len(past) > MAX_INPUTS:
        remarks.append(f"left out {len(named)} forecast columns: at most {MAX_INPUTS} can be used")
        return series, []

    def read_with(names: list[str]) -> RegularSeries | None:
        try:
            wider = source.read([*names, *past])
        except SeriesError as error:
            if len(names) == 1:
                remarks.append(f"left out {names[0]!r}: {error}")
            return None
        return wider if wider.values.name == series.values.name else None

    if named and (wider := read_with(named)):
        return wider, named
    usable = [name for name in named if len(named) > 1 and read_with([name])]
    if usable and (wider := read_with(usable)):
        return wider, usable
    return series, []


def as_source(
    data: Data, column: str | None, where: Mapping[str, object] | None = None, **hints: str | None
) -> Source:
    """`hints` are `step`, `timezone` and `file_timezone`."""
    if isinstance(data, Source):
        return data
    if isinstance(data, str | PathLike):
        return Source.of_files([Path(data)], column, where, **hints)
    if isinstance(data, RegularSeries):
        step = hints.pop("step", None)
        if step and Hints(step=step).steps_an_hour != data.steps_an_hour:
            raise SeriesError(f"the series has another step: give step={step!r} to read_series")
        if given := [name for name, value in ({"where": where} | hints).items() if value]:
            raise SeriesError(f"the series has been read already: give {given[0]} to read_series")

        def already_read(inputs: Sequence[str]) -> RegularSeries:
            if missing := [name for name in inputs if name not in data.inputs]:
                raise SeriesError(f"{_listed(missing)} was not read: add it to read_series' inputs")
            return data

        return Source(already_read, lambda: list(data.inputs.columns))
    names = [str(name) for name in data.columns] if isinstance(data, pd.DataFrame) else []
    return Source(
        lambda inputs: from_pandas(data, column=column, where=where, inputs=inputs, **hints),
        lambda: names,
        hints.get("timezone") or _zone_of(data) or hints.get("file_timezone"),
    )


def _zone_of(data: object) -> str | None:
    """That of a pandas object's times, if it has a name. A fixed offset has none."""
    kinds = data.dtypes if isinstance(data, pd.DataFrame) else ()
    for times in (getattr(data, "index", None), *kinds):
        if zone := getattr(times, "tz", None):
            return str(zone) if str(zone) in available_timezones() else None
    return None


def _names(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names)) or "no column"
