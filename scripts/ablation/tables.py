"""The tables of docs/ablations.md. Profits are in thousands, and A is each pair's first."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agent.arena.experiment import Results
from scripts.tables import print_table

COST = "supply_cost_per_mwh"
SHOWN_LEADS = (24, 23, 20, 16, 12, 8, 4, 2, 1)

Row = dict[str, str]


def print_comparisons(played: Mapping[str, Results], markets: Mapping[str, str]) -> None:
    """`markets` names each comparison's changed market, if it has one."""
    official = {name: results for name, results in played.items() if not markets[name]}
    _print("Comparisons", [_comparison_row(*named) for named in official.items()])
    _print("Hot and mild", [_climate_row(*named) for named in official.items()])
    for name in official.keys() & {"baseline", "first-baseline"}:
        _print(f"{name}: by world", _world_rows(played[name]))
    if "baseline" in played:
        _print("Limits for an uncovered need", _limit_rows(played["baseline"]))
    _print("Changed markets", [_market_row(name, played[name]) for name in played if markets[name]])
    by_market: dict[str, list[Results]] = {}
    for name, results in played.items():
        if results.labels[0] == "enhanced":
            by_market.setdefault(markets[name] or "official", []).append(results)
    _print("Retraining", [_retraining_row(*named) for named in by_market.items()])
    if "hints" in played:
        _print("Forecasts", _forecast_rows(played["hints"]))


def print_crowd(name: str, games: list[Results]) -> None:
    profits = pd.concat([game.profits for game in games], ignore_index=True)
    profits["rank"] = profits.groupby("seed")["profit"].rank(ascending=False)
    rows = [
        {
            "Broker": f"`{broker}`",
            "Mean profit": f"{rows['profit'].mean() / 1000:,.0f}",
            "Median": f"{rows['profit'].median() / 1000:,.0f}",
            "Median supply cost": f"{rows[COST].median():.1f}",
            "Games won": f"{(rows['rank'] == 1).sum()} of {rows['seed'].nunique()}",
        }
        for broker, rows in profits.groupby("broker", sort=False)
    ]
    _print(name, rows)


def _print(title: str, rows: list[Row]) -> None:
    if rows:
        print(f"{title}\n")
        print_table(list(rows[0]), (row.values() for row in rows))


def _pairs(results: Results, measure: str) -> pd.DataFrame:
    """By seed, with the columns a and b."""
    pairs = results.by_seed[measure].unstack("label")[list(results.labels)].dropna()
    return pairs.set_axis(["a", "b"], axis=1)


def _both(values: "pd.Series[float]", scale: float = 1000, digits: int = 0) -> str:
    return ", ".join(f"{value / scale:z,.{digits}f}" for value in values)


def _savings(costs: pd.DataFrame) -> "pd.Series[float]":
    return (costs["b"] - costs["a"]) / costs["b"].abs()


def _comparison_row(name: str, results: Results) -> Row:
    profit, costs = results.difference("profit"), _pairs(results, COST)
    typical = profit.typical.estimate, profit.typical.low, profit.typical.high
    return {
        "Name": name,
        "Mean profits": _both(_pairs(results, "profit").mean()),
        "Typical A - B (95%)": "{} ({} to {})".format(*(f"{x / 1000:+z,.0f}" for x in typical)),
        "Seeds won": f"{profit.wins} of {profit.seeds}",
        "Supply cost, median world": f"{_savings(costs).median():.0%} lower",
        "Lower on": f"{(costs['a'] < costs['b']).sum()}",
    }


def _climate_row(name: str, results: Results) -> Row:
    """Hot worlds are the summers, and all of Phoenix's but its winter."""
    costs = _pairs(results, COST)
    place, season = (results.worlds.loc[costs.index, key] for key in ("place", "season"))
    is_hot = (season == "summer") | ((place == "phoenix") & (season != "winter"))
    return {
        "Name": name,
        "Median supply costs, hot": _both(costs[is_hot].median(), 1, 1),
        "Mild": _both(costs[~is_hot].median(), 1, 1),
        "Mean balancing": _both(_pairs(results, "balancing").mean()),
    }


def _world_rows(results: Results) -> list[Row]:
    """Where B makes a loss, A's gain has no figure."""
    profits, costs, balancing = (_pairs(results, m) for m in ("profit", COST, "balancing"))
    a, b = profits["a"], profits["b"]
    gains = (a / b - 1).where(b > 0, np.sign(a - b) * np.inf)
    worlds = (results.worlds["place"].str.title() + ", " + results.worlds["season"]).sort_values()
    rows = [
        {
            "World": world,
            "Profit": _both(profits.loc[seed]),
            "Gain": f"{gains[seed]:+.0%}" if np.isfinite(gains[seed]) else "",
            "Supply cost": _both(costs.loc[seed], 1, 1),
            "Balancing": _both(balancing.loc[seed]),
        }
        for seed, world in zip(worlds.index, worlds, strict=True)
    ]
    median = "", f"{gains.median():+.0%}", f"{_savings(costs).median():.0%} lower", ""
    return [*rows, dict(zip(rows[0], ("The median world", *median), strict=True))]


def _market_row(name: str, results: Results) -> Row:
    costs = _pairs(results, COST)
    return {
        "Name": name,
        "Mean supply costs": _both(costs.mean(), 1, 1),
        "A over B": f"{-_savings(costs.mean().to_frame().T).item():+.0%}",
        "Lower on": f"{(costs['a'] < costs['b']).sum()} of {len(costs)}",
    }


def _own(results: Results, kind: str) -> pd.DataFrame:
    table = results.records(kind)  # type: ignore[arg-type]
    return table[table["label"] == results.labels[0]]


def _retraining_row(market: str, played: list[Results]) -> Row:
    days = pd.concat([_own(results, "retrainings") for results in played])
    errors = days[["frozen_error", "corrected_error", "used_error"]].mul(days["held_out_hours"], 0)
    frozen, corrected, used = errors.sum() / days["held_out_hours"].sum()
    return {
        "Market": market,
        "Frozen weights": f"{frozen:.2f}",
        "Linear correction": f"{corrected:.2f}",
        "Retrained": f"{used:.2f}",
        "Beside frozen": f"{used / frozen - 1:+z.0%}",
        "Beside the correction": f"{used / corrected - 1:+z.0%}",
        "Taken": f"{days['taken'].mean():.0%}",
        "Seconds a retraining": f"{days['seconds'].mean():.3f}",
    }


def _limit_rows(results: Results) -> list[Row]:
    """Of the auctions that A entered with less than its last forecast of the load, and bid in."""
    slots, orders, fills = (_own(results, kind) for kind in ("slots", "orders", "fills"))
    slot, auction = ["game", "timeslot"], ["game", "timeslot", "lead"]
    bought = fills.pivot_table("mwh", slot, "lead", "sum", fill_value=0).iloc[:, ::-1]
    held = (bought.cumsum(axis=1) - bought).melt(ignore_index=False, value_name="held_mwh")
    needs = held.reset_index().merge(slots[[*slot, "load_forecast_mwh", "price_forecast"]]).dropna()
    needs["need_mwh"] = needs["load_forecast_mwh"] - needs["held_mwh"]
    bids = orders[orders["mwh"] > 0].merge(needs[needs["need_mwh"] > 0], on=auction)
    # The highest bids are filled first, so they are the ones that cover the need.
    bids = bids.sort_values("limit_per_mwh", ascending=False)
    earlier_mwh = bids.groupby(auction)["mwh"].cumsum() - bids["mwh"]
    bids["for_need"] = (bids["need_mwh"] - earlier_mwh).clip(0, bids["mwh"])
    bids["weighted"] = bids["for_need"] * bids["limit_per_mwh"] / bids["price_forecast"]
    sums = bids.groupby(auction)[["weighted", "for_need"]].sum()
    limits = (sums["weighted"] / sums["for_need"]).groupby("lead").median()
    missing_mwh = needs["need_mwh"].clip(lower=0).groupby(needs["lead"]).mean()
    return [
        {"Lead": title, **{str(lead): f"{row[lead]:.{digits}f}" for lead in SHOWN_LEADS}}
        for title, row, digits in (("Limit", limits, 2), ("Uncovered, MWh", missing_mwh, 0))
    ]


def _forecast_rows(results: Results) -> list[Row]:
    rows = []
    for label, slots in results.records().groupby("label", sort=False):
        priced = slots.dropna(subset=["price", "price_forecast", "price_yesterday"])
        errors = (priced["price_forecast"] - priced["price"]).abs()
        known = slots.dropna(subset="load_forecast_mwh")
        load_errors = (known["load_forecast_mwh"] - known["load_mwh"]).abs()
        rows.append(
            {
                "Broker": f"`{label}`",
                "Price MAE": f"{errors.mean():.2f}",
                "Yesterday's": f"{(priced['price_yesterday'] - priced['price']).abs().mean():.2f}",
                "SMAPE": f"{(errors / (priced['price_forecast'] + priced['price'])).mean():.2%}",
                "Load error": f"{load_errors.sum() / known['load_mwh'].abs().sum():.1%}",
            }
        )
    return rows
