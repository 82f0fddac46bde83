"""Made-up games on a real scheduler. Its workers are threads here, so that they play those."""

import json
import threading
import time

import pytest

from agent.arena.experiment import GameError, compare, read_results
from agent.arena.runners.tracker import AbortedError
from bridge.errors import BridgeError
from tests.bridge.processes import eventually

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    loopback |= {"scheduler_kwargs": {"dashboard": False}, "local_directory": tmp_path / "workers"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, processes=False, **loopback
    ) as cluster:
        yield cluster


@pytest.fixture
def run(cluster, fake_games, tmp_path):
    options = {"timeslots": 10, "scheduler": cluster.scheduler_address, "out": tmp_path / "out"}
    return lambda **more: compare("baseline:wholesale=paper", "baseline", **options, **more)


class EndlessGames:
    def __init__(self):
        self.aborted = threading.Semaphore(0)

    def __call__(self, _, progress):
        try:
            for _ in range(3000):
                progress(5)
                time.sleep(0.01)
        except AbortedError:
            self.aborted.release()
            raise


def test_both_workers_play_at_once(run, fake_games):
    both = threading.Barrier(2, timeout=30)
    fake_games.during = lambda *_: both.wait()
    assert run(seeds=[1]).difference().mean == 1100


def test_a_failed_game_sends_its_logs_home(run, fake_games, monkeypatch, tmp_path):
    def fail(spec, folder, _):
        folder.mkdir()
        (folder / "server.log").write_text("why")
        raise BridgeError(f"the server stopped (see {folder / 'server.log'})")

    monkeypatch.setattr("agent.arena.runners.worker.play_game", fail)
    with pytest.raises(GameError, match="2 games of 2 did not finish") as failure:
        run(seeds=[1], keep_going=True)
    logs = list((tmp_path / "out/games").glob("*/server.log"))
    assert [log.read_text() for log in logs] == ["why", "why"]
    assert any(f"(see {log})" in str(failure.value) for log in logs)


def test_workers_abandon_the_games_of_an_interrupted_run(run, fake_games, tmp_path):
    def interrupt(progress):
        if progress.share_done == 0.5:
            raise KeyboardInterrupt

    games = fake_games.during = EndlessGames()
    with pytest.raises(KeyboardInterrupt):
        run(seeds=[1], progress=interrupt)
    assert [games.aborted.acquire(timeout=15) for _ in range(2)] == [True, True]
    assert read_results(tmp_path / "out").games == ()


@pytest.mark.parametrize("stop", [KeyboardInterrupt, GameError])
def test_the_records_of_games_under_way_come_home_when_a_run_stops(stop, run, fake_games, tmp_path):
    def watch(progress):
        if progress.share_done == 0.25:
            raise stop

    fake_games.during = EndlessGames()
    with pytest.raises(stop):
        run(seeds=[1, 2], progress=watch)
    results = read_results(tmp_path / "out")
    assert (results.games, len(results.unfinished), len(fake_games.played)) == ((), 2, 2)
    for game in results.unfinished:
        assert "interrupted" in game.cause
        assert len(results.records("slots", game.name)) == 2 * 10


def test_the_world_reaches_the_workers_and_is_named_at_home(run, fake_games):
    results = run(seeds=[2], place="phoenix", forecasts="hourly", server_settings={"a.b.c": True})
    worlds = [(spec.place, spec.forecasts, spec.server_settings) for spec in fake_games.played]
    assert worlds == [("phoenix", "hourly", {"a.b.c": "true"})] * 2
    assert list(map(str, results.worlds.loc[2])) == ["phoenix", "winter", "2009-12-25", "hourly"]


@pytest.mark.parametrize("closes", [False, True])
def test_a_worker_that_is_drained_loses_no_game(closes, run, cluster, fake_games):
    first = threading.Lock()

    def drain_own_worker(_, progress):
        if first.acquire(blocking=False):
            worker = distributed.get_worker()
            time.sleep(0.5)  # the scheduler hands it more games meanwhile
            options = {"close_workers": closes, "remove": closes}
            worker.loop.add_callback(cluster.scheduler.retire_workers, [worker.address], **options)
            eventually(lambda: worker.status.name != "running")
        for _ in range(20):
            progress(5)
            time.sleep(0.01)

    fake_games.during = drain_own_worker
    assert len(run(seeds=[1, 2, 3]).games) == 6


def test_each_game_comes_home_with_its_workers_versions(run, tmp_path):
    run(seeds=[1])
    manifest = json.loads((tmp_path / "out/manifest.json").read_text())
    workers = [json.loads(path.read_text()) for path in tmp_path.glob("out/games/*/worker.json")]
    assert workers == [manifest["versions"]] * 2
