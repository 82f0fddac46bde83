"""Why one broker earned more than another: the differences of their margins, in words."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import pandas as pd

from agent.arena.analysis.amounts import amount
from agent.arena.analysis.margins import OFFERS, PRODUCERS, kind_of
from agent.arena.analysis.tables import RecordKind

CAUSE_COLUMNS = ["label", "against", "cause", "subject", "amount", "sentence"]
REMAINDER = "remainder"
_HARDLY_ANY = 0.05  # of the other broker's energy
_HALF_A_CENT = 0.005
_FEES = {
    "peaks": "for peaks",
    "distribution": "in meter and transport fees",
    "tariff fees": "to publish and revoke tariffs",
}


@dataclass(frozen=True)
class Side:
    """One broker, in the games in which the two met."""

    label: str
    profit: float
    margins: pd.DataFrame  # its mean game's `mwh`, `money` and `margin`, by item and subject
    offered_to: Collection[str]  # the kinds of customer that it had a tariff for
    dearest_peak: str  # in words, if there was only one game

    @classmethod
    def of(
        cls,
        label: str,
        profits: pd.DataFrame,
        margins: pd.DataFrame,
        records: Callable[[RecordKind, str], pd.DataFrame],
    ) -> Self:
        """`profits` has the rows of those games."""
        profit = profits[profits["label"] == label].set_index("game")["profit"]
        own = margins[(margins["label"] == label) & margins["game"].isin(profit.index)]
        means = own.groupby(["item", "subject"])[["mwh", "money", "margin"]].sum() / len(profit)
        offered_to = own.loc[own["item"] == OFFERS, "subject"].tolist()
        peak = _dearest_peak(label, records("peaks", profit.index[0])) if len(profit) == 1 else ""
        return cls(label, profit.mean(), means, offered_to, peak)


class _Item(NamedTuple):
    side: Side
    mwh: float
    money: float
    margin: float

    @property
    def label(self) -> str:
        return self.side.label

    @property
    def price(self) -> str:
        return amount(-self.money / self.mwh, 1)

    @property
    def worth(self) -> str:
        return amount((self.margin - self.money) / self.mwh, 1)

    @property
    def terms(self) -> str:
        return f"{amount(abs(self.mwh))} MWh at {self.price}" if self.mwh else "nothing"


_Cause = tuple[str, float, str]  # its name, A minus B, and its sentence


def causes_between(a: Side, b: Side) -> pd.DataFrame:
    """Largest first, and then the remainder."""
    rows: list[tuple[str, str, float, str]] = []
    items = a.margins.index.union(b.margins.index)
    figures = (side.margins.reindex(items, fill_value=0).to_numpy().tolist() for side in (a, b))
    for (name, subject), of_a, of_b in zip(items, *figures, strict=True):
        pair = _Item(a, *of_a), _Item(b, *of_b)
        found = (
            _customers(subject, *pair) if name == "customers" else [_other(name, subject, *pair)]
        )
        rows += [
            (it, subject, size, words) for it, size, words in found if abs(size) >= _HALF_A_CENT
        ]
    rows.sort(key=lambda row: -abs(row[2]))
    rest = a.profit - b.profit - sum(row[2] for row in rows)
    sentence = f"Interest, and the days on which energy was used, made {amount(rest, signed=True)}."
    rows.append((REMAINDER, "", rest, sentence))
    return pd.DataFrame([(a.label, b.label, *row) for row in rows], columns=CAUSE_COLUMNS)


def _dearest_peak(label: str, peaks: pd.DataFrame) -> str:
    """The end of a sentence, from the records of one game."""
    if peaks.empty or (known := peaks[peaks["label"] == label].dropna(subset="power_type")).empty:
        return ""
    timeslot = known.groupby("peak_timeslot")["fee"].sum().idxmax()
    then = known[known["peak_timeslot"] == timeslot]
    loads = then.groupby(then["power_type"].map(kind_of))["load_mwh"].sum()
    drew = f"its {loads.idxmax()} drew {amount(loads.max(), 1)} MWh"
    return f". Its dearest was in timeslot {timeslot}, when {drew}"


def _customers(kind: str, a: _Item, b: _Item) -> Iterator[_Cause]:
    """The energy that both sold differs in price. The rest is a matter of who served more."""
    more, less = sorted((a, b), key=lambda item: (abs(item.mwh), abs(item.money)), reverse=True)
    shared, sign = less.mwh / more.mwh if more.mwh else 0.0, 1 if more is a else -1
    if shared < _HARDLY_ANY:
        extra = more.margin - less.margin
        only = "Almost only" if less.mwh or less.money else "Only"
        sentence = f"{only} {more.label} served {kind}, and {_made(extra)} on them{_loss(more)}."
    else:
        extra = (1 - shared) * more.margin
        sentence = (
            f"{more.label} served more {kind}, {amount(abs(more.mwh))} MWh against "
            f"{amount(abs(less.mwh))}, and {_made(extra)} on the extra{_loss(more)}."
        )
        by_price = sign * (shared * more.money - less.money)
        better, worse = (a, b) if by_price > 0 else (b, a)
        did = "paid" if kind == PRODUCERS else "charged"
        gained = f"{better.label} gained {amount(abs(by_price))} by its price for {kind}"
        yield "price", by_price, f"{gained}: it {did} {better.price} per MWh against {worse.price}."
    if kind not in less.side.offered_to:
        sentence += f" {less.label} had no tariff for them."
    yield "served at a loss" if extra < 0 else "served", sign * extra, sentence


def _made(money: float) -> str:
    return f"{'lost' if money < 0 else 'earned'} {amount(abs(money))}"


def _loss(item: _Item) -> str:
    if item.margin >= 0 or not item.mwh:
        return ""
    return f", at {item.price} per MWh when the market's price was {item.worth}"


def _other(name: str, subject: str, a: _Item, b: _Item) -> _Cause:
    difference = a.margin - b.margin
    better, worse = (a, b) if difference > 0 else (b, a)
    size = amount(abs(difference))
    if name in _FEES:
        sentence = f"{worse.label} paid {size} more {_FEES[name]}"
        sentence += worse.side.dearest_peak if name == "peaks" else ""
    elif name == "regulation":
        sentence = (
            f"{better.label} earned {size} more by lending its customers to the balancing market"
        )
    else:
        # Whichever of them stands further from the market's price is the one that needs explaining.
        own, other = (better, worse) if abs(better.margin) > abs(worse.margin) else (worse, better)
        did = "bought" if name in ("purchases", "shortfalls") else "sold"
        came_out, what = "gained" if own is better else "lost", f"{name} {subject}".strip()
        sentence = f"{own.label} {came_out} {size} on {what}: "
        market = f" when the market's price was {own.worth}" if own.mwh else ""
        sentence += f"it {did} {own.terms}{market}. {other.label} {did} {other.terms}"
    return name, difference, f"{sentence}."
