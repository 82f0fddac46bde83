"""What version 0.1.0 promised of games still works: its names, its flags and its results."""

import csv
import json
import math
import re
import shutil
import sys
from functools import reduce
from importlib import import_module
from inspect import Parameter, signature
from pathlib import Path

import pytest
import typer

from agent.arena.experiment import compare, read_results, tournament
from agent.arena.judging.tables import KINDS
from agent.arena.storing.revisions import REVISIONS, revisions_of
from agent.arena.storing.store import PROFIT_COLUMNS
from agent.brokers.making import check_recipe
from agent.brokers.names import entrants
from agent.brokers.recipes import PRESETS, parse_recipe
from agent.cli import app
from agent.parts import BUILT_IN
from agent.records import _COLUMNS

SAMPLES = Path(__file__).parents[1] / "samples"
SURFACE = (SAMPLES / "game-surface-0.1.0.txt").read_text().splitlines()[1:]
PRESETS_COMPARED = ("baseline:wholesale=paper", "baseline")
OWN = ",".join(
    f"{part}=own_parts:{part.title()}" for part in ("price", "load", "wholesale", "retail")
)
AS_PLAYED = {"seeds": [1], "timeslots": 4, "jobs": 1}


@pytest.mark.parametrize("line", [line for line in SURFACE if ":" in line])
def test_a_name_is_at_its_path_and_takes_the_same_arguments(line):
    module, name, arguments = re.fullmatch(r"(.+):([\w.]+)(?:\((.*)\))?", line).groups()
    found = reduce(getattr, name.split("."), import_module(module))
    if arguments is None:
        return
    now = {name: p for name, p in signature(found).parameters.items() if name != "self"}
    then = [argument.strip("*=") for argument in arguments.split() if argument != "*"]
    by_position = [word.strip("=") for word in arguments.partition("*")[0].split()]
    positional = [name for name, p in now.items() if p.kind is Parameter.POSITIONAL_OR_KEYWORD]
    required = [n for n, p in now.items() if p.default is p.empty and p.kind != p.VAR_POSITIONAL]
    assert set(then) <= set(now)
    assert positional[: len(by_position)] == by_position
    assert set(required) <= set(arguments.split())


@pytest.mark.parametrize("line", [line for line in SURFACE if line.startswith("wavetac ")])
def test_a_command_has_its_flags(line):
    _, command, *flags = line.split()
    options = typer.main.get_command(app).commands[command].params
    assert set(flags) <= {flag for option in options for flag in option.opts}


@pytest.mark.parametrize(
    ("part", "names"),
    [
        ("price", "llwnn-market hints llwnn yesterday constant ridge ensemble"),
        ("load", "profile regression"),
        ("wholesale", "random paper ladder"),
        ("retail", "fixed cost-plus time-of-use"),
    ],
)
def test_presets_and_parts_have_their_names(part, names):
    for name in names.split():
        for preset in ("baseline", "enhanced", "full"):
            check_recipe(parse_recipe(f"{preset}:{part}={name}"))


@pytest.fixture
def sample(tmp_path, monkeypatch):
    """A copy of a folder that an earlier version wrote. Those are never to be written again."""
    monkeypatch.chdir(shutil.copytree(SAMPLES / "results", tmp_path / "results"))
    monkeypatch.syspath_prepend(tmp_path / "results")
    yield Path
    sys.modules.pop("own_parts", None)


def files_of(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.name not in (".lock", "report.html")}


@pytest.mark.parametrize(
    ("name", "world"),
    [
        ("format-1", ["greensboro", "autumn", "2009-09-25", "hourly"]),
        ("format-2", ["denver", "autumn", "2009-09-25", "issued"]),
    ],
)
def test_a_finished_folder_opens_reports_and_takes_its_command_again(
    name, world, sample, made_up_games, monkeypatch
):
    monkeypatch.setitem(REVISIONS, "retail=fixed", 99)
    before = files_of(sample(name))
    results = compare(*PRESETS_COMPARED, **AS_PLAYED, out=name)
    assert (made_up_games.played, files_of(sample(name))) == ([], before)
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


def test_a_tournament_of_format_3_opens_with_all_of_its_records(sample, made_up_games):
    before = files_of(sample("format-3"))
    brokers = "a@baseline:wholesale=paper", "b@baseline:retail=fixed(margin=0.3)"
    results = tournament(*brokers, **AS_PLAYED, out="format-3")
    assert (made_up_games.played, files_of(sample("format-3"))) == ([], before)
    assert results.standings["score"].to_dict() == pytest.approx({"b": 1, "a": -1})
    assert [kind for kind in KINDS if results.records(kind).empty] == ["capacity"]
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
def test_no_game_is_added_by_a_broker_that_has_changed(seeds, sample, made_up_games):
    if seeds == [1]:
        sample("format-1/games/seed1-ba/result.json").unlink()
    before = files_of(sample("format-1"))
    with pytest.raises(ValueError, match=r"has changed since wavetac 0\.1\.0 .*wholesale=random"):
        compare(*PRESETS_COMPARED, **AS_PLAYED | {"seeds": seeds}, out="format-1")
    assert (made_up_games.played, files_of(sample("format-1"))) == ([], before)


def test_another_world_is_not_added_to_the_first(sample, made_up_games):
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
    assert json.loads((folder / "manifest.json").read_text())["format_version"] == 1


def test_every_revision_is_of_something_that_a_broker_can_have():
    brokers = [f"{part}={name}" for part, names in BUILT_IN.items() for name in names]
    assert set(REVISIONS) <= set(revisions_of(entrants([*PRESETS, *brokers])))
