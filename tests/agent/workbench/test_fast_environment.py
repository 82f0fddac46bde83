"""`wavetac/FastWholesale-v0`, and its policies as wholesale parts."""

import sys
from dataclasses import replace

import numpy as np
import pytest

import wavetac
from agent.broker.naming.objects import name_of
from agent.broker.view.observer import Observer
from strategies import check_moves, fake_load, fake_prices, fake_view
from strategies.wholesale.learned.inputs import FIRST_INPUTS as INPUTS
from strategies.wholesale.learned.weights import SHIPPED, read_weights
from tests.reports import revised_market_reports, setup_of

gymnasium = pytest.importorskip("gymnasium")
FAST = "wavetac/FastWholesale-v0"
COVER = [0, 0.3, -1, 1]  # buys its load at once from the generator, and offers too dearly to sell


def markets(count=8, **arguments):
    return gymnasium.make_vec(FAST, count, **{"seeds": [1]} | arguments)


def steps(envs, count, action=None, seed=0):
    envs.reset(seed=seed)
    envs.action_space.seed(seed)
    fixed = None if action is None else np.tile(action, (envs.num_envs, 1))
    return [envs.step(envs.action_space.sample() if fixed is None else fixed) for _ in range(count)]


def costs(envs, action):
    infos = [info for *_, info in steps(envs, 24 * 25, action) if info]
    return -sum(i["cash"].sum(0) for i in infos) / sum(i["load_mwh"].sum(0) for i in infos)


def test_gymnasiums_checker_passes_with_no_java(monkeypatch):
    from gymnasium.utils.env_checker import check_env

    monkeypatch.setenv("PATH", "")
    check_env(gymnasium.make(FAST, seeds=[1]).unwrapped)


@pytest.mark.parametrize("opponents", ["baseline", ["ladder", "enhanced", "paper", SHIPPED]])
def test_an_episode_is_24_auctions_whose_rewards_sum_to_the_cash(opponents):
    envs = markets(opponents=opponents, seeds=[12])  # a heat wave
    played = steps(envs, 25 * 26, seed=3)
    assert all(observations in envs.observation_space for observations, *_ in played)
    for first in range(0, len(played), 25):
        _, rewards, ended, truncated, infos = zip(*played[first : first + 25], strict=True)
        assert [each.all() for each in ended] == [False] * 23 + [True, False]
        assert not np.any([*truncated, rewards[-1]])
        assert sum(rewards) == pytest.approx(infos[23]["cash"][:, 0])
    assert infos[23]["cash"].shape == (8, 2 if opponents == "baseline" else 5)


def test_savings_are_the_cash_in_other_units():
    cash, savings = (steps(markets(reward=reward), 24) for reward in ("cash", "savings"))
    info = cash[-1][4]
    asks = info["cash"][:, 0] / (sum(step[1] for step in savings) - info["load_mwh"][:, 0])
    price_level = markets().reset(seed=0)[0][:, INPUTS.index("price_level")]
    assert asks == pytest.approx(50 / (1 - price_level), rel=1e-5)


def test_opponents_play_as_they_do_when_the_bidder_is_trained():
    """The markets share an order book, and each must leave nothing in it for the next."""
    from agent.simulator.cpu import play_matches
    from agent.simulator.episodes import Temperatures, draw_episodes
    from agent.simulator.market import line_up
    from agent.simulator.rivals import SCRIPTED
    from agent.simulator.settings import settings_of
    from agent.simulator.stepping import SteppedMarkets
    from bridge.weather.worlds import world_of

    rivals, network = [SCRIPTED["random"], SCRIPTED["ladder"], 0], read_weights(SHIPPED).network()
    temperatures, random = Temperatures.of([(2, world_of(2))], 7), np.random.default_rng(0)
    days = draw_episodes(temperatures, settings_of({}).repeat(5), np.full(5, 4), random)
    days.use_mwh[:, 0] = days.production_mwh[:, 0] = days.loads_mwh[..., 0] = 0
    matches = line_up([SCRIPTED["random"], *rivals], 5)  # idle in the first seat, with no load
    play_matches(days, network, matches, 1)
    stepped, cash = SteppedMarkets(5, rivals, network), 0
    for _ in range(24):
        stepped.begin_slot(lambda: days)
        for _ in range(24):
            stepped.advance(np.zeros((5, 4)))  # with no load, this orders nothing
        cash += stepped.accounts()[0]
    assert cash == pytest.approx((matches.wholesale + matches.balancing)[:, :4])
    assert cash[:, 1:].all()


def test_actions_places_and_settings_move_the_cost_as_they_should():
    usual = costs(markets(64), COVER)[0]
    dearer = {"genco.cpGenco.coefficients": "8.264e-5, 0.00364, 28"}
    assert costs(markets(64, server_settings=dearer), COVER)[0] == pytest.approx(
        2 * usual, rel=0.15
    )
    assert costs(markets(64), [-1, -1, 0, 1])[0] > 1.5 * usual  # all is left to balancing
    hot, mild = (costs(markets(seeds=[12], place=p), COVER)[0] for p in ("phoenix", "denver"))
    assert hot > 2 * mild


def test_a_seed_repeats_a_run_and_one_environment_is_a_vector_of_one():
    envs = markets(1)
    first, other, again = (steps(envs, 24, COVER, seed) for seed in (5, 6, 5))
    assert [step[1] for step in first] == [step[1] for step in again] != [s[1] for s in other]
    env = gymnasium.make(FAST, seeds=[1])
    env.reset(seed=5)
    assert [env.step(COVER)[1] for _ in range(24)] == [step[1][0] for step in first]
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(COVER)
    assert (envs.reset(seed=[7])[0] == envs.reset(seed=[7])[0]).all()


def test_a_list_of_seeds_may_hold_none():
    def second_reset(seed):
        envs = markets(3)
        envs.reset(seed=0)
        return envs.reset(seed=seed)[0].tolist()

    assert second_reset([None] * 3) == second_reset(None) != second_reset([4, None, None])
    assert second_reset([4, None, None]) == second_reset([4, None, None])
    assert second_reset(np.arange(3)) == second_reset([0, 1, 2])


@pytest.mark.parametrize(
    ("seeds", "message"),
    [
        ([1, 2], "a list of 2 and num_envs is 3"),
        ([None] * 4, "a list of 4"),
        ([], "a list of 0"),
        ([1, 2, -3], "from 0, or None, not -3"),
        ([1, 2.5, 3], "not 2.5"),
    ],
)
def test_a_bad_list_of_seeds_is_refused(seeds, message):
    with pytest.raises(ValueError, match=message):
        markets(3).reset(seed=seeds)


@pytest.mark.parametrize("mode", list(gymnasium.vector.AutoresetMode))
def test_autoreset_is_that_of_gymnasiums_own_vectors(mode):
    from gymnasium.utils.env_checker import data_equivalence

    own = markets(1, autoreset_mode=mode)
    theirs = markets(1, vectorization_mode="sync", vector_kwargs={"autoreset_mode": mode})
    count = 24 if mode.name == "DISABLED" else 60
    assert data_equivalence(steps(own, count, COVER), steps(theirs, count, COVER))
    mask = {"reset_mask": np.array([True])}
    assert data_equivalence(own.reset(options=dict(mask)), theirs.reset(options=mask))


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        (np.zeros(4), r"in the shape \(2, 4\), not \(4,\)"),
        ([[0, 0, 0, 0], [0, 0, np.nan, 0]], r"a NaN at \[1, 2\]"),
        ("buy", "not 'buy'"),
        (None, r"not \(\)"),
    ],
)
def test_a_bad_action_is_refused_and_costs_no_step(actions, message):
    envs = markets(2)
    expected = steps(envs, 1, COVER)[0][1]
    envs.reset(seed=0)
    with pytest.raises(ValueError, match=message):
        envs.step(actions)
    assert (envs.step([COVER] * 2)[1] == expected).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"count": 0}, "num_envs is from 1"),
        ({"count": 10**9}, "num_envs is from 1"),
        ({"seeds": "1-500"}, "at most 240 worlds"),
        ({"opponents": []}, "1 to 6 bidders"),
        ({"opponents": ["theirs.jar"]}, "opponents takes random, .* not 'theirs.jar'"),
        ({"opponents": __file__}, "not a trained bidder"),
        ({"place": "paris"}, "unknown place .*denver"),
        ({"reward": "fame"}, "unknown reward .*savings"),
        ({"server_settings": {"genco.buyer.mwh": "x"}}, "takes a number.*\n.*`server_settings`"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        markets(**arguments)


def test_stable_baselines_gets_its_own_kind_of_autoreset():
    pytest.importorskip("stable_baselines3")
    envs = wavetac.make_sb3_env(3, seeds=[1])
    envs.seed(0)
    envs.reset()
    ours, expected = (
        [envs.step(np.tile(COVER, (3, 1))) for _ in range(24)],
        steps(markets(3), 25, COVER),
    )
    observations, _, ended, infos = ours[-1]
    assert sum(step[1] for step in ours) == pytest.approx([i["cash"][0] for i in infos], rel=1e-5)
    assert ended.all()
    assert (observations == expected[24][0]).all()
    assert (infos[2]["terminal_observation"] == expected[23][0][2]).all()


def test_a_policy_is_shown_observations_of_the_environments_space():
    shown = []
    bidder = wavetac.PolicyBidder(lambda seen: shown.append(seen) or np.zeros((24, 4)))
    observer = Observer(setup_of(), np.random.default_rng(0))
    for report in revised_market_reports(30):
        bidder.orders(observer.observe(report, ()), fake_prices(), fake_load())
    environment = gymnasium.make(FAST, seeds=[1]).unwrapped
    assert all(observation in environment.observation_space for observation in shown[-1])
    leads = shown[-1][:, environment.observation_names.index("lead")]
    assert list(8 * leads + 12) == list(range(1, 25))


@pytest.mark.parametrize("batched", [True, False])
def test_an_action_is_a_bid_and_an_ask_that_never_cross(batched):
    def orders(action, position_mwh):
        policy = (lambda seen: [action] * len(seen)) if batched else lambda _: action
        view = replace(fake_view(), positions_mwh=np.full(24, position_mwh))
        bidder = wavetac.PolicyBidder(policy, batched=batched)
        moves = list(bidder.orders(view, fake_prices(40.0), fake_load(20.0)))
        check_moves(view, moves)
        return [
            v for order in moves if order.timeslot == 361 for v in (order.mwh, order.limit_per_mwh)
        ]

    assert orders([0.5, -0.5, 0.1, 0.25], 30.0) == pytest.approx([15, 20, -9, 50])
    assert orders([np.inf, 1, 0, -1], 30.0) == pytest.approx([90, 64, -10, 64.064])
    # No supply has been seen yet, so it must keep its load.
    assert orders([-1, 0, -1, 0], 5.0) == pytest.approx([15, 40])


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (lambda _: np.zeros(4), "give batched=False"),
        (lambda seen: np.full((len(seen), 4), np.nan), "a NaN at"),
        ("ppo.zip", "a policy is a function"),
    ],
)
def test_a_bad_policy_is_refused_at_once(policy, message):
    with pytest.raises(ValueError, match=message):
        wavetac.PolicyBidder(policy)


def test_a_changed_policy_in_a_users_module_is_another_broker(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    names = []
    for limit in ("0.1", "0.1", "0.25"):
        (tmp_path / "my_policy.py").write_text(f"def act(seen): return [[0, {limit}, 0, 0]] * 24")
        bidder = wavetac.PolicyBidder(__import__("my_policy").act)
        names.append(name_of(wavetac.Broker(wholesale=bidder)))
        del sys.modules["my_policy"]
    assert names[0] == names[1] != names[2]


@pytest.mark.server
def test_a_policy_plays_alike_as_an_object_and_from_a_file(tmp_path):
    (file := tmp_path / "mine.py").write_text(
        f"import wavetac\nbidder = wavetac.PolicyBidder(lambda _: {COVER}, batched=False)"
    )
    bidder = wavetac.PolicyBidder(lambda seen: np.tile(COVER, (len(seen), 1)))
    brokers = wavetac.Broker("baseline", wholesale=bidder), f"baseline:wholesale={file}:bidder"
    results = wavetac.compare(*brokers, seeds=[1], timeslots=30, out=tmp_path / "results")
    assert results.flagged == ()
    assert results.difference().mean == pytest.approx(0, abs=1)
    assert (results.means["wholesale"] < 0).all()
    with pytest.raises(ValueError, match="is an object, so it takes no parameters"):
        wavetac.play(f"wholesale={file}:bidder(rate=1)")
