"""Several brokers in the same games, on a server with none of our classes in it."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import wavetac
from agent.arena.analysis.verdict import verdict
from bridge.errors import BridgeError
from bridge.toolchain import find_jdk
from tests.agent.arena.join.servers import final_balance, free_url, join, stock_server
from tests.bridge.processes import eventually, processes_in

pytestmark = pytest.mark.server
ROOT = Path(__file__).parents[4]
A, B = "a@baseline:wholesale=paper", "b@baseline"


def serve(folder, url, brokers, game_id, timeslots=4):
    """One game to its end. Gives each name's final balance."""
    with stock_server(folder / game_id, url, brokers, timeslots, "--game-id", game_id) as server:
        balances = {name: final_balance(server, name) for name in brokers.split(",")}
        eventually(lambda: server.exit_code is not None)
    return balances


def table(folder):
    rows = pd.read_csv(folder / "profits.csv")
    return {
        game: dict(zip(its.login, its.profit, strict=True))
        for game, its in rows.groupby("server_game")
    }


def test_three_games_and_a_killed_one_give_one_table_of_the_servers_balances(tmp_path):
    url, out, balances = free_url(), tmp_path / "out", {}
    with ThreadPoolExecutor(1) as thread:
        joining = thread.submit(join, A, B, jms_url=url, games=3, min_timeslots=4, wait=90, out=out)
        balances["first"] = serve(tmp_path, url, "a,b", "first")
        with stock_server(tmp_path / "killed", url, "a,b", 999, "--game-id", "killed"):
            slots = out / "games/game2/seat2/slots.csv"
            eventually(lambda: slots.exists() and len(slots.read_text().splitlines()) > 2)
        balances |= {name: serve(tmp_path, url, "a,b", name) for name in ("third", "fourth")}
        results = joining.result()
    assert table(out) == balances
    assert [(game.name, game.server_game.name) for game in results.void] == [("game2", "killed")]
    assert results.difference().seeds == 3
    # The server's list stood still, so the brokers exchanged their names.
    assert sorted(results.sat_before("a", "b")) == [False, True, True]
    assert len({game.started for game in results.games}) == 4
    assert set(results.records("accounts", "game1")["label"]) == {"a", "b"}
    assert {"a", "b", "default broker"} == set(results.records("tariffs", "game1")["label"])
    assert processes_in(out) == []


def test_two_runs_pool_to_one_table_though_one_began_with_a_failed_login(tmp_path):
    url, folders = free_url(), [tmp_path / "a", tmp_path / "b"]
    with pytest.raises(BridgeError, match="no answer from the server"):
        wavetac.join(A, jms_url=url, wait=1, out=folders[0])
    with ThreadPoolExecutor(2) as threads:
        runs = [
            threads.submit(wavetac.join, broker, jms_url=url, games=2, wait=90, out=folder)
            for broker, folder in zip((A, B), folders, strict=True)
        ]
        balances = {name: serve(tmp_path, url, ",".join(name), name) for name in ("ab", "ba")}
        alone = [run.result() for run in runs]
    assert [[game.name for game in each.games] for each in alone] == [["game1", "game2"]] * 2
    assert "The profits of b are unknown: they are private." in verdict(alone[0]).details
    pooled = wavetac.report(*folders, folders[0], out=tmp_path / "pooled")
    assert table(pooled.folder) == balances
    assert list(pooled.sat_before("a", "b")) == [True, False]
    assert pooled.difference().mean == pytest.approx(
        sum(game["a"] - game["b"] for game in balances.values()) / 2
    )
    assert pooled.records("slots").groupby("label").size().to_dict() == {"a": 8, "b": 8}


def test_the_others_play_on_when_a_broker_is_lost(tmp_path):
    url, out = free_url(), tmp_path / "out"

    def say(line):
        if line.startswith("game1: profit"):
            raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as thread, stock_server(tmp_path / "s", url, "a,b", 8) as server:
        joining = thread.submit(join, A, B, jms_url=url, out=out, say=say)
        slots = out / "games/game1/seat1/slots.csv"
        eventually(lambda: slots.exists() and len(slots.read_text().splitlines()) > 1)
        for java in processes_in(slots.parent, "org.wavetac.broker"):
            java.kill()
        with pytest.raises(KeyboardInterrupt):
            joining.result()
        (game,) = wavetac.read_results(out).void
        assert [(seat.broker, seat.profit) for seat in game.seats] == [
            ("b", final_balance(server, "b"))
        ]
    assert game.why_void[0].startswith("a was lost")
    assert verdict(wavetac.read_results(out)).headline.startswith("No result")


def test_the_manuals_recipe_goes_from_an_empty_folder_to_the_verdict(tmp_path):
    page = (ROOT / "docs/outside-brokers.md").read_text().partition("## A server of your own")[2]
    recipe = page.split("```")[1].removeprefix("sh")
    path = os.pathsep.join([str(Path(sys.executable).parent), str(find_jdk().java.parent)])
    changes = {"GAMES": "2", "TIMESLOTS": "4", "URL": free_url()}
    environment = os.environ | changes | {"PATH": path + os.pathsep + os.environ["PATH"]}
    done = subprocess.run(
        ["bash", "-ec", recipe],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "enhanced sat before baseline in 1 of 2 games." in done.stdout
    for game, profits in table(tmp_path / "results").items():
        trace = (tmp_path / f"log/powertac-sim-{game}.trace").read_text()
        balances = dict(re.findall(r'"(\w+)":(\S+)', trace.partition("Final balance")[2]))
        assert profits == {name: float(balances[name]) for name in ("enhanced", "baseline")}
