"""`import wavetac`."""

import inspect
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

import strategies
import wavetac

FUNCTIONS = [name for name in wavetac.__all__ if inspect.isfunction(getattr(wavetac, name))]
PART = "from wavetac import Order\nclass Mine:\n    def orders(self, *_): return []\n"


def python(*arguments, cwd=None):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=cwd)


def test_it_has_the_functions_and_every_strategy_type():
    assert {"compare", "play", "tournament", "read_results", "forecast", "backtest"} < set(
        FUNCTIONS
    )
    assert all(getattr(wavetac, name) is getattr(strategies, name) for name in strategies.__all__)
    assert python("-m", "wavetac", "--version").stdout == f"wavetac {version('wavetac')}\n"


def test_the_manual_lists_every_name():
    page = (Path(__file__).parents[1] / "docs/python.md").read_text()
    assert [name for name in wavetac.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("name", [*FUNCTIONS, "Broker", "Results.difference", "Results.records"])
def test_every_argument_is_documented(name):
    found = getattr(wavetac.Results, name[8:]) if "." in name else getattr(wavetac, name)
    documented = {line.split(":")[0].strip(" *") for line in found.__doc__.splitlines()}
    assert set(inspect.signature(found).parameters) - {"self"} <= documented


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda: wavetac.compare(timeslots=0), "timeslots"),
        (lambda: wavetac.compare(seeds=12), "seeds"),
        (lambda: wavetac.compare(seeds=[1.5]), "seeds"),
        (
            lambda: wavetac.play("full", boot_data="x", server_settings={"server.a": 1}),
            "server_settings",
        ),
        (lambda: wavetac.play("full", boot_data="absent"), "boot_data"),
        (lambda: wavetac.tournament("full", "full", sizes=[3]), "sizes"),
        (lambda: wavetac.backtest(pd.Series(), "2020-01-01", 0), "test_days"),
        (lambda: wavetac.read_series("x.csv", date_order="x"), "date_order"),
    ],
)
def test_an_error_that_names_a_flag_gets_a_note_that_names_the_argument(call, argument):
    with pytest.raises(ValueError, match=rf"\nIn Python, --[a-z-]+ is `{argument}`\.$"):
        call()


def test_a_doubt_about_a_file_names_the_function_that_settles_it(tmp_path):
    (tmp_path / "p.csv").write_text("time,price\n01/02/2020 00:00,1\n01/02/2020 01:00,2\n")
    with pytest.raises(ValueError, match=r"`read_series\(date_order=\.\.\.\)`"):
        wavetac.forecast(tmp_path / "p.csv")


@pytest.mark.parametrize("name", ["strategies", "agent"])
def test_a_users_file_beside_the_script_hides_no_package(name, tmp_path):
    (tmp_path / f"{name}.py").write_text(PART)
    sample = Path(__file__).parent / "samples/results/format-3/games/seed1-ab/seat1"
    broker = f"baseline:wholesale=./{name}.py:Mine"
    script = f"import wavetac; print(wavetac.replay({str(sample)!r}, {broker!r}))"
    finished = python("-c", script, cwd=tmp_path)
    assert "Orders: 0 to buy" in finished.stdout
    assert f"`import {name}` now gives wavetac's package" in finished.stderr
    assert (
        f"{name}.py hides wavetac's own package"
        in python("-c", f"import {name}", cwd=tmp_path).stderr
    )
