"""Plays the paper's games, and with market data repeats the other experiments."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from agent.arena.analysis.results import Results
from agent.arena.experiment import compare
from agent.arena.keywords import with_keywords
from agent.arena.options import ReproduceOptions
from agent.workbench.reproduction import kintsakis, other_papers, power_tac
from agent.workbench.reproduction.data import Data
from agent.workbench.reproduction.tables import Table
from forecaster.notes import log_note

_WITH_DATA = {
    "table I": kintsakis.table_1,
    "table II": kintsakis.table_2,
    "table III": kintsakis.table_3,
    "table IV": kintsakis.table_4,
    "Pany": other_papers.pany,
    "Xue": other_papers.xue,
    "Dedinec": other_papers.dedinec,
}


@dataclass(frozen=True, eq=False)
class Reproduction:
    """The four figures are those of tables V and VI. `print` shows a table."""

    results: Results
    profit_gain_percent: float
    smape_mean: float
    smape_max: float
    rmse: float
    tables: dict[str, Table]
    skipped: tuple[str, ...]  # a line for each series that `data` lacks


@with_keywords
def reproduce(**options: Unpack[ReproduceOptions]) -> Reproduction:
    """Play `paper` against `baseline` under the rules of 2014, as Kintsakis et al. did.

    Games that `out` already holds are not played again.

    Args:
    """
    folder, note = options.pop("data"), options.pop("note") or log_note
    of_games: dict[str, Any] = {**options, "rules": power_tac.RULES}
    results = compare(*power_tac.BROKERS, **of_games)
    tables = {"table V": power_tac.table_5(results), "table VI": power_tac.table_6(results)}
    skipped: list[str] = []
    for name, experiment in _WITH_DATA.items() if folder is not None else ():
        note(f"Working out {name}")
        if not (table := experiment(Data(Path(folder or ""), skipped))).rows.empty:
            tables[name] = table
    gain = power_tac.gain_percent(*power_tac.profits(results))
    mean, largest, rmse = results.forecast_errors.reindex(power_tac.BROKERS).iloc[0].tolist()
    return Reproduction(results, gain, mean, largest, rmse, tables, tuple(skipped))
