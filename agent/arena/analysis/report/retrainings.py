"""The report's tables of the swarm's retrainings in the games."""

from typing import NamedTuple

import pandas as pd

from agent.arena.analysis.amounts import figure
from agent.arena.analysis.results import Results

_ERRORS = {
    "frozen_error": "shipped weights",
    "corrected_error": "with linear correction",
    "used_error": "as used",
}
_MOST_SEATS = 200  # in the list. `records("retrainings")` has them all


class Retrainings(NamedTuple):
    by_broker: list[tuple[str, list[str]]]  # the first row has the titles
    by_seat: list[tuple[str, str, str, str, str]]  # game, broker, device, when taken and when not


def retrainings_of(results: Results) -> Retrainings | None:
    table = results.records("retrainings")
    if table.empty:
        return None
    by_broker = [("", ["device", "retrainings", "taken", *_ERRORS.values()])]
    for label, rows in table.groupby("label", sort=False):
        errors = [figure(rows[column].mean(), 2) for column in _ERRORS]
        counts = [figure(len(rows)), figure(rows["taken"].sum())]
        by_broker.append((str(label), [_devices(rows), *counts, *errors]))
    by_seat = [
        (str(game), str(label), _devices(rows), _timeslots(rows, 1), _timeslots(rows, 0))
        for (game, label), rows in table.groupby(["game", "label"], sort=False)
    ]
    return Retrainings(by_broker, by_seat[:_MOST_SEATS])


def _devices(rows: pd.DataFrame) -> str:
    return ", ".join(rows["device"].unique())


def _timeslots(rows: pd.DataFrame, taken: int) -> str:
    return ", ".join(map(str, rows["timeslot"][rows["taken"] == taken])) or "none"
