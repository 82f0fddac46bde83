"""The report's pictures of customers: their margins, their tariffs, and their peaks."""

from collections.abc import Mapping

import pandas as pd

from agent.arena.analysis.margins import INTERRUPTIBLE, KINDS, STORAGE
from agent.arena.analysis.report.charts import DAYS, MOST_POINTS, Chart, Series, line_chart
from agent.arena.analysis.results import Results
from strategies.units import DAY

_MOST_TARIFFS = 40
_SHORT_NAMES = {INTERRUPTIBLE: "interruptible", STORAGE: "cars and storage"}


def margins_by_kind(results: Results) -> pd.DataFrame:
    """Of each broker's mean game, with a column for each label."""
    rows = results.margins[results.margins["item"] == "customers"]
    sums = rows.groupby(["subject", "label"])["margin"].sum().unstack("label", fill_value=0)
    means = (sums / results.counted["label"].value_counts()).dropna(axis=1)
    return means.loc[[kind for kind in KINDS if kind in means.index]].rename(index=_SHORT_NAMES)


def members_chart(results: Results, game: str, styles: Mapping[str, str]) -> Chart | None:
    sales = results.records("sales", game)
    if sales.empty or sales["day"].nunique() < 2:
        return None
    members = sales.pivot_table("members", "day", ["label", "tariff"], "sum", fill_value=0)
    largest = members[members.sum().nlargest(_MOST_TARIFFS).index.sort_values()]
    # A line runs from the day before a tariff's first members to the day after its last.
    shown = largest.where(largest.rolling(3, 1, center=True).sum() > 0)
    series = [
        Series(label, styles.get(label, "plain"), shown.iloc[:, column])
        for column, label in enumerate(shown.columns.get_level_values("label"))
    ]
    note = f"Members at the end of each day of {game}. Each line is a tariff."
    return line_chart("Customers by tariff", note, DAYS, series)


def load_chart(results: Results, game: str) -> Chart | None:
    accounts, peaks = results.records("accounts", game), results.records("peaks", game)
    if accounts.empty or peaks.empty:
        return None
    load = accounts.groupby("timeslot")["load_mwh"].sum()
    assessed = peaks.groupby("peak_timeslot")["load_mwh"].sum()
    # An assessment's threshold holds for the timeslots before it.
    thresholds = results.records("capacity", game).groupby("timeslot")["threshold_mwh"].first()
    threshold = thresholds.reindex(load.index).shift(-1).bfill()

    def by_day(label: str, style: str, values: "pd.Series[float]") -> Series:
        return Series(label, style, values.set_axis((values.index - load.index[0]) / DAY))

    line = by_day("load", "c4", load)
    if len(load) > MOST_POINTS:  # a thinned line would pass far below the peaks
        line = by_day(
            "the day's highest load", "c4", load[load.groupby(load.index // DAY).idxmax()]
        )
    lines = [by_day("threshold", "plain", threshold), line]
    note = f"MWh of all customers in {game}. Brokers pay for a peak's excess over the threshold."
    dots = by_day("assessed peak", "c5", assessed)
    return line_chart("Load and peaks", note, DAYS, lines, dots=dots)
