"""Results folders of every earlier format open, whole."""

import csv
import json
import math
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from agent.arena.analysis.tables import ALL_KINDS
from agent.arena.experiment import compare, play, read_results, tournament
from agent.arena.storage.profits import PROFIT_COLUMNS
from agent.arena.storage.revisions import REVISIONS, revisions_of
from agent.broker.naming.names import entrants
from agent.broker.naming.recipes import PRESETS
from agent.broker.parts import BUILT_IN
from agent.broker.records import _COLUMNS
from wavetac import report

SAMPLES = Path(__file__).parents[3] / "samples"
PRESETS_COMPARED = ("baseline:wholesale=paper", "baseline")
OWN = ",".join(
    f"{part}=own_parts:{part.title()}" for part in ("price", "load", "wholesale", "retail")
)
AS_PLAYED = {"seeds": [1], "timeslots": 4, "jobs": 1}


@pytest.fixture
def sample(tmp_path, monkeypatch):
    """A copy of a folder that an earlier version wrote. Those are never to be written again."""
    monkeypatch.chdir(shutil.copytree(SAMPLES / "results", tmp_path / "results"))
    monkeypatch.syspath_prepend(tmp_path / "results")
    yield Path
    sys.modules.pop("own_parts", None)


def files_of(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if not path.name.startswith((".", "report."))}


@pytest.mark.parametrize(
    ("name", "world"),
    [
        ("format-1", ["greensboro", "autumn", "2009-09-25", "hourly"]),
        ("format-2", ["denver", "autumn", "2009-09-25", "issued"]),
    ],
)
def test_a_finished_folder_opens_reports_and_takes_its_command_again(
    name, world, sample, fake_games, monkeypatch
):
    monkeypatch.setitem(REVISIONS, "retail=fixed", 99)
    before = files_of(sample(name))
    results = compare(*PRESETS_COMPARED, **AS_PLAYED, out=name)
    assert (fake_games.played, files_of(sample(name))) == ([], before)
    with sample(name, "profits.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(PROFIT_COLUMNS[: len(rows[0])]) == list(rows[0])
    assert list(results.profits["profit"]) == [float(row["profit"]) for row in rows]
    assert list(map(str, results.worlds.loc[1])) == world
    assert f"<td>{world[0]}</td>" in sample(name, "report.html").read_text()
    gain = results.difference("profit")
    assert (gain.wins + gain.losses + gain.ties, gain.clear) == (1, False)
    assert gain.mean == gain.by_seed[1]
    assert math.isnan(gain.low + gain.high)
    for kind, columns in _COLUMNS.items():
        assert set(results.records(kind)) - {"game", "seed", "seat", "label"} <= set(columns)
    assert len(results.records("slots")) == 4 * 4
    assert results.causes().empty
    assert "Margin by kind" not in sample(name, "report.html").read_text()


def test_a_tournament_of_format_3_opens_with_all_of_its_records(sample, fake_games):
    before = files_of(sample("format-3"))
    brokers = "a@baseline:wholesale=paper", "b@baseline:retail=fixed(margin=0.3)"
    results = tournament(*brokers, **AS_PLAYED, out="format-3")
    assert (fake_games.played, files_of(sample("format-3"))) == ([], before)
    assert results.standings["score"].to_dict() == pytest.approx({"b": 1, "a": -1})
    lacking = [kind for kind in ALL_KINDS if results.records(kind).empty]
    later = {"sales", "balancing", "peaks", "hourly_prices", "retrainings"}
    assert set(lacking) == later | {"capacity"}
    assert read_results("format-2").records("accounts").empty
    with pytest.raises(ValueError, match="unknown kind of record 'cash': use one of slots, orders"):
        results.records("cash")


@pytest.mark.parametrize("name", ["accounts.csv", "trades.csv.gz"])
def test_a_table_that_is_cut_short_is_read_only_if_its_game_is_unfinished(name, sample):
    game = sample("format-3/games/seed1-ab")
    kind, path = name.partition(".")[0], game / "market" / name
    whole = read_results("format-3").records(kind, "seed1-ab")
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(ValueError, match=f"{name} is damaged"):
        read_results("format-3").records(kind)
    (game / "result.json").rename(game / "unfinished.txt")
    kept = read_results("format-3").records(kind, "seed1-ab")
    assert 0 < len(kept) < len(whole)
    assert kept.equals(whole[: len(kept)])


@pytest.mark.parametrize("seeds", [[1], [1, 2]], ids=["unfinished", "more seeds"])
def test_no_game_is_added_by_a_broker_that_has_changed(seeds, sample, fake_games):
    if seeds == [1]:
        sample("format-1/games/seed1-ba/result.json").unlink()
    before = files_of(sample("format-1"))
    with pytest.raises(ValueError, match=r"has changed since wavetac 0\.1\.0 .*wholesale=random"):
        compare(*PRESETS_COMPARED, **AS_PLAYED | {"seeds": seeds}, out="format-1")
    assert (fake_games.played, files_of(sample("format-1"))) == ([], before)


def test_the_enhanced_of_an_earlier_release_is_never_continued_with_todays(sample, fake_games):
    folder = sample("format-4-enhanced")
    assert list(read_results(folder).profits["profit"]) == pytest.approx([-2620.736, -2003.818])
    (folder / "games/seed1/result.json").unlink()
    with pytest.raises(ValueError, match=r"changed since wavetac 0\.4\.0 .*wholesale=learned"):
        play("enhanced", "baseline", seed=1, timeslots=4, out=folder)
    assert fake_games.played == []


def test_a_joined_game_of_format_4_opens_with_its_records(sample):
    results = report(sample("format-4-join"))
    assert list(results.profits["profit"]) == [-6375.256278075931]
    assert len(results.records("slots")) == 4
    assert "-6,375" in sample("format-4-join/report.html").read_text()


def test_joined_games_of_format_5_open_with_their_identity(sample):
    results = read_results(sample("format-5"))
    assert [game.server_game.name for game in results.games] == ["first", "second"]
    assert list(results.profits["login"]) == ["a", "b", "b", "a"]
    assert len(results.records("accounts")) == 2 * 2 * 4


def test_a_game_from_a_log_in_format_5_opens_with_its_sales_and_causes(sample):
    results = report(sample("format-5-logs"))
    sales = results.records("sales").query("seat > 0").groupby("seat")
    earned = sales[["revenue", "fees", "regulation"]].sum().sum(axis=1)
    assert list(earned) == pytest.approx(list(results.profits["tariff"]))
    assert len(results.records("balancing")) == 3 * 4
    assert results.causes()["amount"].sum() == pytest.approx(-np.ptp(results.profits["profit"]))


def test_another_world_is_not_added_to_the_first(sample, fake_games):
    with pytest.raises(ValueError, match="--forecasts was hourly, now issued"):
        compare(*PRESETS_COMPARED, **AS_PLAYED, out="format-1", forecasts="issued")


@pytest.mark.server
def test_a_missing_game_of_unchanged_brokers_comes_out_as_it_did_then(sample):
    folder = sample("format-1-own-parts")
    then = read_results(folder)
    weather = then.records("slots")["temperature"]
    (folder / "games/seed1-ba/result.json").unlink()
    now = compare(OWN, f"full:{OWN}", **AS_PLAYED, out=folder)
    assert list(now.profits["profit"]) == pytest.approx(list(then.profits["profit"]))
    assert list(now.records("slots")["temperature"]) == list(weather)
    assert json.loads((folder / "manifest.json").read_text())["begun_in_format"] == 1


def test_every_revision_is_of_something_that_a_broker_can_have():
    brokers = [f"{part}={name}" for part, names in BUILT_IN.items() for name in names]
    assert set(REVISIONS) <= set(revisions_of(entrants([*PRESETS, *brokers]), rules_changed=True))
