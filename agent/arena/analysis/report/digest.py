"""Boils the per-slot records down, a game at a time, so that memory does not grow with games."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agent.arena.analysis.results import Results
from agent.arena.analysis.tables import RecordKind
from strategies.tariffs import produces
from strategies.units import DAY, OPEN_SLOTS, Floats

_FORECAST_COLUMNS = ["price", "price_forecast", "price_yesterday", "load_mwh", "load_forecast_mwh"]
_LIFE_COLUMNS = ["mean_price_per_mwh", "published", "revoked", "expires"]


@dataclass(frozen=True)
class Digest:
    """One broker, over all of its games."""

    by_hour: pd.DataFrame  # means, indexed by the hour of the game
    by_lead: pd.DataFrame  # MWh `bought` and `sold` per game, and the mean price of each, by lead

    def hourly(self, column: str) -> "pd.Series[float]":
        return self.by_hour[column].set_axis(self.by_hour.index / DAY)

    def daily(self, column: str) -> "pd.Series[float]":
        """Means of each day, unless the game is too short to show anything that way."""
        if len(self.by_hour) <= 3 * DAY:
            return self.hourly(column)
        last_whole_day = len(self.by_hour) // DAY - 1  # it takes in any odd hours
        days = np.minimum(self.by_hour.index // DAY, last_whole_day)
        means = self.by_hour[column].groupby(days).mean()
        return means.set_axis(means.index + 0.5)


def digests(results: Results) -> dict[str, Digest]:
    """By label, for the brokers that kept records."""
    sums: dict[str, pd.DataFrame] = {}
    counts: dict[str, pd.DataFrame] = {}
    traded: dict[str, pd.DataFrame] = {}
    games: dict[str, int] = {}
    for label, measures, fills in _seats(results):
        _accumulate(sums, label, measures.fillna(0))
        _accumulate(counts, label, measures.notna().astype(float))
        _accumulate(traded, label, _trades(fills))
        games[label] = games.get(label, 0) + 1
    return {
        label: Digest(sums[label] / counts[label], _by_lead(traded[label], games[label]))
        for label in results.labels
        if label in games
    }


def _seats(results: Results) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Each broker's label, its measures by hour of the game, and its fills."""
    for game in results.counted["game"].unique():
        kinds: list[RecordKind] = ["slots", "accounts", "fills", "tariffs"]
        slots, accounts, fills, tariffs = (results.records(kind, game) for kind in kinds)
        recorded = slots if accounts.empty else accounts[accounts["seat"] > 0]
        for seat, label in recorded.groupby("seat")["label"].first().items():
            own = (table[table["seat"] == seat] for table in (slots, accounts, tariffs))
            yield label, _measures(*own), fills[fills["seat"] == seat]


def _measures(slots: pd.DataFrame, accounts: pd.DataFrame, tariffs: pd.DataFrame) -> pd.DataFrame:
    """Only our own brokers have slots, and games before results format 3 have only those."""
    books = (
        (slots if accounts.empty else accounts).drop_duplicates("timeslot").set_index("timeslot")
    )
    slots = slots.drop_duplicates("timeslot").set_index("timeslot")
    slots = slots.reindex(index=books.index, columns=_FORECAST_COLUMNS).astype(float)
    forecast, timeslots = slots["price_forecast"].notna(), books.index.to_numpy(float)
    measures = pd.DataFrame(
        {
            "cash": books["cash"],
            "market_share_percent": 100 * books["market_share"],
            "imbalance_mwh": books["imbalance_mwh"].abs(),
            "price_error": (slots["price_forecast"] - slots["price"]).abs(),
            "yesterday_error": (slots["price_yesterday"] - slots["price"]).abs().where(forecast),
            "load_error_mwh": (slots["load_forecast_mwh"] - slots["load_mwh"]).abs(),
            "consumers_pay": _best_offer(tariffs, "CONSUMPTION".__eq__, np.fmin, timeslots),
            "producers_get": _best_offer(tariffs, produces, np.fmax, timeslots),
        }
    )
    return measures.set_axis(pd.Index(books.index - books.index.min()))


def _best_offer(
    tariffs: pd.DataFrame, wanted: Callable[[str], bool], best: np.ufunc, timeslots: Floats
) -> Floats:
    """In each timeslot, among the tariffs that customers could then take."""
    prices = np.full(len(timeslots), np.nan)
    if not tariffs.empty:
        chosen = tariffs.loc[tariffs["power_type"].map(wanted), _LIFE_COLUMNS]
        for price, begins, *ends in chosen.to_numpy(float, na_value=np.inf):
            best(prices, price, out=prices, where=(begins <= timeslots) & (timeslots < min(ends)))
    return prices


def _trades(fills: pd.DataFrame) -> pd.DataFrame:
    fills = fills.reindex(columns=["lead", "mwh", "price_per_mwh"]).astype(float)
    mwh = pd.DataFrame({"bought": fills["mwh"], "sold": -fills["mwh"]}).clip(lower=0)
    money = mwh.mul(fills["price_per_mwh"], axis=0).add_suffix("_for")
    totals = mwh.join(money).groupby(fills["lead"]).sum()
    return totals.reindex(range(1, OPEN_SLOTS + 1), fill_value=0)


def _by_lead(traded: pd.DataFrame, games: int) -> pd.DataFrame:
    sides = ["bought", "sold"]
    prices = {f"{side}_per_mwh": traded[f"{side}_for"] / traded[side] for side in sides}
    return (traded[sides] / games).assign(**prices)


def _accumulate(totals: dict[str, pd.DataFrame], label: str, more: pd.DataFrame) -> None:
    totals[label] = totals[label].add(more, fill_value=0) if label in totals else more
