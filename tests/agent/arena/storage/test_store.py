import csv
import errno
import json
from pathlib import Path

import pytest
from msgspec.structs import replace

from agent.arena.analysis.results import read_results
from agent.arena.game import SeatResult
from agent.arena.storage.outcome import Outcome
from agent.arena.storage.settings import Settings
from agent.arena.storage.store import Store, fresh_folder
from forecaster.outputs import DiskFullError

SETTINGS = Settings("compare", ("enhanced", "baseline"), (1, 2), 24)
JOIN = Settings("join", ("baseline",))


def game(name, broker="baseline"):
    seed = 1 if name.startswith("seed") else None
    return Outcome(name, seed, 24, (SeatResult(broker, -12.5, None, 0, 0),))


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_games_with_no_seed_are_appended_across_runs(tmp_path):
    for _ in range(11):
        with Store(tmp_path, JOIN) as store:
            store.add(game(store.next_name()))
    table = rows(tmp_path / "profits.csv")
    assert [row["game"] for row in table] == [f"game{number}" for number in range(1, 12)]
    assert (table[0]["seed"], table[0]["profit"], table[0]["tariff"]) == ("", "-12.5", "")


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-x", "'-x"),
        ("a\r=b", "a =b"),
        ('java -jar "é,ß.jar"', 'java -jar "é,ß.jar"'),
    ],
)
def test_names_stay_text_in_the_csv_and_whole_in_the_results(name, cell, tmp_path):
    with Store(tmp_path, JOIN) as store:
        store.add(game("game1", name))
    assert [row["broker"] for row in rows(tmp_path / "profits.csv")] == [cell]
    assert list(read_results(tmp_path).profits["label"]) == [name]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"timeslots": 48}, "--timeslots was 24, now 48"),
        ({"seeds": (2, 3, 4, 9)}, "seeds were 1-2, now 2-4,9"),
        ({"brokers": ("full", "baseline")}, r"line-up was \['enhanced', 'baseline'\], now \['full"),
        ({"rivals": ("x.jar",)}, "--rival was not given"),
        ({"timeslots": "official"}, "--timeslots was 24, now official"),
        ({"place": "denver"}, "--place was not given, now denver"),
        ({"forecasts": "hourly"}, "--forecasts was issued, now hourly"),
        ({"server_settings": {"a.b.c": "1"}}, "--set was not given, now a.b.c=1"),
        ({"command": "play"}, "command was compare, now play"),
    ],
)
def test_other_settings_are_refused_by_name_and_change_nothing(change, named, tmp_path):
    with Store(tmp_path, SETTINGS) as store:
        store.add(game("seed1-ab"))
        before = (tmp_path / "manifest.json").read_bytes()
    with pytest.raises(ValueError, match=named), Store(tmp_path, replace(SETTINGS, **change)):
        pass
    with Store(tmp_path, SETTINGS):
        assert (tmp_path / "manifest.json").read_bytes() == before


def test_a_run_that_finished_no_game_may_be_corrected(tmp_path):
    with Store(tmp_path, SETTINGS):
        pass
    with Store(tmp_path, replace(SETTINGS, timeslots=48)):
        assert read_results(tmp_path).manifest.settings.timeslots == 48


def test_a_users_file_may_move_but_not_change(tmp_path):
    def use(name, content):
        (tmp_path / name).write_text(content)
        with Store(tmp_path / "out", replace(SETTINGS, weather=str(tmp_path / name))) as store:
            store.add(game("seed1-ab"))

    use("here.epw", "mild")
    use("there.epw", "mild")
    with pytest.raises(ValueError, match="contents of --weather have changed"):
        use("there.epw", "stormy")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"format_version": 99, "settings": "new"}, "results format 99"),
        ({"versions": {"wavetac": "0.0.1"}}, r"wavetac 0.0.1 began it \(the release of Power TAC"),
        ({"revisions": {"retail=fixed": 1}}, "a broker or its server has changed .* retail=fixed"),
        ({"settings": None}, "is damaged"),
    ],
)
def test_a_manifest_from_another_release_is_refused(edit, message, tmp_path):
    with Store(tmp_path, SETTINGS) as store:
        store.add(game("seed1-ab"))
        path = tmp_path / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | edit))
    result = tmp_path / "games/seed1-ab/result.json"
    result.write_text(result.read_text().replace("the revision of", "another's"))
    with pytest.raises(ValueError, match=message), Store(tmp_path, SETTINGS):
        pass


def test_two_runs_cannot_share_a_folder(tmp_path):
    second = Store(tmp_path, SETTINGS)
    with Store(tmp_path, SETTINGS), pytest.raises(ValueError, match="another wavetac"), second:
        pass


@pytest.mark.parametrize(
    "name", ["profits.csv", "flags.csv", "report.html", "games", "manifest.json", ".lock"]
)
def test_someone_elses_file_is_not_overwritten(name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(ValueError, match=name), Store(tmp_path, SETTINGS):
        pass
    assert (tmp_path / name).read_text() == "mine"


def test_a_disk_that_fills_in_mid_write_leaves_the_old_files_whole(tmp_path, monkeypatch):
    def no_space(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with Store(tmp_path, JOIN) as store:
        store.add(game("game1"))
        monkeypatch.setattr("os.fsync", no_space)
        with pytest.raises(DiskFullError, match="is full: free some space"):
            store.add(game("game2"))
    assert [row["game"] for row in rows(tmp_path / "profits.csv")] == ["game1"]
    assert len(read_results(tmp_path).games) == 1
    assert not list(tmp_path.rglob("*.part"))


def test_a_lost_profit_log_is_rebuilt_from_the_games(tmp_path):
    with Store(tmp_path, JOIN) as store:
        store.add(game("game1"))
    whole = (tmp_path / "profits.csv").read_bytes()
    (tmp_path / "profits.csv").unlink()
    with Store(tmp_path, JOIN):
        assert (tmp_path / "profits.csv").read_bytes() == whole


def test_runs_begun_in_the_same_second_get_their_own_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len({fresh_folder("play") for _ in range(3)}) == 3


def test_a_folder_of_format_4_opens_with_its_void_game():
    results = read_results(Path(__file__).parents[3] / "samples/results/format-4")
    (game,) = results.void
    assert (game.why_void, game.seats[1].exceptions) == (["seat 1 (dead) dropped out"], 4)
    assert (results.labels, len(results.profits)) == (("dead", "rival.jar"), 2)
    assert results.means.empty
