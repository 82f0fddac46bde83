import pytest
import typer
from typer.testing import CliRunner

from agent.cli.forecasts.series import series

app = typer.Typer()
app.command()(series)


@pytest.fixture
def run(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text(
        "Day;Hour;Zone;Spot;Volume\n"
        "05/02/2024;1;North;1.000;5\n05/02/2024;1;South;7;5\n"
        "05/02/2024;2;North;-;5\n05/02/2024;3;North;2.001;5\n"
    )
    flags = ["--column", "spot", "--date-order", "dmy", "--decimal", "comma"]
    return lambda *more: CliRunner().invoke(app, [str(path), *flags, *more])


def test_series_goes_to_stdout_and_notes_to_stderr(run):
    result = run("--where", "Zone=North")
    assert result.exit_code == 0
    assert result.stdout.splitlines() == [
        "timestamp,value",
        "2024-02-05 00:00:00,1000",
        "2024-02-05 01:00:00,1500.5",
        "2024-02-05 02:00:00,2001",
    ]
    assert "note: filled 1 hour of 'Spot'" in result.stderr


def test_its_output_reads_back_unchanged(run, tmp_path):
    saved = tmp_path / "saved.csv"
    saved.write_text(run("--where", "Zone=North").stdout)
    assert CliRunner().invoke(app, [str(saved)]).stdout == saved.read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "--where Zone=North"),
        (["--where", "North"], "takes COL=VALUE"),
    ],
)
def test_mistakes_are_value_errors_and_print_no_result(flags, message, run):
    result = run(*flags)
    assert isinstance(result.exception, ValueError)
    assert message in str(result.exception)
    assert result.stdout == ""


def test_fill_previous(run):
    result = run("--where", "Zone=North", "--fill", "previous")
    assert result.stdout.splitlines()[2] == "2024-02-05 01:00:00,1000"


def test_combine_overrides_the_unit(tmp_path):
    path = tmp_path / "meter.csv"
    path.write_text("time,kWh\n2024-02-05 00:00,1\n2024-02-05 00:30,3\n")
    for flags, value in [([], 4), (["--combine", "mean"], 2)]:
        assert CliRunner().invoke(app, [str(path), *flags]).stdout.endswith(f":00,{value}\n")
