"""`reproduce` and `--rules`, on made-up games and series."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agent.workbench.reproduction import kintsakis, other_papers
from agent.workbench.reproduction.data import Data
from forecaster.swarm import SwarmSettings

SHORT = "--seeds", "1-2", "--timeslots", "48", "--out", "out"
BIG_BUYER = "genco.simpleGencoService.useMisoBuyer"
CAPACITY = "genco.cpGenco.minQuantity"


@pytest.fixture(autouse=True)
def _no_server(monkeypatch):
    monkeypatch.setattr("agent.arena.runners.run.check_changes", lambda changes: None)


@pytest.fixture
def small_swarms(monkeypatch):
    monkeypatch.setattr(kintsakis, "PAPERS_SWARM", SwarmSettings(8, 5))
    monkeypatch.setattr(kintsakis, "SMALLER_SWARM", SwarmSettings(8, 20))
    monkeypatch.setattr(kintsakis, "RUNS", 2)


def write_series(path, first, last):
    """Each day is 1% above the one before, so yesterday's SMAPE is known."""
    hours = pd.date_range(first, f"{last} 23:00", freq="h", name="timestamp")
    count = np.arange(len(hours))
    values = (50 + 10 * np.sin(2 * np.pi * count / 24)) * 1.01 ** (count // 24)
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame({"value": values}, hours).to_csv(path)


def test_rules_reach_the_games_and_the_report_with_changes_on_top(wavetac, fake_games):
    assert wavetac("compare", *SHORT, "--rules", "2014", "--set", f"{CAPACITY}=200")[0] == 0
    settings = fake_games.played[0].server_settings
    assert (settings[BIG_BUYER], settings[CAPACITY]) == ("false", "200")
    assert settings["genco.cpGenco.coefficients"] == "0.005,0.02,14"
    assert json.loads(Path("out/manifest.json").read_text())["settings"]["rules"] == "2014"
    assert "by the rules of 2014" in Path("out/report.html").read_text()
    code, _, err = wavetac("compare", *SHORT)
    assert code == 1
    assert "--rules was 2014, now 1.9.0" in err


def test_every_report_has_the_papers_measures_of_the_forecast(wavetac):
    _, out, _ = wavetac("compare", *SHORT)
    smapes = [300 / (83 + 20 * math.sin(hour)) for hour in range(24, 48)]
    figures = [f"{np.mean(smapes):.2f}", f"{max(smapes):.2f}", "3.00"]
    assert ["enhanced", *figures] in map(str.split, out.splitlines())
    cells = "".join(f'<td class="number">{figure}</td>' for figure in figures)
    assert cells in Path("out/report.html").read_text()
    assert "by the rules" not in Path("out/report.html").read_text()


def test_it_prints_the_papers_figures_beside_ours_and_resumes(wavetac, fake_games):
    code, out, _ = wavetac("reproduce", *SHORT)
    rows = [line.split() for line in out.splitlines()]
    assert code == 0
    assert ["the", "paper", "3,433,582.00", "1,970,528.00", "74.25"] in rows
    assert ["wavetac", "23,650.00", "22,500.00", "5.11"] in [row[:4] for row in rows]
    assert ["the", "paper", "4.74", "33.41", "3.34"] in rows
    assert {(*spec.brokers, spec.rules) for spec in fake_games.played} == {
        ("paper", "baseline", "2014"),
        ("baseline", "paper", "2014"),
    }
    summary = json.loads(wavetac("reproduce", *SHORT, "--json")[1])
    assert len(fake_games.played) == 4
    assert summary["profit_gain_percent"] == pytest.approx(100 * 1150 / 22_500)
    assert summary["rmse"] == pytest.approx(3)
    assert 3 < summary["smape_mean"] < summary["smape_max"] < 5


def test_games_too_short_for_a_forecast_have_no_errors(wavetac):
    summary = json.loads(wavetac("reproduce", "--seeds", "1", "--timeslots", "5", "--json")[1])
    assert (summary["smape_mean"], summary["rmse"]) == (None, None)


@pytest.mark.usefixtures("small_swarms")
def test_a_series_that_is_missing_short_or_damaged_gets_one_line(wavetac):
    write_series(Path("data/series/greece-load-2010-2011.csv"), "2010-10-01", "2010-11-30")
    write_series(Path("data/dominion-price-2025.csv"), "2025-05-01", "2025-06-30")
    Path("data/maine-price-2010.csv").write_text("nothing of use\n")
    code, out, _ = wavetac("reproduce", *SHORT, "--data", "data", "--json")
    summary = json.loads(out)
    assert code == 0
    assert list(summary["tables"]) == [f"table {n}" for n in ("V", "VI", "I", "II", "III", "IV")]
    paper, *ours = summary["tables"]["table IV"]
    assert (paper["smape_24h"], paper["rmse_1h"]) == (10.23, 4.71)
    assert {row["caveat"] for row in ours} == {"2025, not 2007"}
    assert ours[-1]["smape_24h"] == pytest.approx(100 * 0.01 / 2.01)
    assert summary["tables"]["table II"][-1]["seconds"] > 0
    skipped = summary["skipped"]
    for said in ("has no nyc-price-2012.csv", "maine-price-2010.csv", "reach from 2010-02-01"):
        assert sum(said in line for line in skipped) == 1
    assert (
        "Skipped: data has no isone-load-2006.csv."
        in wavetac("reproduce", *SHORT, "--data", "data")[1]
    )


def test_a_folder_that_is_not_there_is_refused_before_any_game(wavetac, fake_games):
    assert wavetac("reproduce", "--data", "no") == (1, "", "wavetac: --data no is not a folder\n")
    assert fake_games.played == []


@pytest.mark.parametrize(
    ("experiment", "name", "first", "last", "column"),
    [
        (other_papers.pany, "isone-load-2006", "2006-05-01", "2006-07-31", "wmape_unscaled"),
        (other_papers.xue, "nyc-price-2012", "2012-08-01", "2012-11-03", "mape"),
        (other_papers.dedinec, "ibex-price-2016", "2016-08-25", "2016-12-31", "mape"),
    ],
)
def test_the_other_papers_tables(experiment, name, first, last, column, tmp_path, monkeypatch):
    monkeypatch.setattr(other_papers, "_SEEDS", {"ridge": 1, "yesterday": 1})
    write_series(tmp_path / f"{name}.csv", first, last)
    last_row = experiment(Data(tmp_path)).rows.iloc[-1]
    assert (last_row["series"], last_row["model"]) == (name, "yesterday")
    assert last_row[column] == pytest.approx(100 * 0.01 / 1.01)
