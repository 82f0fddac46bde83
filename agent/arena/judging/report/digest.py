"""Boils the per-slot records down, a game at a time, so that memory does not grow with games."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agent.arena.judging.results import Results
from strategies.units import DAY, OPEN_SLOTS


@dataclass(frozen=True)
class Digest:
    """One broker, over all of its games."""

    by_hour: pd.DataFrame  # means, indexed by the hour of the game
    by_lead: pd.DataFrame  # `mwh` bought per game and its `price_per_mwh`, indexed by lead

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
    bought: dict[str, pd.DataFrame] = {}
    games: dict[str, int] = {}
    for label, slots, fills in _seats(results):
        measures = _measures(slots)
        _accumulate(sums, label, measures.fillna(0))
        _accumulate(counts, label, measures.notna().astype(float))
        _accumulate(bought, label, _purchases(fills))
        games[label] = games.get(label, 0) + 1
    return {
        label: Digest(sums[label] / counts[label], _by_lead(bought[label], games[label]))
        for label in results.labels
        if label in games
    }


def _seats(results: Results) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    for game in results.counted["game"].unique():
        fills = results.records("fills", game)
        for label, slots in results.records("slots", game).groupby("label"):
            yield str(label), slots, fills[fills["label"] == label]


def _measures(slots: pd.DataFrame) -> pd.DataFrame:
    slots = slots.drop_duplicates("timeslot")
    slots = slots.set_axis(pd.Index(slots["timeslot"] - slots["timeslot"].min()))
    forecast = slots["price_forecast"].notna()
    return pd.DataFrame(
        {
            "cash": slots["cash"],
            "market_share_percent": 100 * slots["market_share"],
            "imbalance_mwh": slots["imbalance_mwh"].abs(),
            "price_error": (slots["price_forecast"] - slots["price"]).abs(),
            "yesterday_error": (slots["price_yesterday"] - slots["price"]).abs().where(forecast),
            "load_error_mwh": (slots["load_forecast_mwh"] - slots["load_mwh"]).abs(),
        }
    )


def _purchases(fills: pd.DataFrame) -> pd.DataFrame:
    fills = fills.reindex(columns=["lead", "mwh", "price_per_mwh"]).astype(float)
    bought = fills[fills["mwh"] > 0]
    totals = bought.assign(cost=bought["mwh"] * bought["price_per_mwh"]).groupby("lead").sum()
    return totals[["mwh", "cost"]].reindex(range(1, OPEN_SLOTS + 1), fill_value=0)


def _by_lead(bought: pd.DataFrame, games: int) -> pd.DataFrame:
    return pd.DataFrame(
        {"mwh": bought["mwh"] / games, "price_per_mwh": bought["cost"] / bought["mwh"]}
    )


def _accumulate(totals: dict[str, pd.DataFrame], label: str, more: pd.DataFrame) -> None:
    totals[label] = totals[label].add(more, fill_value=0) if label in totals else more
