import io

import numpy as np
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from agent.cli.forecasts.forecast import forecast

app = typer.Typer()
app.command()(forecast)


@pytest.fixture
def prices(tmp_path):
    """Two weeks of the hour of the day, and a load forecast for one day more."""
    hours = pd.date_range("2024-01-01", periods=360, freq="h", name="time")
    table = pd.DataFrame({"Price $_{": hours.hour * 1.0, "Load forecast": np.arange(360)}, hours)
    table.iloc[336:, 0] = np.nan
    table.to_csv(tmp_path / "prices.csv")
    return tmp_path / "prices.csv"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_csv_goes_to_stdout_notes_to_stderr_and_the_plot_to_its_file(prices, tmp_path):
    result = run(prices, "--plot", tmp_path / "plot.svg")
    table = pd.read_csv(io.StringIO(result.stdout))
    assert list(table) == ["timestamp", "forecast", "lower", "upper"]
    assert table["timestamp"][0] == "2024-01-15 00:00:00"
    assert table["forecast"].tolist() == pytest.approx(range(24), abs=0.5)
    assert "note: known ahead: 'Load forecast'" in result.stderr
    assert "Price $_{" in (tmp_path / "plot.svg").read_text()


def test_inputs_can_be_turned_off(prices):
    result = run(prices, "--model", "ridge", "--known-ahead", "none", "--horizon", 3)
    assert "note: known ahead: no column" in result.stderr
    assert len(result.stdout.splitlines()) == 4


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--plot", "plot.bmp", "end the name with .png"),
        ("--plot", "no/such/plot.png", "a folder that exists"),
        ("--model", "oracle", "unknown model 'oracle'"),
        ("--device", "abacus", "use auto, cpu or cuda"),
        ("--horizon", 169, "from 1 to 168 hours"),
        ("--quantiles", "5;95", "takes percentages, such as 5,50,95"),
        ("--step", "10min", "15min"),
        ("--known-ahead", "wind", "no column is called 'wind'"),
    ],
)
def test_mistakes_name_the_remedy(prices, flag, value, message):
    with pytest.raises(ValueError, match=message):
        run(prices, flag, value)


def test_a_letter_that_no_font_has_gets_one_note(prices, tmp_path):
    prices.write_text(prices.read_text().replace("Price", "Price 価格 \U0001e900"), "utf-8")
    result = run(prices, "--model", "yesterday", "--plot", tmp_path / "plot.svg")
    assert result.stderr.count("the plot's fonts lack letters") == 1
    assert "Price 価格" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_a_file_within_a_folder_to_read_is_never_overwritten(prices):
    disguised = prices.rename(prices.with_suffix(".svg"))
    with pytest.raises(ValueError, match="is one of the files to read"):
        run(prices.parent, "--plot", disguised)


def test_warnings_stand_out_from_notes(prices):
    prices.write_text(prices.read_text().replace("-14 23:00:00,23.0", "-14 23:00:00,22000.5"))
    assert "\nwarning: 'Price $_{' looks too large" in run(prices, "--model", "yesterday").stderr


def test_quarters_come_with_offsets_quantiles_and_a_fan(tmp_path):
    times = pd.date_range("2025-10-06", "2025-10-25 23:45", freq="15min", name="time")
    prices = np.random.default_rng(0).normal(50, 5, len(times))
    pd.Series(prices, times, name="price").to_csv(tmp_path / "prices.csv")
    flags = ["--step", "15min", "--quantiles", "5, 25,75%,95", "--timezone", "Europe/Madrid"]
    result = run(tmp_path / "prices.csv", *flags, "--model", "ridge", "--plot", tmp_path / "f.svg")
    table = pd.read_csv(io.StringIO(result.stdout), index_col="timestamp")
    assert list(table) == ["forecast", "lower", "upper", "q5", "q25", "q75", "q95"]
    assert len(table) == 100
    assert list(table.index[11:13]) == ["2025-10-26 02:45:00+02:00", "2025-10-26 02:00:00+01:00"]
    assert "quantiles 5, 25, 75, 95%" in (tmp_path / "f.svg").read_text()


def test_a_saved_model_is_named_by_its_file(prices, tmp_path):
    first = run(prices, "--model", "ridge", "--horizon", 6, "--save", tmp_path / "model")
    again = run(prices, "--model", tmp_path / "model")
    assert again.stdout == first.stdout
    assert "ridge is used as it was fitted" in again.stderr
    with pytest.raises(ValueError, match="is one of the files to read"):
        run(prices, "--save", prices)


def test_a_file_in_utc_and_two_values_of_one_column(tmp_path):
    times = pd.date_range("2025-10-10", "2025-10-25 21:00", freq="h", name="time")
    table = pd.DataFrame(
        {"rate": np.where(times.hour < 12, "low", "high"), "load": times.hour}, times
    )
    pd.concat([table, table.assign(rate="export", load=99)]).to_csv(tmp_path / "meter.csv")
    flags = ["--where", "rate=low", "--where", "rate=high", "--model", "yesterday"]
    zones = ["--file-timezone", "UTC", "--timezone", "Europe/Berlin"]
    lines = run(tmp_path / "meter.csv", *flags, *zones).stdout.splitlines()
    assert (len(lines), lines[1]) == (26, "2025-10-26 00:00:00+02:00,22,22,22")
