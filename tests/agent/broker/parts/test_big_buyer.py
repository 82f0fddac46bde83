import numpy as np
import pytest

from agent.broker.view.observer import Observer
from strategies.wholesale.big_buyer import BigBuyer
from tests.reports import revised_market_reports, setup_of


def errors_share(first_slot, **buyer):
    """Of the orders that were foreseen from that slot on, as a share of their size."""
    observer, model = Observer(setup_of(), np.random.default_rng(0)), BigBuyer()
    foreseen = {}
    for report in revised_market_reports(60, **buyer):
        view = observer.observe(report, ())
        foreseen[view.timeslot] = model.next_orders_mwh(view)
    slots, columns = np.arange(360 + first_slot, 419), np.arange(23)
    orders_mwh = view.history.must_trade_mwh[slots[:, None] + 1 + columns, columns]
    errors_mwh = orders_mwh - [foreseen[slot] for slot in slots]
    return np.abs(errors_mwh).sum() / np.abs(orders_mwh).sum()


def test_the_default_buyer_is_foreseen_from_the_start():
    assert errors_share(2) < 0.01


@pytest.mark.parametrize(
    ("buyer", "most"),
    [
        ({"mwh_per_degree": 20}, 0.02),
        ({"above_c": 23}, 0.05),
        ({"above_c": 23.5}, 0.2),
        ({"fading": 0.25}, 0.15),
    ],
)
def test_another_buyer_is_learnt_within_a_day(buyer, most):
    assert errors_share(24, **buyer) < most
