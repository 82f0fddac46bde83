import numba
import numpy as np
import pytest

from agent.simulator import rivals
from agent.simulator.auction import MARKET
from agent.simulator.cpu import play_matches
from agent.simulator.episodes import Temperatures, draw_episodes
from agent.simulator.market import line_up
from agent.simulator.rivals import SCRIPTED, Turn
from agent.simulator.settings import KEYS, settings_of
from agent.training.markets import draw_markets, ranges_of
from agent.training.start import untrained
from bridge.server_changes import setting_types
from bridge.weather.worlds import world_of
from strategies import fake_load, fake_prices, fake_view
from strategies.wholesale.learned.memory import SLOT, TRENDS
from strategies.wholesale.learned.network import DECISION
from strategies.wholesale.learned.weights import SHIPPED, read_weights
from strategies.wholesale.paper import PaperEscalation
from strategies.wholesale.random_escalation import RandomEscalation

RANDOM, PAPER, LADDER = (SCRIPTED[name] for name in ("random", "paper", "ladder"))
NETWORKS = np.concatenate([read_weights(SHIPPED).network(), untrained(1, 100.0).network()])


def played(seats, seeds=(401, 402), changes=None, count=96, threads=1):
    temperatures = Temperatures.of([(seed, world_of(seed)) for seed in seeds], 7)
    settings, random = settings_of(changes or {}).repeat(count), np.random.default_rng(0)
    episodes = draw_episodes(temperatures, settings, np.full(count, len(seats)), random)
    matches = line_up(seats, count)
    play_matches(episodes, NETWORKS.view(np.recarray), matches, threads)
    return matches


def costs(matches):
    seats = slice(matches.brokers[0])
    return -(matches.wholesale + matches.balancing).sum(0)[seats] / matches.energy_mwh.sum(0)[seats]


def first_price(matches):
    return matches.cleared_money[:, -1].sum() / matches.cleared_mwh[:, -1].sum()


def test_seven_brokers_play_a_heat_wave_alike_on_any_number_of_threads():
    seats = 0, 1, LADDER, RANDOM, PAPER, 0, LADDER
    one, three = (played(seats, [12], count=13, threads=threads) for threads in (1, 3))
    assert one.tobytes() == three.tobytes()
    assert np.isfinite(costs(one)).all()
    assert first_price(one) > 250


def test_the_shipped_bidder_is_cheaper_than_its_untrained_start_and_its_rivals():
    for rival in (LADDER, RANDOM, PAPER):
        trained, start = (costs(played([seat, rival], range(401, 413))) for seat in (0, 1))
        assert trained[0] < min(start[0], trained[1])


@pytest.mark.parametrize(
    ("key", "value", "factor"),
    [
        ("genco.cpGenco.coefficients", "8.264e-5, 0.00364, 28", 2.0),
        ("auctioneer.auctionService.defaultMargin", "0.5", 1.5 / 1.2),
    ],
)
def test_a_setting_moves_prices_as_it_would_on_the_server(key, value, factor):
    before, after = (played([RANDOM] * 2, changes=changes) for changes in ({}, {key: value}))
    assert first_price(after) / first_price(before) == pytest.approx(factor, rel=0.07)


def test_training_varies_only_what_the_user_left_open_and_within_the_ranges_that_it_states():
    changes = {"genco.misoBuyer.coolCoef": "900"}
    settings, ranges = draw_markets(changes, 2000, np.random.default_rng(0)), ranges_of(changes)
    assert set(settings.cooling_slope) == {900} == set(ranges["cooling_slope"])
    assert set(settings.has_big_buyer) == {0, 1}
    for name, (least, most) in ranges.items():
        drawn = settings[name][settings.has_big_buyer == 1 if name == "demand_scale" else ...]
        assert (drawn.min(), drawn.max()) == pytest.approx((least, most), rel=0.15), name


@pytest.mark.parametrize("seat", [2, -9, rivals.LEARNER])
def test_an_unknown_seat_is_refused(seat):
    with pytest.raises(ValueError, match=f"seat code {seat} is neither"):
        played([0, seat], count=1)


@pytest.mark.server
def test_every_key_is_one_of_the_servers():
    assert set(KEYS) - set(setting_types()) == set()


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("genco.misoBuyer.coolCof", "1", "did you mean genco.misoBuyer.coolCoef"),
        ("tariffmarket.tariffMarketService.revocationFee", "1", "not a setting of the simulator"),
        ("genco.cpGenco.coefficients", "1,2", "takes 3 numbers"),
        ("genco.buyer.mwh", "nan", "takes a number"),
        ("genco.cpGenco.priceInterval", "0", "takes a number from 0.5 to 10000, not 0"),
    ],
)
def test_a_bad_setting_is_refused(key, value, message):
    with pytest.raises(ValueError, match=message):
        settings_of({key: value})


@numba.njit
def scripted_limits(bidder, need_mwh, key):
    """By lead less one, of a bidder whose orders are never filled."""
    slot, decision = np.zeros(1, SLOT), np.zeros(1, DECISION)
    limits = np.zeros(24)
    for lead in range(24, 0, -1):
        slot[0].lead, slot[0].load_mwh, slot[0].forecast_per_mwh = lead, need_mwh, 40.0
        turn = Turn(slot[0], np.zeros(1, TRENDS)[0], decision[0], 0.0, 24 * key + lead, key)
        rivals.bid_by_script(bidder, turn)
        limits[lead - 1] = decision[0].limits_per_mwh[0]
    return limits


@pytest.mark.parametrize("need_mwh", [20.0, -5.0])
def test_the_scripted_bidders_set_the_limits_of_the_real_ones(need_mwh):
    news = fake_prices(), fake_load(need_mwh)
    paper = [order.limit_per_mwh for order in PaperEscalation().orders(fake_view(), *news)]
    assert scripted_limits(PAPER, need_mwh, 0) == pytest.approx(paper)

    bidder, random = RandomEscalation(), np.random.default_rng(0)
    views = (fake_view(timeslot, random=random) for timeslot in range(360, 660))
    real = [[o.limit_per_mwh or MARKET for o in bidder.orders(view, *news)] for view in views]
    scripted = [scripted_limits(RANDOM, need_mwh, key) for key in range(300)]
    assert np.mean(scripted, axis=0) == pytest.approx(np.mean(real[24:], axis=0), abs=2.5)
