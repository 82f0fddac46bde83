"""Every example runs, as its own words say to run it, on fewer and shorter games."""

import importlib.util
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import wavetac

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
SHORT = ("--seeds", "1", "--timeslots", "14")


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    return lambda *command: (
        subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    )


def own_command(name):
    return shlex.split(re.search(r"^wavetac .*", Path("examples", name).read_text(), re.M)[0])


@pytest.mark.server
def test_the_night_discount(run):
    run(*own_command("night.py"), *SHORT, "--out", "out")
    results = wavetac.read_results("out")
    assert results.flagged == ()
    assert set(results.records("rates").query("label == 'night'")["price_per_mwh"]) == {180, 144}
    assert results.means["tariff"]["night"] > 0


@pytest.mark.server
def test_the_undercutter(run):
    run(*own_command("undercutter.py"), *SHORT, "--out", "out")
    results = wavetac.read_results("out")
    tariffs = results.records("tariffs", "seed1-ab").query("power_type == 'CONSUMPTION'")
    prices = tariffs.groupby("label")["mean_price_per_mwh"].last()
    assert (results.flagged, prices["under"]) == ((), pytest.approx(0.9 * prices["enhanced"]))
    kept = json.loads(Path("out/games/seed1-ab/seat1/prices_set.json").read_text())
    assert kept[-1] == pytest.approx(prices["under"])


@pytest.mark.server
def test_the_tuned_parameter(run):
    pytest.importorskip("optuna")
    out = run("python", "examples/tune_discount.py", "--trials", "2", "--fresh-seeds", "2", *SHORT)
    assert "The best discount is " in out
    assert Path("results/discount/trials.csv").read_text().count(",True,") == 2


@pytest.mark.server
def test_a_short_training_learns_and_plays_on_the_server(run):
    if importlib.util.find_spec("stable_baselines3") is None:
        pytest.skip("the examples extra is not installed")
    short = "--steps", "1000000", "--seeds", "4", "--timeslots", "14"  # in heat, skill shows soon
    out = run("python", "examples/train_bidder.py", *short)
    trained, untrained = map(float, re.findall(r"in the simulator: (\S+)", out))
    assert trained < 0.95 * untrained
    folders = [wavetac.read_results(folder) for folder in sorted(Path("results").iterdir())]
    assert [(results.labels, results.flagged) for results in folders] == [
        (("trained", "baseline"), ()),
        (("trained", "untrained"), ()),
    ]


@pytest.mark.server
def test_the_notebook(run):
    notebook = nbformat.read("examples/first_study.ipynb", 4)
    (settings,) = (cell for cell in notebook.cells if cell.source.startswith("SEEDS"))
    settings.source = "SEEDS, TIMESLOTS = [1], 26"
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": "examples"}}).execute()
    shown = str([output for cell in notebook.cells for output in cell.get("outputs", ())])
    assert "Every move is exactly the recorded one" in shown
    assert wavetac.read_results("examples/results/patient").flagged == ()


def test_the_price_file(run):
    table = run("wavetac", "forecast", "examples/prices.csv", "--model", "ridge")
    assert len(table.splitlines()) == 1 + 24


def test_the_manuals_unit_test_passes(run):
    page = (ROOT / "docs/debugging.md").read_text()
    Path("examples/test_night.py").write_text(re.findall(r"```python\n(.*?)```", page, re.S)[-1])
    assert "1 passed" in run("python", "-m", "pytest", "examples/test_night.py")
