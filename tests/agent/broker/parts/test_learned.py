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
from strategies import check_moves, fake_load, fake_prices, fake_view
from strategies.wholesale.learned.bidder import Learned
from strategies.wholesale.learned.staircase import Ask, generator_offer
from strategies.wholesale.learned.weights import SHIPPED, SHORT_LIMIT_MWH, read_weights
from tests.reports import revised_market_reports, setup_of

SAMPLE = Path(__file__).parents[3] / "samples/bidder-format-1.npz"
BELOW_KNEE = [Ask(110, 32.1), Ask(101, 38), Ask(90, 43.9)]
ABOVE_KNEE = [Ask(30, 62), Ask(29, 74.1), Ask(28, 86), Ask(27.5, 98)]


def turns(bidder, load_mwh=20.0, position_mwh=0.0, blocks=8, skipped=()):
    """Its orders in each timeslot of a made-up game in which none is filled."""
    observer = Observer(setup_of(), np.random.default_rng(0))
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


def test_it_buys_most_of_a_missing_load_in_the_last_auction_above_the_generators_price():
    for view, orders in list(turns(Learned(), skipped=(370, 371)))[2:]:
        ask = view.books[view.timeslot + 1].asks[0, 1]
        last = [o for o in orders if o.timeslot == view.timeslot + 1 and o.limit_per_mwh > ask]
        assert 10 < sum(order.mwh for order in last) < 30


def test_its_first_limits_follow_the_price_forecast():
    def limit(price):
        orders = Learned().orders(fake_view(), fake_prices(price), fake_load())
        return max(order.limit_per_mwh for order in orders if order.timeslot == 372)

    assert limit(120.0) / limit(40.0) == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize(
    ("asks", "cleared_mwh", "price"),
    [
        (ABOVE_KNEE, 0, 62),
        ([Ask(40, 55), Ask(35, 61), *ABOVE_KNEE, Ask(500, 9999)], 0, 62),
        ([Ask(40, 30), *BELOW_KNEE, *ABOVE_KNEE], 3, 32.1),
        ([Ask(56, 32.1), *BELOW_KNEE[1:], *ABOVE_KNEE], 56, 35.1),
        ([Ask(10, 43.9), *ABOVE_KNEE], 80, 58),
        ([Ask(40, 55)], 0, 0),
    ],
    ids=["plain", "rivals", "rival below", "half sold", "at the knee", "sold out"],
)
def test_the_generators_next_price_is_found(asks, cleared_mwh, price):
    known = price if cleared_mwh < 10 else asks[0].per_mwh
    assert generator_offer(asks, cleared_mwh, known).next_per_mwh == pytest.approx(price, abs=0.3)


def test_a_file_of_format_1_plays_as_it_did():
    _, orders = list(turns(Learned(str(SAMPLE))))[-1]
    totals = len(orders), sum(o.mwh for o in orders), sum(o.limit_per_mwh for o in orders)
    assert totals == pytest.approx((32, 214.232, 1340.642), rel=1e-4)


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
    "newer": (archive(version=99), "bidder format 99 and this wavetac reads format 1"),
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
