"""The simulator's pieces against a real game, whose state log has every trader's orders."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numba
import numpy as np
import pytest

import wavetac
from agent.broker.naming.recipes import PRESETS
from agent.broker.tape import Tape
from agent.broker.trader import Trader
from agent.simulator import auction, balancing, forecasts, market, traders
from agent.simulator.auction import BIG_BUYER, BOOK, GENERATOR, MARKET, SMALL_BUYER, TRADERS
from agent.simulator.episodes import EPISODE, Temperatures, add_weather
from agent.simulator.settings import settings_of
from bridge.weather.worlds import world_of
from strategies.wholesale.learned.bidder import Learned
from strategies.wholesale.learned.inputs import INPUTS, Known, make_inputs
from strategies.wholesale.learned.staircase import generator_offer
from strategies.wholesale.learned.weights import SHORT_LIMIT_MWH
from wavetac_numba.records import blank

pytestmark = pytest.mark.server

SEED, FIRST, TIMESLOTS = 12, 360, 49  # Phoenix in summer, where the generator sells out
SEATS = {"default broker": 0, "seat1": 1, "seat2": 2, "seat3": 3}
OWNERS = SEATS | {"lmp": GENERATOR, "miso": BIG_BUYER, "buyer": SMALL_BUYER}
SETTINGS = settings_of({})
ROUNDING_MWH = 3  # the server gets temperatures in tenths of a degree
GREEDY = """
from wavetac import Order

class Greedy:
    '''Bids past the position limit, ties with itself, and sends market orders.'''

    def orders(self, view, prices, load):
        for slot in view.open_timeslots[view.open_timeslots % 6 == 0].tolist():
            yield from (Order(slot, mwh, 300) for mwh in (120, 90, 120))
            yield Order(slot, 5, 290)
            if view.timeslot % 5 == 0:
                yield Order(slot, -30, None)
"""


@dataclass(eq=False)
class Auction:
    orders: list = field(default_factory=list)  # owner, MWh and limit
    fills_mwh: np.ndarray = field(default_factory=lambda: np.zeros(TRADERS))
    price: float = 0.0

    def of(self, owner):
        return np.array([order[1:] for order in self.orders if order[0] == owner]).reshape(-1, 2)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    (folder / "greedy.py").write_text(GREEDY)
    brokers = "enhanced", "baseline", f"baseline:wholesale={folder}/greedy.py:Greedy"
    options = {"seed": SEED, "timeslots": TIMESLOTS, "state_log": True, "tape": "all"}
    return wavetac.play(*brokers, **options, out=folder / "results")


@pytest.fixture(scope="module")
def state_log(results):
    """Each object that the server made or read from a broker: its class, its id and its fields."""
    (log,) = results.folder.glob("games/*/log/powertac-sim-0.state")
    lines = (line.split("::") for line in log.read_text().splitlines())
    made = (line for line in lines if line[2:3] in (["new"], ["-rr"]))
    return [(source.rpartition(".")[2], number, values) for source, number, _, *values in made]


@pytest.fixture(scope="module")
def auctions(state_log):
    """By timeslot of delivery, in the order in which they cleared."""
    owners, open_now, cleared = {}, defaultdict(Auction), defaultdict(list)
    for kind, number, values in state_log:
        if kind in ("Broker", "DefaultBroker", "CpGenco", "MisoBuyer", "Buyer"):
            owners[number] = OWNERS[values[0]]
        elif kind == "Order":
            limit = MARKET if values[3] == "null" else abs(float(values[3]))
            open_now[int(values[1])].orders.append((owners[values[0]], float(values[2]), limit))
        elif kind == "MarketTransaction":
            open_now[int(values[2])].fills_mwh[owners[values[0]]] += float(values[3])
        elif kind == "Orderbook":
            cleared[int(values[0])].append(held := open_now.pop(int(values[0])))
            held.price = 0.0 if values[1] == "null" else float(values[1])
    return cleared


@numba.njit
def clear(books, settings, orders, lead):
    auction.open_book(books[0])
    for owner, mwh, limit in orders:
        auction.post(books[0], settings[0], int(owner), mwh, limit)
    auction.clear(books[0], settings[0], lead)


@numba.njit
def block_mwh(settings, sold_mwh):
    return traders.block_mwh(settings[0], sold_mwh)


@numba.njit
def generator_per_mwh(settings, sold_mwh):
    return traders.generator_per_mwh(settings[0], sold_mwh)


@numba.njit
def balancing_per_mwh(settings, surplus_mwh, lowest, highest):
    return balancing.balancing_per_mwh(settings[0], surplus_mwh, lowest, highest)


@pytest.fixture(scope="module")
def episode():
    """The weather's part of the slots that open in the game's first day."""
    episodes = blank(EPISODE, 1)
    episodes.settings = SETTINGS
    temperatures = Temperatures.of([(SEED, world_of(SEED))], 2)
    add_weather(episodes, temperatures, np.array([0]), np.array([48]))
    return episodes[0]


def test_every_auction_clears_to_the_same_price_and_fills(auctions):
    cut = sold_out = count = 0
    for slot, held in auctions.items():
        book = blank(BOOK, 1)
        for lead, real in zip(range(min(slot - FIRST, 24), 0, -1), held, strict=False):
            clear(book, SETTINGS, np.array(real.orders), lead)
            assert book.price_per_mwh[0] == pytest.approx(real.price, abs=1e-9)
            assert book.fills_mwh[0] == pytest.approx(real.fills_mwh, abs=1e-9)
            count += 1
            cut += book.positions_mwh[0, 3] > 180
            sold_out += real.of(BIG_BUYER)[:, 0].sum() > max(real.fills_mwh[BIG_BUYER], 0) + 1
    assert count >= 24 * (TIMESLOTS - 1)
    assert cut > 5
    assert sold_out > 10


def test_the_generator_offers_the_same_staircase(auctions, episode):
    for hour in range(24):
        mwh, prices = np.abs(auctions[FIRST + 24 + hour][0].of(GENERATOR)).T
        starts_mwh = np.cumsum(mwh) - mwh
        # Two coefficients follow the server's random walks, so they are read from the first blocks.
        settings, basis = SETTINGS.copy(), starts_mwh[starts_mwh < 900]
        low = prices[: len(basis)] - SETTINGS.linear * basis
        settings.quadratic, settings.constant = np.polyfit(basis**2, low, 1)
        assert [generator_per_mwh(settings, s) for s in starts_mwh] == pytest.approx(prices, 0.03)
        assert [block_mwh(settings, s) for s in starts_mwh] == pytest.approx(mwh, 0.03)
        assert (
            starts_mwh[-1] - ROUNDING_MWH
            < episode.capacity_mwh[hour, -1]
            < mwh.sum() + ROUNDING_MWH
        )
    assert episode.capacity_mwh.max() > 1700


def test_the_big_buyer_answers_each_forecast_with_the_same_order(auctions, episode):
    for hour in range(24):
        held = auctions[FIRST + 24 + hour]
        bought_mwh = np.cumsum([0, *(real.fills_mwh[BIG_BUYER] for real in held[:-1])])
        wanted_mwh = bought_mwh + [real.of(BIG_BUYER)[:, 0].sum() for real in held]
        revisions_mwh = np.diff(episode.demand_mwh[hour, ::-1])
        assert np.diff(wanted_mwh) == pytest.approx(revisions_mwh, abs=ROUNDING_MWH)
    assert np.abs(np.diff(episode.demand_mwh)).max() > 30


def test_imbalances_are_settled_alike_unless_storage_steps_in(state_log, auctions):
    charges, same = defaultdict(list), Counter()
    for kind, _, values in state_log:
        if kind == "BalancingTransaction":
            charges[int(values[1])].append([float(values[2]) / 1000, float(values[3])])
    for slot in range(FIRST + 1, FIRST + TIMESLOTS):
        surpluses_mwh, paid = np.array(charges[slot]).T
        prices = [real.price for real in auctions[slot] if real.price]
        price = balancing_per_mwh(SETTINGS, surpluses_mwh.sum(), min(prices), max(prices))
        same[surpluses_mwh.sum() > 0] += np.allclose(paid, price * surpluses_mwh)
    assert same[True] >= 1 <= same[False], same


def test_the_generators_next_price_is_read_from_a_book_with_brokers_asks_in_it(results, auctions):
    errors = []
    for view in Tape.load(next(results.folder.glob("games/*/seat2"))).views():
        for slot, book in view.books.items():
            turn = min(slot - FIRST, 24) - 1 - (slot - view.timeslot)
            if 0 <= turn < len(auctions[slot]) - 1 and len(book.asks) > 6:
                last, coming = auctions[slot][turn : turn + 2]
                if len(coming.of(GENERATOR)) and len(last.of(GENERATOR)):
                    asks = book.asks[book.asks[:, 1] > 0]
                    cleared_mwh, known = last.fills_mwh.clip(0).sum(), last.of(GENERATOR)[0, 1]
                    read = generator_offer(asks, cleared_mwh, known).next_per_mwh
                    errors.append(abs(read / coming.of(GENERATOR)[0, 1] - 1))
    assert len(errors) > 500
    assert np.quantile(errors, 0.98) < 0.01


@numba.njit
def inputs_before(desks, episodes, matches, hour, lead, orders):
    """The first seat's in the simulator. Then the auction is held, with the real orders."""
    desk, episode, book = desks[0], episodes[0], desks[0].book
    if lead == 24:
        market.begin_slot(desk, episode, hour)
    forecasts.brief(desk, episode, 1, hour, lead, 24 * hour + lead, True)
    known = Known(desk.slots[1], desk.trends[24 + lead - 1], desk.habits[1])
    make_inputs(known, desk.decisions[1].inputs)
    auction.open_book(book)
    for owner, mwh, limit in orders:
        auction.post(book, episode.settings, int(owner), mwh, limit)
    auction.clear(book, episode.settings, lead)
    market._book_trades(desk, matches[0], lead)
    market._announce(desk, episode, matches[0], hour, lead, 24 * hour + lead)


def test_the_simulator_gives_the_bidder_the_inputs_of_the_real_game(results, auctions, episode):
    bidder, real, simulated = Learned(), {}, {}
    trader = Trader.of(PRESETS["enhanced"], SEED, "cpu", wholesale=bidder)
    for view, reply in Tape.load(next(results.folder.glob("games/*/seat1"))).turns():
        if reply is not None:
            trader.decide(view)
            real |= {(view.timeslot + n, n): row for n, row in enumerate(bidder.inputs, start=1)}
        trader.train(view)
    desks, episodes, matches = blank(market.DESK, 1), blank(EPISODE, 1), market.line_up([0] * 4, 1)
    episodes[0] = episode
    episodes.brokers, episodes.shortfall_error = 3, 1
    for hour, slot in enumerate(range(FIRST + 24, FIRST + 48)):
        held = auctions[slot]
        # The weather's part of the demand lacks the calendar's, which the first order shows.
        episodes.demand_mwh[0, hour] += held[0].of(BIG_BUYER)[0, 0] - episode.demand_mwh[hour, -1]
        episodes.foreseen_demand_mwh[0, hour] = episodes.demand_mwh[0, hour, -1]
        for lead, each in zip(range(24, 0, -1), held, strict=True):
            inputs_before(desks, episodes, matches, hour, lead, np.array(each.orders))
            simulated[slot, lead] = desks.decisions[0, 1].inputs.copy()
    gaps = np.abs(np.array([real[key] - row for key, row in simulated.items()]))
    by_name = dict(zip(INPUTS, gaps.T, strict=True))
    for name in ("lead", "urgency", "is_opening", "is_last", "markup", "no_price_cap", "crowd"):
        assert by_name[name].max() < 1e-6, name
    for name in ("price_level", "block", "scarcity", "rival_bid", "dump", "demand", "forecast"):
        assert np.median(by_name[name]) < 0.1, name
    # This game's generator has drifted 3% from the curve that the simulator takes for it.
    assert np.median(by_name["rival_ask"]) < 0.2


def test_the_learned_bidder_sells_short_within_its_limit(results, auctions):
    loads_mwh = results.records("slots").query("seat == 1")["load_mwh"]
    lowest_mwh = min(np.cumsum([a.fills_mwh[1] for a in held]).min() for held in auctions.values())
    assert min(loads_mwh.min(), 0) - SHORT_LIMIT_MWH - 5 <= lowest_mwh < -10
    for held in auctions.values():
        for last, real in pairwise(held):
            if real.fills_mwh[1] < 0 and not len(last.of(GENERATOR)):  # it had sold out
                assert sum(a.fills_mwh[1] for a in held[: held.index(real) + 1]) > 0
