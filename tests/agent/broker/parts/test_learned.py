import io
from dataclasses import replace
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wavetac
from agent.broker.view.observer import Observer
from agent.training.start import WAVELONS, untrained
from strategies import PriceForecast, check_moves, fake_load, fake_prices, fake_view
from strategies.wholesale.ladder import Ladder
from strategies.wholesale.learned.bidder import Learned
from strategies.wholesale.learned.inputs import INPUTS
from strategies.wholesale.learned.ranges import remarks_on
from strategies.wholesale.learned.staircase import coarse_offer, generator_offer
from strategies.wholesale.learned.weights import SHIPPED, SHORT_LIMIT_MWH, read_weights
from strategies.wholesale.paper import PaperEscalation
from tests.reports import revised_market_reports, setup_of

SAMPLE = Path(__file__).parents[3] / "samples/bidder-format-1.npz"
LIMIT = "auctioneer.auctionService.mktPosnLimit"
BELOW_KNEE = [(110, 32.1), (101, 38), (90, 43.9)]
ABOVE_KNEE = [(30, 62), (29, 74.1), (28, 86), (27.5, 98)]


def turns(bidder, load_mwh=20.0, position_mwh=0.0, blocks=8, skipped=(), rules=None):
    """Its orders in each timeslot of a made-up game in which none is filled."""
    setup = msgspec.structs.replace(setup_of(), rules=rules or {})
    observer = Observer(setup, np.random.default_rng(0))
    for report in revised_market_reports(30):
        asks = np.frombuffer(report.asks).reshape(24, 8, 3)[:, :blocks]
        view = observer.observe(msgspec.structs.replace(report, asks=asks.tobytes()), ())
        view = replace(view, positions_mwh=np.full(24, position_mwh))
        if view.timeslot not in skipped:
            yield view, list(bidder.orders(view, fake_prices(), fake_load(load_mwh)))


def wild(seed, short_limit_mwh=SHORT_LIMIT_MWH):
    start = untrained(WAVELONS, short_limit_mwh)
    return Learned(start.at(np.random.default_rng(seed).normal(0, 1, start.parameters.size)))


def lowest_mwh(orders, position_mwh):
    sales = [(order.timeslot, order.mwh) for order in orders if order.mwh < 0]
    sold = [sum(mwh for at, mwh in sales if at == slot) for slot, _ in sales]
    return position_mwh + min(sold, default=0)


@given(st.integers(0, 999), st.sampled_from([-15.0, 0.0, 20.0, 90.0]), st.sampled_from([0, 100]))
def test_whatever_its_weights_it_keeps_its_limits_and_never_trades_with_itself(seed, load, limit):
    for view, orders in turns(wild(seed, limit), load, position_mwh=10.0):
        check_moves(view, orders)
        assert lowest_mwh(orders, 10.0) >= min(load, 0) - limit - 1e-9
        bids = [order for order in orders if order.mwh > 0]
        for ask in (order for order in orders if order.mwh < 0):
            rivals = (bid.limit_per_mwh for bid in bids if bid.timeslot == ask.timeslot)
            assert max(rivals, default=0) < ask.limit_per_mwh


def test_it_sells_short_when_supply_is_ample_and_keeps_its_load_when_it_is_scarce():
    def lowest(bidder, blocks):
        return min(lowest_mwh(o, 25.0) for _, o in turns(bidder, 20.0, 25.0, blocks))

    assert lowest(Learned(), blocks=8) < 0
    assert min(lowest(wild(seed), blocks=1) for seed in range(5)) == pytest.approx(20)
    # Three blocks of 80 MWh leave 90 above the reserve, and it may count on half of that.
    assert min(lowest(wild(seed), blocks=3) for seed in range(5)) == pytest.approx(20 - 45)


def test_it_buys_a_missing_load_in_the_last_auction_above_the_generators_price():
    for view, orders in list(turns(Learned(), skipped=(370, 371)))[2:]:
        ask = view.books[view.timeslot + 1].asks[0, 1]
        last = [o for o in orders if o.timeslot == view.timeslot + 1 and o.limit_per_mwh > ask]
        assert 15 < sum(order.mwh for order in last) < 40


@pytest.mark.parametrize("bidder", [Learned, Ladder, PaperEscalation])
def test_it_bids_for_its_load_as_the_position_limit_grows_and_never_past_that(bidder):
    rules = {LIMIT + "Initial": "10", LIMIT + "Final": "60"}
    view, orders = list(turns(bidder(), 36.0, position_mwh=10.0, rules=rules))[-1]
    bids = [(order.timeslot - view.timeslot - 1, max(order.mwh, 0)) for order in orders]
    positions_mwh = 10 + np.bincount(*zip(*bids, strict=True), minlength=24)
    assert (positions_mwh <= view.game.position_limits_mwh + 1e-9).all()
    assert positions_mwh[0] > 33


def test_it_reads_the_big_buyers_next_order_from_the_price_forecast_alone():
    def dumps(volume_mwh):
        bidder, prices = Learned(), fake_prices()
        side = prices.auctions.dumps
        volumes_mwh = np.full_like(side.volumes_mwh, volume_mwh)
        side = replace(side, chance=np.ones_like(side.chance), volumes_mwh=volumes_mwh)
        demand = replace(side, chance=np.zeros_like(side.chance))
        outlook = replace(prices.auctions, dumps=side, demand=demand)
        told = PriceForecast(prices.mean_per_mwh, lambda: outlook)
        observer = Observer(setup_of(), np.random.default_rng(0))
        for report in revised_market_reports(30):
            orders = list(bidder.orders(observer.observe(report, ()), told, fake_load()))
        return bidder.inputs[:23, INPUTS.index("dump")], orders

    (none, idle), (large, keen) = dumps(0.0), dumps(25.0)
    assert (none, large) == (pytest.approx(0), pytest.approx(1))
    bids = [order for order in keen if order.mwh > 0 and order not in idle]
    assert sum(20 < order.mwh < 27 for order in bids) > 5


def test_its_first_limits_follow_the_price_forecast():
    def limit(price):
        orders = Learned().orders(fake_view(), fake_prices(price), fake_load())
        return max(order.limit_per_mwh for order in orders if order.timeslot == 372)

    assert limit(120.0) / limit(40.0) == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize(
    ("asks", "cleared_mwh", "price"),
    [
        (ABOVE_KNEE, 0, 62),
        ([(40, 55), (35, 61), *ABOVE_KNEE, (500, 9999)], 0, 62),
        ([(40, 30), *BELOW_KNEE, *ABOVE_KNEE], 3, 32.1),
        ([(56, 32.1), *BELOW_KNEE[1:], *ABOVE_KNEE], 56, 35.1),
        ([(10, 43.9), *ABOVE_KNEE], 80, 58),
        ([(40, 55)], 0, 0),
    ],
    ids=["plain", "rivals", "rival below", "half sold", "at the knee", "sold out"],
)
def test_the_generators_next_price_is_found(asks, cleared_mwh, price):
    known = price if cleared_mwh < 10 else asks[0][1]
    offer = generator_offer(np.array(asks, float), float(cleared_mwh), float(known))
    assert offer.next_per_mwh == pytest.approx(price, abs=0.3)


def test_a_staircase_of_a_few_huge_blocks_is_not_taken_for_a_generator_that_has_sold_out():
    asks = np.array([(20, 40), (300, 54), (200, 94.0)])
    assert generator_offer(asks, 0.0, 0.0).supply_left_mwh == 0
    assert coarse_offer(asks, 0.0) == pytest.approx((54, 300, 40 / 300, 500))


def test_a_file_of_format_1_plays_as_it_did():
    _, orders = list(turns(Learned(str(SAMPLE))))[-1]
    totals = len(orders), sum(o.mwh for o in orders), sum(o.limit_per_mwh for o in orders)
    assert totals == pytest.approx((32, 214.232, 1340.642), rel=1e-4)


def test_a_file_of_format_2_plays_as_it_did():
    _, orders = list(turns(Learned(str(SAMPLE.with_stem("bidder-format-2")))))[-1]
    totals = len(orders), sum(o.mwh for o in orders), sum(o.limit_per_mwh for o in orders)
    assert totals == pytest.approx((38, 702.881, 1347.121), rel=1e-4)


def test_a_file_gives_its_inputs_by_name_and_no_weight_to_newer_ones(tmp_path):
    shipped = read_weights(SHIPPED).parameters
    older = archive(inputs=INPUTS[-2::-1], parameters=shipped[:, -2::-1])
    (file := tmp_path / "older.npz").write_bytes(older)
    assert (read_weights(file).parameters[:, :-1] == shipped[:, :-1]).all()
    assert shipped[:, -1].any() > read_weights(file).parameters[:, -1].any()


def test_a_market_unlike_those_of_its_training_gets_a_remark():
    first, shipped, step = Learned(str(SAMPLE)), Learned(), "genco.cpGenco.priceInterval"
    assert remarks_on({}, first.rule_ranges) == remarks_on({step: "40"}, shipped.rule_ranges) == []
    assert f"{step} has 40, and had 4 to 8." in remarks_on({step: "40"}, first.rule_ranges)[0]
    assert "has 99, and had 2 to 60." in remarks_on({step: "99"}, shipped.rule_ranges)[0]


def archive(**changes):
    with np.load(SHIPPED) as arrays:
        np.savez(content := io.BytesIO(), **dict(arrays) | changes)
    return content.getvalue()


def bomb():
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as file:
        file.writestr("parameters.npy", bytes(30_000_000))
    return content.getvalue()


WHOLE = SHIPPED.read_bytes()
DAMAGED = "bidder.npz is not a trained bidder, or is damaged"
BAD_FILES = {
    "empty": (b"", DAMAGED),
    "cut": (WHOLE[: len(WHOLE) // 2], DAMAGED),
    "flipped": (WHOLE[:5000] + bytes([WHOLE[5000] ^ 1]) + WHOLE[5001:], DAMAGED),
    "a forecaster": ((SAMPLE.parent / "models/ridge-14-days.npz").read_bytes(), DAMAGED),
    "pickled": (archive(parameters=np.array([{}])), DAMAGED),
    "not finite": (archive(parameters=read_weights(SHIPPED).parameters * np.nan), DAMAGED),
    "another shape": (archive(parameters=np.zeros((9, 3, 3))), DAMAGED),
    "past the short limit": (archive(short_limit_mwh=5000), DAMAGED),
    "huge": (bomb(), DAMAGED),
    "newer": (archive(version=99), "bidder format 99 and this wavetac reads formats 1 to 2"),
    "a newer input": (archive(inputs=["tide", *INPUTS[1:]]), "has the input 'tide'"),
}


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file_is_refused_in_one_line_before_any_game(kind, tmp_path, fake_games):
    content, message = BAD_FILES[kind]
    (file := tmp_path / "bidder.npz").write_bytes(content)
    with pytest.raises(ValueError, match=message) as refusal:
        wavetac.compare(f"wholesale=learned(weights='{file}')", out=tmp_path / "results")
    assert "\n" not in str(refusal.value)
    assert fake_games.played == []


@pytest.mark.parametrize(("value", "message"), [("'gone.npz'", "no file"), ("3", "in quotes")])
def test_weights_must_name_a_file(value, message, tmp_path, fake_games):
    with pytest.raises(ValueError, match=message):
        wavetac.compare(f"wholesale=learned(weights={value})", out=tmp_path)


def test_weights_travel_with_the_games_and_two_trainings_never_share_a_folder(tmp_path, fake_games):
    (file := tmp_path / "bidder.npz").write_bytes(WHOLE)
    options = {"timeslots": 4, "out": tmp_path / "results"}
    wavetac.compare(broker := f"wholesale=learned(weights='{file}')", seeds=[1], **options)
    assert fake_games.played[0].own_code == {str(file): WHOLE}
    file.write_bytes(SAMPLE.read_bytes())
    with pytest.raises(ValueError, match=r"bidder\.npz have changed"):
        wavetac.compare(broker, seeds=[1, 2], **options)
