"""A game's profits, split into items that can be compared between brokers.

An item's margin is its money, with its energy valued at the day's mean price in the market.
The energy that a broker buys is the energy that it sells, so the margins add up to the profit.
"""

from collections.abc import Callable
from typing import Any

import pandas as pd

from agent.arena.analysis.tables import RecordKind
from strategies.tariffs import produces
from strategies.units import DAY, OPEN_SLOTS

MARGIN_COLUMNS = ["label", "item", "subject", "mwh", "money", "margin"]
CONSUMERS, PRODUCERS = "consumers", "producers"
INTERRUPTIBLE, STORAGE = "interruptible consumers", "cars, cold stores and batteries"
OFFERS = "offers"  # an item with no money, for each kind of customer that a broker had a tariff for
KINDS = CONSUMERS, INTERRUPTIBLE, STORAGE, PRODUCERS
_LEADS = {
    "in the last auction": 1,
    "at leads 2 to 12": 12,
    "at leads 13 to 23": OPEN_SLOTS - 1,
    "in the first auction": OPEN_SLOTS,
}


def kind_of(power_type: str) -> str:
    plain = {"CONSUMPTION": CONSUMERS, "INTERRUPTIBLE_CONSUMPTION": INTERRUPTIBLE}
    return PRODUCERS if produces(power_type) else plain.get(power_type, STORAGE)


def margins_of(records: Callable[[RecordKind], pd.DataFrame]) -> pd.DataFrame:
    """`mwh` and `money` are what the broker received. Empty for a game with no records of sales."""
    sales, balancing, accounts = records("sales"), records("balancing"), records("accounts")
    trades, fills, tariffs = records("trades"), records("fills"), records("tariffs")
    if any(table.empty for table in (sales, balancing, accounts, tariffs)):
        return pd.DataFrame(columns=MARGIN_COLUMNS)
    first, last = accounts["timeslot"].min(), accounts["timeslot"].max()

    def by_day(table: pd.DataFrame) -> pd.DataFrame:
        """Trades for timeslots after the game's end are never paid for."""
        if table.empty:
            table = pd.DataFrame(columns=["timeslot", "lead", "mwh", "price_per_mwh"], dtype=float)
        delivered: pd.DataFrame = table[table["timeslot"] <= last]
        return delivered.assign(day=(delivered["timeslot"] - first) // DAY + 1)

    trades, fills, balancing = map(by_day, (trades, fills, balancing))
    sold, totals = sales.dropna(subset="power_type"), accounts.groupby("seat").last()
    leads = pd.cut(fills["lead"], [0, *_LEADS.values()], labels=list(_LEADS)).astype(str)
    sides = (fills["mwh"] > 0).map({True: "purchases", False: "sales"})
    kinds = sold["power_type"].map({each: kind_of(each) for each in sold["power_type"].unique()})
    items = pd.concat(
        [
            _item(sold, "customers", sold["revenue"] + sold["fees"], -sold["energy_mwh"], kinds),
            _item(tariffs, OFFERS, 0.0, 0.0, tariffs["power_type"].map(kind_of)),
            _item(sales, "tariff fees", sales["fees"].where(sales["power_type"].isna(), 0)),
            _item(fills, sides, -fills["mwh"] * fills["price_per_mwh"], fills["mwh"], leads),
            _item(balancing, "shortfalls", balancing["shortfall"], balancing["shortfall_mwh"]),
            _item(balancing, "surpluses", balancing["surplus"], -balancing["surplus_mwh"]),
            _item(balancing, "regulation", balancing["regulation"]),
            _item(sales, "regulation", sales["regulation"]),
            _item(totals, "peaks", totals["capacity"]),
            _item(totals, "distribution", totals["distribution"]),
        ],
        ignore_index=True,
    )
    worth = items["mwh"] * items["day"].map(_prices(trades)).fillna(0)
    items = items.assign(margin=items["money"] + worth)
    return items.groupby(MARGIN_COLUMNS[:3], as_index=False)[MARGIN_COLUMNS[3:]].sum()


def _item(
    rows: pd.DataFrame, item: Any, money: Any, mwh: Any = 0.0, subject: Any = ""
) -> pd.DataFrame:
    whose = rows.reindex(columns=["label", "day"])
    return whose.assign(item=item, subject=subject, mwh=mwh, money=money)


def _prices(trades: pd.DataFrame) -> "pd.Series[float]":
    days = trades.assign(money=trades["mwh"] * trades["price_per_mwh"]).groupby("day")
    return days["money"].sum() / days["mwh"].sum()
