import json
from pathlib import Path

import pandas as pd
import pytest
import typer
from matplotlib.figure import Figure
from typer.testing import CliRunner

from agent.cli.forecasts.backtest import backtest

app = typer.Typer()
app.command()(backtest)


@pytest.fixture
def run(tmp_path):
    """Tests 30 days of a price that rises by one each hour, beside a constant."""
    hours = pd.date_range("2024-01-01", periods=24 * 60, freq="h")
    columns = {" Price": range(len(hours)), " Load foecast": 5, " Flat": 0}
    pd.DataFrame(columns, hours).to_csv(tmp_path / "prices.csv")
    fixed = [tmp_path / "prices.csv", "--test-start", "2024-01-31", "--test-days", 30]

    def invoke(*more):
        arguments = [*fixed, "--model", "yesterday", *more]
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)

    return invoke


def test_json_alone_goes_to_stdout(run):
    result = run("--day-ahead", "--json", "--against", "last-week")
    scores = json.loads(result.stdout)
    assert (scores["mae"], scores["rmse"], scores["against_mae"]) == (24, 24, 168)
    assert scores["rmae"] == pytest.approx(1 / 7)
    assert scores["smape"] == 2 * scores["smape_half"] > 0
    assert "note: known ahead: 'Load foecast', as" in result.stderr
    assert "backtest: 75 of 75 forecasts" in result.stderr


def test_undefined_scores_are_null(run):
    scores = json.loads(run("--column", "Flat", "--json").stdout)
    assert (scores["mae"], scores["rmae"], scores["dm_p_value"]) == (0, None, None)


def test_text_table_and_plot(run, tmp_path):
    result = run("--horizon", 30, "--out", tmp_path / "out.csv", "--plot", tmp_path / "plot.png")
    assert result.stdout.splitlines()[:2] == [
        "yesterday, 30 h ahead, 2024-01-31 to 2024-02-29: 720 hours",
        "MAE                48",
    ]
    table = pd.read_csv(tmp_path / "out.csv")
    assert list(table) == ["timestamp", "actual", "forecast", "lower", "upper", "error"]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_two_kinds_of_test_exclude_each_other(run):
    with pytest.raises(ValueError, match="give only one"):
        run("--horizon", 3, "--day-ahead")


def test_the_two_outputs_cannot_be_one_file(run, tmp_path):
    with pytest.raises(ValueError, match="give each a file of its own"):
        run("--out", tmp_path / "both.png", "--plot", tmp_path / "both.png")


def test_a_same_day_forecast_is_used_only_when_asked_for():
    sample = Path(__file__).parents[2] / "samples/cases/same_day_forecast.csv"
    flags = [str(sample), "--test-start", "2021-06-16", "--test-days", "1", "--model", "yesterday"]
    notes = CliRunner().invoke(app, flags).stderr
    assert "known ahead: 'Prévision J-1', as" in notes
    assert "give --known-ahead 'Prévision J'" in notes
    notes = CliRunner().invoke(app, [*flags, "--known-ahead", "Prévision J"]).stderr
    assert "known ahead: 'Prévision J' (" in notes


def test_switches_show_no_type_in_the_help():
    lines = CliRunner().invoke(app, ["--help"]).stdout.splitlines()
    switches = [line for line in lines if "--json" in line or "--day-ahead" in line]
    assert len(switches) == 2
    assert "bool" not in "".join(switches)


def test_the_input_is_never_overwritten(run, tmp_path):
    with pytest.raises(ValueError, match="is one of the files to read"):
        run("--out", tmp_path / "prices.csv")


@pytest.mark.parametrize("name", ["out.csv", "plot.png", "plot.svg", "plot.pdf", "plot.jpg"])
def test_only_its_own_output_is_replaced(name, run, tmp_path):
    path, flag = tmp_path / name, f"--{name.partition('.')[0]}"
    path.touch()
    assert [run(flag, path, "--test-days", 1).exit_code for _ in range(2)] == [0, 0]
    if flag == "--plot":
        Figure((11, 6)).savefig(path, dpi=120)  # the size of ours
    else:
        pd.read_csv(path).assign(note="mine").to_csv(path, index=False)
    theirs = path.read_bytes()
    with pytest.raises(ValueError, match="as wavetac wrote it: remove it"):
        run(flag, path)
    assert path.read_bytes() == theirs


def test_steps_pinball_and_calibration(run, tmp_path):
    flags = ["--step", "30min", "--quantiles", "10,90", "--out", tmp_path / "out.csv"]
    result = run(*flags, "--plot", tmp_path / "plot.svg")
    assert result.stdout.splitlines()[0].endswith("720 hours, in 1440 steps")
    assert list(pd.read_csv(tmp_path / "out.csv"))[-3:] == ["error", "q10", "q90"]
    assert "Calibration" in (tmp_path / "plot.svg").read_text()
    # Each actual is 24 above the forecast. The percentiles above the median learn that.
    missed = sum(range(1, 51)) / 100 * 24 / 99
    assert json.loads(run(*flags, "--json").stdout)["pinball"] == pytest.approx(missed, rel=0.05)
