"""The Gymnasium environments, on the real server."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import wavetac
from bridge.errors import BridgeError
from strategies.market_rules import RULES
from tests.bridge.processes import eventually, processes_in

pytestmark = pytest.mark.cold
gymnasium = pytest.importorskip("gymnasium")
WHOLESALE, RETAIL = "wavetac/Wholesale-v0", "wavetac/Retail-v0"


def episode(env, action, seed):
    env.reset(seed=seed)
    rewards, ended = [], False
    while not ended:
        _, reward, ended, _, info = env.step(action)
        rewards.append(reward)
    return rewards, info


def games_processes():
    return [
        child
        for child in psutil.Process().children(True)
        if "wavetac-" in child.cwd() + str(child.cmdline())
    ]


@pytest.mark.server
@pytest.mark.parametrize("name", [WHOLESALE, RETAIL])
def test_gymnasiums_checker_passes_and_close_leaves_nothing(name):
    from gymnasium.utils.env_checker import check_env

    with gymnasium.make(name, timeslots=12, seeds=[1], opponents=()) as env:
        check_env(env.unwrapped, skip_render_check=True)
        processes = games_processes()
        assert len(processes) == 2
        folder = processes[0].cwd()
    assert (games_processes(), processes_in(folder)) == ([], [])


@pytest.mark.server
def test_an_episode_in_kept_processes_is_the_game_that_play_gives(tmp_path):
    from agent.workbench.rl.wholesale import Bidder

    bidder = Bidder()
    bidder.action = np.zeros(48)
    broker = wavetac.Broker("full", wholesale=bidder)
    played = wavetac.play(broker, "baseline", seed=1, timeslots=30, out=tmp_path)
    with gymnasium.make(WHOLESALE, timeslots=30, preset="full", opponents=["baseline"]) as env:
        with ThreadPoolExecutor(1) as thread:  # its processes must outlive it
            thread.submit(env.reset, seed=2).result()
        env.step(env.action_space.sample())
        kept = {process.pid for process in games_processes()}
        for _ in range(2):  # after an episode that was cut short, and after one that ended
            rewards, info = episode(env, np.zeros(48), 1)
            assert (len(rewards), info["flags"], info["view"].timeslot) == (30, (), 389)
            assert list(info["profits"]) == list(played.profits["profit"])
            assert sum(rewards) == pytest.approx(info["profit"], abs=0.01)
        assert {process.pid for process in games_processes()} == kept
        with pytest.raises(gymnasium.error.ResetNeeded):
            env.step(np.zeros(48))


ONLY_ONCE = """
from wavetac import Order

timeslots = []

class Mine:
    def orders(self, view, prices, load):
        timeslots.append(view.timeslot)
        if timeslots.count(view.timeslot) == 1:
            yield Order(view.open_timeslots[0], 50, None)
"""


@pytest.mark.server
def test_an_opponents_own_module_remembers_no_earlier_episode(tmp_path):
    (tmp_path / "once.py").write_text(ONLY_ONCE)
    opponent = f"baseline:wholesale={tmp_path / 'once.py'}:Mine"
    with gymnasium.make(WHOLESALE, timeslots=4, opponents=[opponent]) as env:
        first = episode(env, np.zeros(48), 1)[1]
        env.reset(seed=1)  # this one is cut short
        again = episode(env, np.zeros(48), 1)[1]
    assert (list(again["profits"]), again["flags"]) == (list(first["profits"]), ())


@pytest.mark.server
def test_retail_actions_become_tariffs_and_a_crash_costs_one_episode():
    with gymnasium.make(RETAIL, timeslots=20, opponents=(), slots_per_step=6) as env:
        env.reset(seed=1)
        games_processes()[0].kill()
        with pytest.raises(BridgeError, match="the server was killed"):
            env.step(np.zeros(4))
        assert games_processes() == []
        rewards, info = episode(env, np.array([-0.5, 1, 0, 1]), 1)
    assert (len(rewards), info["flags"]) == (4, ())
    assert sum(rewards) == pytest.approx(info["profit"], abs=0.01)
    homes, producers = (tariff.terms for tariff in info["view"].own_tariffs)
    assert list(homes.prices_by_hour_of_week()[[16, 17, 20, 21]]) == pytest.approx(
        [120, 180, 180, 120]
    )
    assert (producers.rates[0].price_per_mwh, len(producers.supersedes)) == (pytest.approx(40), 1)


@pytest.mark.server
def test_the_view_can_be_left_out_of_info():
    with gymnasium.make(WHOLESALE, timeslots=2, opponents=(), view_in_info=False) as env:
        assert env.reset(seed=1)[1] == {"game_seed": 1}
        assert env.step(np.zeros(48))[4] == {}


@pytest.mark.server
def test_vectors_run_in_processes_that_die_with_their_owner():
    script = """
import gymnasium, wavetac
envs = gymnasium.make_vec("wavetac/Retail-v0", 2, "async", timeslots=2, opponents=(), seeds=[1])
envs.reset(seed=[1, 2])
steps = [envs.step(envs.action_space.sample()) for _ in range(3)]
ended, views = [step[2].all().item() for step in steps], steps[2][4]["view"]
print(ended, [view.timeslot for view in views], flush=True)
input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as owner:
        try:
            assert owner.stdout.readline() == "[False, True, False] [360, 360]\n"
            folders = {process.cwd() for process in games_processes() if process.name() == "java"}
        finally:
            owner.kill()
    assert len(folders) == 4
    eventually(lambda: not any(map(processes_in, folders)), seconds=30)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timeslots": 0}, "--timeslots is `timeslots`"),
        ({"opponents": ["nobody"]}, "unknown broker 'nobody'"),
        ({"preset": "run:sh"}, "preset must be one of our brokers"),
        ({"slots_per_step": 0}, "slots_per_step is a whole number"),
    ],
)
def test_a_mistake_is_named_when_the_environment_is_made(options, message):
    with pytest.raises(ValueError, match=message):
        gymnasium.make(RETAIL, **options)


def assessed_every(hours):
    return {"server_settings": {RULES["assessment_hours"].key: hours}}


@pytest.mark.parametrize("name", [WHOLESALE, RETAIL])
@pytest.mark.parametrize(
    ("options", "timeslots", "remarked"),
    [
        ({}, 169, False),
        (assessed_every(100), 101, False),
        ({"timeslots": 168}, 168, True),
        ({"timeslots": 200}, 200, False),
    ],
)
def test_an_episode_includes_an_assessment_or_gets_a_remark(
    name, options, timeslots, remarked, capsys
):
    with gymnasium.make(name, **options) as env:
        assert env.unwrapped._settings.timeslots == timeslots
    assert ("No capacity fees are charged" in capsys.readouterr().err) == remarked
