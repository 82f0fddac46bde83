"""Real games, and real signals: however they are run, the same seeds give the same profit log."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil
import pytest

from agent.arena.experiment import read_results
from agent.workbench.reproduction import reproduce
from bridge.boot import boot_record
from bridge.weather import default_weather

pytestmark = pytest.mark.server

WAVETAC = [sys.executable, "-P", "-m", "wavetac"]
SHORT = ["--seeds", "1", "--timeslots", "12"]
COMPARE = ["compare", "baseline:wholesale=paper", "baseline", *SHORT]
PATIENCE_SECONDS = 300


@pytest.fixture
def start():
    """Starts processes that end with the test."""
    with ExitStack() as stack:

        def start(*command, **options):
            options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
            process = subprocess.Popen(list(map(str, command)), text=True, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def run(*arguments, cwd=None):
    command = [*WAVETAC, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, timeout=PATIENCE_SECONDS
    )


def profit_log(*flags, out):
    finished = run(*COMPARE, *flags, "--out", out)
    assert finished.returncode == 0, finished.stderr
    return (out / "profits.csv").read_text()


def wait_until(condition, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def children(process):
    return psutil.Process(process.pid).children(recursive=True)


def assert_all_end(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    assert len(processes) >= 5  # the server, and two brokers with their agents
    wait_until(lambda: not any(map(alive, processes)), seconds=15)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return profit_log("--jobs", 1, out=tmp_path_factory.mktemp("undisturbed"))


def test_two_jobs_give_the_same_balances(undisturbed, tmp_path):
    assert profit_log("--jobs", 2, out=tmp_path) == undisturbed
    results = read_results(tmp_path)
    assert results.flagged == ()
    assert results.difference().mean != 0
    assert len(results.records("slots")) == 4 * 12


def test_a_broker_against_itself_shows_no_difference(tmp_path):
    finished = run("compare", "baseline", "baseline", *SHORT, "--out", tmp_path)
    assert finished.stdout.startswith("No difference")
    results = read_results(tmp_path)
    assert results.difference().mean == 0
    assert results.profits["profit"].nunique() == 2  # though the seats do differ


def test_killed_runs_leave_no_process_and_resume_to_the_same_log(undisturbed, start, tmp_path):
    under_way = tmp_path / "games/seed1-ba/seat2/slots.csv"

    def stop_in_second_game(stop):
        under_way.unlink(missing_ok=True)
        wavetac = start(*WAVETAC, *COMPARE, "--jobs", 1, "--out", tmp_path)
        wait_until(lambda: under_way.exists() or wavetac.poll() is not None)
        processes = children(wavetac)
        stop(wavetac, processes)
        assert_all_end(processes)
        out, err = wavetac.communicate(timeout=15)
        assert (wavetac.returncode != 0, out) == (True, "")
        assert "Traceback" not in err
        log = (tmp_path / "profits.csv").read_text()
        assert log.splitlines() == undisturbed.splitlines()[:3]
        return err.splitlines()[-1]

    def kill_server(_, processes):
        next(p for p in processes if "org.wavetac.server.ServerMain" in p.cmdline()).kill()

    resume = f"; to resume, run the same command with --out {tmp_path}"
    stop_in_second_game(lambda wavetac, _: wavetac.kill())
    line = stop_in_second_game(kill_server)
    assert line.startswith("wavetac: game seed1-ba failed: the server was killed")
    assert line.endswith(resume)
    line = stop_in_second_game(lambda wavetac, _: wavetac.send_signal(signal.SIGINT))
    assert line == f"wavetac: interrupted{resume}"
    assert profit_log(out=tmp_path) == undisturbed


def test_a_cluster_that_loses_a_worker_gives_the_same_balances(undisturbed, start, tmp_path):
    pytest.importorskip("distributed")
    address_file, out = tmp_path / "scheduler.json", tmp_path / "out"

    def dask(program, *flags):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *loopback, *flags]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return start(*command, "--scheduler-file", address_file, **quiet)

    dask("scheduler", "--port", 0)
    lost, _ = (
        dask("worker", "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path / name)
        for name in ("lost", "kept")
    )
    wait_until(lambda: address_file.exists() and address_file.read_text().endswith("}"))
    flags = ["--scheduler", json.loads(address_file.read_text())["address"], "--out", out]
    wavetac = start(*WAVETAC, *COMPARE, *flags, "--boot-data", boot_record(1, default_weather()))
    wait_until(lambda: list(tmp_path.glob("lost/*/*/*/game/seat2/slots.csv")) or wavetac.poll())
    assert children(wavetac) == []
    processes = children(lost)
    lost.kill()
    assert_all_end(processes)
    _, err = wavetac.communicate(timeout=PATIENCE_SECONDS)
    assert wavetac.returncode == 0, err
    assert (out / "profits.csv").read_text() == undisturbed
    assert len(read_results(out).records("slots")) == 4 * 12


def test_a_strategy_that_raises_never_passes_as_clean(tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Broken:\n    def orders(self, *_):\n        raise KeyError(6 * 7)\n"
    )
    finished = run("play", "baseline:wholesale=mine:Broken", "--timeslots", 4, cwd=tmp_path)
    assert "Not clean" in finished.stdout
    assert "4 fallback slots" in finished.stdout
    assert (finished.stdout + finished.stderr).count("KeyError: 42") == 1


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        finished = run("play", "baseline", "--jms-port", port, "--out", tmp_path)
    assert finished.returncode == 1
    assert str(port) in finished.stderr.splitlines()[-1]


PART = """
from wavetac import Rate, Tariff

class Flat:
    def __init__(self, price):
        self.price = price

    def moves(self, view, prices, load):
        return [] if view.own_tariffs else [Tariff("CONSUMPTION", [Rate(self.price)])]
"""
ON_DASK = """
import wavetac
from distributed import LocalCluster

if __name__ == "__main__":
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as dask:
        mine = wavetac.Broker("baseline", retail=Flat(120), label="a")
        brokers = mine, "b@baseline:retail=./strategies.py:Flat(price=150)", "baseline"
        options = {"sizes": [3], "seeds": [1], "timeslots": 8, "out": "on-dask"}
        wavetac.tournament(*brokers, **options, scheduler=dask.scheduler_address)
"""


def test_a_killed_tournament_resumes_to_the_standings_that_objects_give_on_dask(start, tmp_path):
    pytest.importorskip("distributed")
    (tmp_path / "strategies.py").write_text(PART)
    flat = "baseline:retail=./strategies.py:Flat(price={})"
    command = ["tournament", "a@" + flat.format(120), "b@" + flat.format(150), "baseline"]
    command += ["--sizes", 3, "--seeds", 1, "--timeslots", 8, "--out", "here"]
    wavetac = start(*WAVETAC, *command, "--jobs", 1, cwd=tmp_path)
    wait_until(lambda: list(tmp_path.glob("here/games/*/result.json")) or wavetac.poll())
    wait_until(lambda: list(tmp_path.glob("here/games/*/unfinished.txt")) or wavetac.poll())
    wavetac.kill()
    wavetac.wait()
    assert "Playing 3 games into here; 1 already played" in run(*command, cwd=tmp_path).stderr
    subprocess.run([sys.executable, "-P", "-c", PART + ON_DASK], cwd=tmp_path, check=True)
    here, on_dask = (read_results(tmp_path / name) for name in ("here", "on-dask"))
    assert here.flagged == on_dask.flagged == ()
    assert here.standings["score"].nunique() == 3
    assert here.standings.equals(on_dask.standings)


def test_the_papers_game_is_played_by_the_rules_of_2014(tmp_path):
    found = reproduce(seeds=[1], timeslots=50, out=tmp_path)
    results = found.results
    assert not results.flagged
    assert results.records("trades").groupby(["game", "timeslot"])["mwh"].sum().max() < 200
    assert results.profits["distribution"].max() < 0
    slots = results.records("slots").query("label == 'paper'")
    assert (slots["position_mwh"] - slots["load_forecast_mwh"]).abs().median() < 0.01
    assert found.rmse == pytest.approx(
        ((slots["price"] - slots["price_forecast"]) ** 2).mean() ** 0.5
    )
    assert found.smape_mean < 15
