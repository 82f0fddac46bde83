import shutil
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from agent.arena.experiment import GameError, compare, play, read_results
from agent.arena.runners.local import default_jobs
from bridge.errors import BridgeError

PAPER = "baseline:wholesale=paper"


@pytest.fixture
def run(tmp_path, fake_games):
    def run(a=PAPER, b="baseline", out="out", **options):
        options = {"seeds": (1, 2), "timeslots": 30, "jobs": 1} | options
        return compare(a, b, out=tmp_path / out, **options)

    return run


def names(specs):
    return [spec.name for spec in specs]


def failing(*games):
    def during(spec, _):
        if spec.name in games:
            raise BridgeError("the server stopped")

    return during


def test_pairing_removes_the_worth_of_the_first_seat(run):
    results = run()
    assert results.difference().by_seed.to_dict() == {1: 1100, 2: 1200}
    assert list(results.difference("supply_cost_per_mwh").by_seed) == pytest.approx([-1.1, -1.2])
    slots = read_results(results.folder).records("slots")
    assert slots.groupby("label").size().to_dict() == {PAPER: 120, "baseline": 120}
    assert set(slots.query("game == 'seed2-ba' and seat == 2")["label"]) == {PAPER}


def test_a_broker_against_itself_is_told_apart_by_seating(run):
    results = run("baseline", "baseline")
    assert results.labels == ("baseline", "baseline #2")
    assert list(results.difference().by_seed) == [0, 0]


def test_the_profit_log_does_not_depend_on_the_order_of_finishing(run, fake_games, tmp_path):
    in_order = run(out="in-order", seeds=(2, 10))
    last_is_logged = threading.Event()

    def first_ends_last(spec, _):
        assert spec.name != "seed2-ab" or last_is_logged.wait(20)

    def watch(progress):
        if len(progress.finished) == 3:
            assert "seed10-ba" in (tmp_path / "out" / "profits.csv").read_text()
            last_is_logged.set()

    fake_games.during = first_ends_last
    shuffled = run(seeds=(2, 10), jobs=2, progress=watch)
    assert names(shuffled.games) == ["seed2-ab", "seed2-ba", "seed10-ab", "seed10-ba"]
    logs = {(results.folder / "profits.csv").read_bytes() for results in (in_order, shuffled)}
    assert len(logs) == 1


def test_resuming_plays_only_what_is_missing_and_a_failed_game_last(run, fake_games):
    fake_games.during = failing("seed1-ba")
    with pytest.raises(GameError, match="game seed1-ba failed: the server stopped"):
        run()
    assert names(fake_games.played) == ["seed1-ab", "seed1-ba"]
    fake_games.during, fake_games.played = failing(), []
    assert len(run().games) == 4
    assert len(run().games) == 4
    assert names(fake_games.played) == ["seed2-ab", "seed2-ba", "seed1-ba"]


def test_more_seeds_extend_an_experiment(run, fake_games):
    run(seeds=[1])
    assert run(seeds=[1, 2]).manifest.settings.seeds == (1, 2)
    assert len(fake_games.played) == 4


def test_keep_going_plays_the_rest_and_still_fails(run, fake_games, tmp_path):
    fake_games.during = failing("seed1-ab")
    with pytest.raises(GameError, match="1 game of 4 did not finish"):
        run(keep_going=True)
    assert len(read_results(tmp_path / "out").games) == 3


def test_a_failure_aborts_the_games_beside_it(run, fake_games, tmp_path):
    def during(spec, progress):
        failing("seed2-ab")(spec, progress)
        for _ in range(2000):
            progress(1)
            time.sleep(0.01)

    fake_games.during = during
    with pytest.raises(GameError):
        run(jobs=2)
    assert read_results(tmp_path / "out").games == ()
    assert sorted(names(fake_games.played)) == ["seed1-ab", "seed2-ab"]  # no boot record in common


@pytest.mark.parametrize("failures", [(), ("seed1-ba",)])
def test_a_game_that_met_a_full_disk_is_not_kept(failures, run, fake_games, monkeypatch, tmp_path):
    def fill_disk(spec, progress):
        if spec.name == "seed1-ba":
            monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
        failing(*failures)(spec, progress)

    fake_games.during = fill_disk
    with pytest.raises(OSError, match="is full: free some space"):
        run(keep_going=True)
    assert names(read_results(tmp_path / "out").games) == ["seed1-ab"]


def test_games_of_an_edited_strategy_do_not_join_the_old_ones(run, tmp_path, monkeypatch):
    source = tmp_path / "edited_strategy.py"
    source.write_text("class Mine:\n    def orders(self): ...\n")
    monkeypatch.syspath_prepend(tmp_path)
    run("baseline:wholesale=edited_strategy:Mine")
    source.write_text(source.read_text() + "MARGIN = 2\n")
    with pytest.raises(ValueError, match="contents of module edited_strategy have changed"):
        run("baseline:wholesale=edited_strategy:Mine")
    del sys.modules["edited_strategy"]


def test_games_of_a_rebuilt_rival_do_not_join_the_old_ones(run, tmp_path):
    jar = tmp_path / "rival.jar"
    jar.write_text("first build")
    run(rivals=[f"java -Xmx1g -jar {jar}"])
    jar.write_text("second build")
    with pytest.raises(ValueError, match=r"contents of the rival's rival\.jar have changed"):
        run(rivals=[f"java -Xmx1g -jar {jar}"])


@pytest.mark.parametrize(
    ("command", "changed"),
    [
        ("team/go.sh", "team/go.sh"),
        ("sh team/go.sh --fast", "team/go.sh"),
        ("sh -c 'cd team && ./go.sh {args}'", "team/go.sh"),
        ("team/go.sh", "team/target/broker.jar"),
        ("java -cp 'team/classes:team/target/*' Main", "team/target/broker.jar"),
        ("java -cp 'team/classes:team/target/*' Main", "team/classes/Main.class"),
        ("java -jar team/target/broker.jar", "team/target/broker.properties"),
    ],
)
def test_games_of_another_build_do_not_join_the_old_ones(
    command, changed, run, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name in ("target/broker.jar", "target/broker.properties", "classes/Main.class", "log"):
        Path("team", name).parent.mkdir(parents=True, exist_ok=True)
        Path("team", name).touch()
    Path("team/go.sh").write_text('#!/bin/sh\njava -jar "$HERE/target/broker.jar" "$@"\n')
    Path("team/go.sh").chmod(0o755)
    broker = f"run:{command} --log team/log"
    run(broker, seeds=[1], timeslots=2)
    Path("team/log").write_text("what it writes is no part of its build")
    run(broker, seeds=[1], timeslots=2)
    with Path(changed).open("a") as file:
        file.write("# second build")
    with pytest.raises(ValueError, match=r"contents of broker 1's .* have changed"):
        run(broker, timeslots=2)


def test_a_folder_of_format_3_goes_on_naming_an_outside_broker_in_full(run, tmp_path):
    (script := tmp_path / "go.sh").touch(0o755)
    name, manifest = f"run:{script}", tmp_path / "out/manifest.json"
    results = run(name, seeds=[1], timeslots=2)
    assert results.difference(a=name).mean == results.difference(a="go.sh").mean
    for path in (manifest, *tmp_path.glob("out/games/*/result.json")):
        text = path.read_text().replace('"go.sh"', f'"{name}"')
        path.write_text(text.replace('"format_version": 5', '"format_version": 3'))
    profits = run(name, timeslots=2).profits
    assert set(profits["broker"]) == set(profits["label"]) == {name, "baseline"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_folder_resumes_once_an_editor_has_saved_its_json(encoding, run, tmp_path):
    run("é@full", seeds=[1], timeslots=2)
    for path in tmp_path.rglob("*.json"):
        path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert list(run("é@full", timeslots=2).profits["broker"]).count("é") == 4


def test_one_game_gives_no_difference(fake_games, tmp_path):
    with pytest.raises(ValueError, match="not a comparison"):
        play(PAPER, "baseline", timeslots=2, out=tmp_path).difference()


@pytest.mark.parametrize(
    ("gigabytes", "limits", "jobs"),
    [
        (64, {}, 8),
        (5, {}, 2),
        (1, {}, 1),
        (64, {"cpu.max": "300000 100000", "memory.max": "max"}, 3),
        (64, {"cpu.max": "max 100000", "memory.max": "9000000000"}, 4),
    ],
)
def test_default_jobs_fit_eight_cores_and_the_memory(
    gigabytes, limits, jobs, monkeypatch, tmp_path
):
    for name, limit in limits.items():
        (tmp_path / name).write_text(limit)
    monkeypatch.setattr("agent.arena.runners.local._CGROUP", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=gigabytes * 1e9))
    assert default_jobs(brokers=2) == jobs
