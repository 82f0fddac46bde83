"""Made-up losers on the real server, and the sentences for made-up margins."""

import pandas as pd
import pytest

from agent.arena.analysis.causes import Side, causes_between
from agent.arena.analysis.margins import KINDS, STORAGE
from agent.arena.analysis.verdict import verdict
from agent.arena.experiment import compare
from tests.agent.arena.odd_parts import NeverBuys, NoStorageTariffs, broker

LOSERS = {
    "served": (broker("retail", NoStorageTariffs), STORAGE, "loser had no tariff for them."),
    "served at a loss": (
        "baseline:retail=fixed(margin=-0.99,daily_fee=0)",
        "consumers",
        "per MWh when the market's price was",
    ),
    "shortfalls": (broker("wholesale", NeverBuys), "", "loser lost"),
}


@pytest.mark.server
@pytest.mark.parametrize("cause", LOSERS)
def test_a_made_up_loser_gets_its_true_cause_first(cause, tmp_path):
    loser, subject, words = LOSERS[cause]
    results = compare(f"loser@{loser}", "baseline", seeds=[1], timeslots=72, jobs=1, out=tmp_path)
    causes = results.causes()
    first = causes.iloc[0]
    assert (first["cause"], first["subject"]) == (cause, subject)
    assert first["amount"] < 0
    assert words in first["sentence"]
    assert causes["amount"].sum() == pytest.approx(results.difference().mean)
    (why,) = verdict(results).whys
    assert why.heading.endswith("less than baseline in their mean game")
    assert why.causes[0] == first["sentence"]
    assert set(why.causes) == {
        "Against that: " * (row.amount > 0) + row.sentence for row in causes[:3].itertuples()
    }


def side(label, offered_to=KINDS, **items):
    """Each item is its subject, the MWh received and their price. The market's price is 40."""
    rows = [
        (item, it, mwh, -mwh * price, mwh * (40 - price))
        for item, (it, mwh, price) in items.items()
    ]
    margins = pd.DataFrame(rows, columns=["item", "subject", "mwh", "money", "margin"])
    profit = margins["margin"].sum() + 7 * (label == "a")
    return Side(label, profit, margins.set_index(["item", "subject"]), offered_to, "")


def test_a_lower_price_on_the_same_energy_is_told_from_more_energy():
    a = side("a", customers=("consumers", -300, 90))
    b = side("b", customers=("consumers", -200, 120))
    assert causes_between(a, b)[["amount", "sentence"]].to_numpy().tolist()[:2] == [
        [
            pytest.approx(-6000),
            "b gained 6,000 by its price for consumers: it charged 120.0 per MWh against 90.0.",
        ],
        [
            pytest.approx(5000),
            "a served more consumers, 300 MWh against 200, and earned 5,000 on the extra.",
        ],
    ]
    assert causes_between(a, b).iloc[-1]["amount"] == pytest.approx(7)


def test_dear_purchases_and_customers_that_only_one_served_are_named():
    a = side("a", purchases=("in the last auction", 100, 90), customers=("producers", 50, 60))
    b = side("b", (), purchases=("in the last auction", 10, 45))
    assert list(causes_between(a, b)["sentence"][:2]) == [
        "a lost 4,950 on purchases in the last auction: it bought 100 MWh at 90.0 when the "
        "market's price was 40.0. b bought 10 MWh at 45.0.",
        "Only a served producers, and lost 1,000 on them, at 60.0 per MWh when the market's price "
        "was 40.0. b had no tariff for them.",
    ]
