"""A results folder loses nothing of the user's, and never mixes unlike games."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from agent.arena.analysis.report import write_report
from agent.arena.experiment import compare, play, read_results, tournament
from agent.arena.game.outside_broker import outside_command, own_settings, without_secrets
from agent.broker.naming.loaded import READINGS

PAPER = "baseline:wholesale=paper"


@pytest.fixture
def run(tmp_path, fake_games, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(a=PAPER, b="baseline", out="out", **options):
        return compare(a, b, out=out, **{"seeds": [1], "timeslots": 2, "jobs": 1} | options)

    yield run
    sys.modules.pop("my_helper", None)
    READINGS.clear()


def files(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def as_format_4(folder):
    """As release 0.4.0 left it."""
    for record in Path(folder).glob(".*.wavetac"):
        record.unlink()
    for path in Path(folder).rglob("*.json"):
        content = json.loads(path.read_text())
        for key in ("conditions", "loaded", "begun_in_format"):
            content.pop(key, None)
        path.write_text(json.dumps(content).replace('"format_version": 5', '"format_version": 4'))


@pytest.mark.parametrize("earlier", [False, True])
@pytest.mark.parametrize("name", ["profits.csv", "flags.csv", "report.html", "standings.csv"])
def test_a_users_notes_outlive_the_next_run(name, earlier, run, capsys):
    def again(seeds):
        return tournament(PAPER, "baseline", seeds=seeds, timeslots=2, out="out")

    again([1])
    if earlier:
        as_format_4("out")
    path = Path("out", name)
    path.write_bytes(noted := path.read_bytes().replace(b"\n", b",my note\n"))
    again([1])
    assert len(again([1, 2]).profits) == len(Path("out/profits.csv").read_text().splitlines()) - 1
    assert path.with_stem(f"{path.stem}.kept").read_bytes() == noted
    assert f"kept as {path.stem}.kept" in capsys.readouterr().err


def test_a_field_added_to_the_manifest_is_kept(run):
    run()
    path = Path("out/manifest.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"why": "for the paper"}))
    run(seeds=[1, 2])
    assert "for the paper" in Path("out/manifest.kept.json").read_text()


def test_untouched_tables_are_replaced_with_no_copy_even_if_an_earlier_release_wrote_them(run):
    run()
    as_format_4("out")
    Path("out/report.html").unlink()
    run(seeds=[1, 2])
    assert run(seeds=[1, 2, 3]).manifest.format_version == 5
    assert [name for name in files() if "kept" in name] == []


@pytest.mark.parametrize("deleted", ["games", "games/seed1-ba"])
def test_the_last_record_of_deleted_games_is_left_as_it_is(deleted, run):
    run()
    shutil.rmtree(Path("out", deleted))
    before = files()
    for attempt in (lambda: write_report(read_results("out")), run, lambda: run("full")):
        with pytest.raises(ValueError, match=r"has lost \d games?, .* their last record"):
            attempt()
    assert files() == before


def test_a_report_outlives_the_records_that_it_was_drawn_from(run):
    run()
    report = files()["report.html"]
    for seat in Path("out").glob("games/*/seat*"):
        shutil.rmtree(seat)
    write_report(read_results("out"))
    assert files()["report.html"] == report
    run(seeds=[1, 2])
    assert files()["report.first-2.html"] == report


@pytest.mark.parametrize(
    ("other", "earlier", "cause"),
    [
        ({"a": "b@baseline", "b": f"a@{PAPER}"}, False, "the line-up was"),
        ({"a": "b@baseline", "b": f"a@{PAPER}"}, True, r"its seats held \['b', 'a'\]"),
        ({"a": "a@full"}, False, "the line-up was"),
        ({"timeslots": 3}, False, "--timeslots was 3, and here it is 2"),
        ({"timeslots": 3}, True, "it had 3 timeslots"),
        ({"place": "greensboro"}, True, "it was played in greensboro"),
        ({"clock": "stock"}, False, "--clock was stock"),
    ],
)
def test_a_game_that_is_copied_in_from_another_experiment_is_refused(other, earlier, cause, run):
    brokers = {"a": f"a@{PAPER}", "b": "b@baseline"}
    run(**brokers)
    run(**brokers | other, seeds=[2], out="other")
    if earlier:
        as_format_4("other")
    shutil.copytree("other/games", "out/games", dirs_exist_ok=True)
    with pytest.raises(ValueError, match=f"seed2-ab is a game of another experiment .{cause}"):
        read_results("out")


PART = """
from pathlib import Path
from my_helper import SHARE

class Mine:
    def __init__(self, table="table.bin", api_key="s3cret"):
        self.prices = Path("prices.csv").read_text()
        Path("scratch.txt").write_text("mine")
        Path("scratch.txt").read_text()

    def orders(self, view, prices, load):
        import late_helper
        Path("late.csv").read_text()
        return []
"""


def write_part():
    Path("mine.py").write_text(PART)
    for name in ("my_helper.py", "late_helper.py", "prices.csv", "late.csv", "table.bin"):
        Path(name).write_text("SHARE = 1\n")
    return "baseline:wholesale=mine.py:Mine(table='table.bin')"


@pytest.mark.parametrize("name", ["my_helper.py", "prices.csv"])
def test_a_resume_notices_a_change_in_what_a_part_loads(name, run):
    run(mine := write_part())
    assert "file scratch.txt" not in run(mine).manifest.inputs
    Path(name).write_text("SHARE = 2\n")
    with pytest.raises(ValueError, match=f"the contents of file {name} have changed"):
        run(mine, seeds=[1, 2])


@pytest.mark.server
def test_what_a_part_loads_only_during_a_game_is_noticed_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mine = write_part()
    (game,) = play(mine, timeslots=2, out="out").games
    names = {"my_helper.py", "late_helper.py", "prices.csv", "late.csv", "table.bin"}
    assert {file.name for file in game.loaded} == names
    Path("late_helper.py").write_text("SHARE = 2\n")
    with pytest.raises(ValueError, match=r"the contents of file late_helper\.py have changed"):
        play(mine, timeslots=2, out="out")
    sys.modules.pop("my_helper")
    READINGS.clear()


def test_a_change_in_the_middle_of_a_run_stops_it(run, fake_games):
    def load_another_each_time(spec, _):
        noted = [{"name": "helper.py", "path": "/helper.py", "sha256": spec.name}]
        Path("out/games", spec.name, "seat1/loaded.json").write_text(json.dumps(noted))

    fake_games.during = load_another_each_time
    with pytest.raises(ValueError, match=r"helper\.py was changed while the games were played"):
        run()
    results = read_results("out")
    assert (len(results.games), len(results.unfinished)) == (1, 1)


def test_a_parts_secret_is_not_recorded(run):
    run(write_part())
    assert not any(b"s3cret" in content for content in files().values())


@pytest.mark.parametrize(
    "broker",
    [
        "wholesale=mine.py:Mine(api_key='s3cret')",
        "run:env AUTH_TOKEN=s3cret true",
        "run:true --prop samplebroker.core.powerTacBroker.password:s3cret",
        "run:true --db-password s3cret",
        "run:true postgres://us:s3cret@host.invalid/db",
    ],
)
def test_a_name_with_a_secret_is_refused_before_anything_is_written(broker, run):
    with pytest.raises(ValueError, match="holds a password or a token") as refusal:
        run(broker)
    assert "s3cret" not in str(refusal.value)
    assert not Path("out").exists()


def test_an_outside_brokers_settings_are_copied_without_their_secrets():
    settings = (
        b"# old: s3cret\r\nteam.margin = 0.4\r\na.b.authToken = s3cret\r\n"
        b"a.b.password:\\\r\n  s3cret\r\n"
        b"db.url jdbc:pg://us:s3cret@host.invalid/\n! s3cret\n"
        b"team.apiKey=s3cret\nteam.rates = 1,\\\n 2"
    )
    assert without_secrets(settings) == b"team.margin = 0.4\nteam.rates = 1,2\n"


def test_the_current_folders_settings_do_not_go_to_a_broker_from_elsewhere(tmp_path, monkeypatch):
    for folder in ("ours/bin", "theirs"):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "go.sh").touch(0o755)
    monkeypatch.chdir(tmp_path / "ours")
    Path("broker.properties").touch()
    assert own_settings(outside_command("bin/go.sh")) == Path("broker.properties").absolute()
    assert own_settings(outside_command("../theirs/go.sh")) is None
    assert own_settings(["java", "-jar", str(tmp_path / "theirs/broker.jar")]) is None


def test_default_lengths_end_with_an_assessment_of_peaks(run):
    results = run(timeslots=None)
    assert (results.manifest.settings.timeslots, results.manifest.notes) == (4 * 168 + 1, ())
    assert play("baseline", out="one").games[0].timeslots == 8 * 168 + 1


def test_a_folder_that_was_begun_with_the_earlier_default_resumes_with_it(run):
    run(timeslots=672)
    as_format_4("out")
    for seeds in ([1, 2], [1, 2]):
        assert {game.timeslots for game in run(timeslots=None, seeds=seeds).games} == {672}


@pytest.mark.parametrize(
    ("timeslots", "remark"),
    [(168, "any of a game's 168 hours"), (336, "the last 168 of"), (169, None), (400, None)],
)
def test_a_length_that_leaves_many_hours_unassessed_gets_a_remark(timeslots, remark, run):
    notes = run(timeslots=timeslots).manifest.notes
    assert [remark in note for note in notes] == ([True] if remark else [])
