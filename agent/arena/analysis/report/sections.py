"""Which charts the report shows."""

from collections.abc import Callable

import pandas as pd

from agent.arena.analysis.report.charts import DAYS, Chart, Series, bar_chart, line_chart
from agent.arena.analysis.report.customers import load_chart, margins_by_kind, members_chart
from agent.arena.analysis.report.digest import Digest, digests
from agent.arena.analysis.results import Results
from agent.arena.storage.profits import COMPONENTS
from strategies.units import DAY

_COLOURS = 8
_WEEK = 7 * DAY


def styles(results: Results) -> dict[str, str]:
    return {label: f"c{number % _COLOURS}" for number, label in enumerate(results.labels)}


class Sections:
    """Each method gives the charts of one section, less those with nothing to draw."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._styles = styles(results)
        self._digests = digests(results)
        self._mean = "Mean over the games. " if len(results.games) > 1 else ""

    def differences(self) -> list[Chart]:
        if not self._results.is_comparison:
            return []
        return _drawn(
            self._difference("profit", "Profit", "Above", 0),
            self._difference("supply_cost_per_mwh", "Supply cost per MWh", "Below", 2),
        )

    def profit(self) -> list[Chart]:
        results = self._results
        names = {
            game.name: game.name.removeprefix("seed").removeprefix("game") + "*" * bool(game.flags)
            for game in results.games
            if not game.why_void
        }
        by_game = results.profits.pivot(index="game", columns="label", values="profit")
        by_game = by_game.reindex(list(names)).rename(index=names)
        starred = " * marks a game that was not clean." if results.flagged else ""
        components = results.means[list(COMPONENTS)].T
        return _drawn(
            bar_chart(
                "Profit per game",
                f"The server's final balance.{starred}",
                "seed and seating" if results.manifest.settings.rotates_seats else "game",
                self._columns(by_game),
            ),
            bar_chart(
                "Profit by component",
                f"{self._mean}The six sum to the profit.",
                "",
                self._columns(components),
            ),
            self._lines("Cash over time", self._mean, lambda broker: broker.hourly("cash")),
            self._lines(
                "Market share",
                f"{self._mean}Percent of all customers.",
                lambda broker: broker.hourly("market_share_percent"),
            ),
        )

    def customers(self) -> list[Chart]:
        results, game = self._results, self._results.counted["game"].iloc[0]
        note = f"{self._mean}What they paid, less their energy at the market's price. Before peaks."
        return _drawn(
            bar_chart(
                "Margin by kind of customer", note, "", self._columns(margins_by_kind(results))
            ),
            members_chart(results, game, self._styles),
            load_chart(results, game),
        )

    def tariffs(self) -> list[Chart]:
        note = f"{self._mean}Per MWh over a week's hours, without fees. A gap means none."
        return _drawn(
            self._lines(
                "Cheapest tariff for consumers", note, lambda broker: broker.hourly("consumers_pay")
            ),
            self._lines(
                "Best tariff for producers", note, lambda broker: broker.hourly("producers_get")
            ),
        )

    def trading(self) -> list[Chart]:
        def by_lead(title: str, note: str, column: str) -> Chart | None:
            series = self._each(lambda broker: broker.by_lead[column])
            return line_chart(title, note, "hours before delivery", series, backwards=True)

        return _drawn(
            by_lead("Price paid by lead", "Per MWh bought, weighted by volume.", "bought_per_mwh"),
            by_lead("Energy bought by lead", "MWh per game.", "bought"),
            by_lead("Price got by lead", "Per MWh sold, weighted by volume.", "sold_per_mwh"),
            by_lead("Energy sold by lead", "MWh per game.", "sold"),
            self._lines(
                "Imbalance",
                "Mean shortfall or surplus, in MWh a timeslot.",
                lambda broker: broker.daily("imbalance_mwh"),
            ),
            self._lines(
                "Load forecast error",
                "Mean absolute error an hour ahead, in MWh.",
                lambda broker: broker.daily("load_error_mwh"),
            ),
        )

    def forecasts(self) -> list[Chart]:
        if not self._digests:
            return []
        first = next(iter(self._digests.values()))
        errors = [
            Series("same hour yesterday", "plain", first.daily("yesterday_error")),
            *self._each(lambda broker: broker.daily("price_error")),
        ]
        note = "Mean absolute error a day ahead, per MWh."
        return _drawn(self._last_week(), line_chart("Price forecast error", note, DAYS, errors))

    def _last_week(self) -> Chart | None:
        game = self._results.counted["game"].iloc[0]
        slots = self._results.records("slots", game)
        if slots.empty:
            return None
        hours = slots["timeslot"] - slots["timeslot"].min()
        week = slots.assign(day=hours / DAY)[hours > hours.max() - _WEEK]
        forecasts = week.pivot_table("price_forecast", "day", "label")
        actual = Series("actual", "plain", week.groupby("day")["price"].mean())
        note = f"Mean clearing price per MWh and its forecast a day ahead, as {game} ends."
        series = [actual, *self._columns(forecasts)]
        return line_chart("Price: forecast and actual", note, DAYS, series)

    def _difference(self, measure: str, title: str, better: str, decimals: int) -> Chart | None:
        a, b = self._results.labels[:2]
        difference = self._results.difference(measure)
        flagged = set(map(self._results.seed_of, self._results.flagged))
        worlds = self._results.worlds[["place", "season"]]
        by_seed = difference.by_seed.rename(
            lambda seed: "\n".join([f"{seed}{'*' * (seed in flagged)}", *worlds.loc[seed].dropna()])
        )
        typical = difference.typical
        band = (typical.high, typical.estimate, typical.low) if difference.seeds > 1 else None
        note = f"{better} zero, {a} did better."
        note += " The line is the typical difference, and the band its interval." if band else ""
        unit = self._results.unit
        note += f" * marks a {unit} that was not clean." if flagged else ""
        series = [Series(f"{a} minus {b}", self._styles[a], by_seed)]
        return bar_chart(f"{title}: difference by {unit}", note, "", series, decimals, band)

    def _lines(
        self, title: str, note: str, values: Callable[[Digest], "pd.Series[float]"]
    ) -> Chart | None:
        return line_chart(title, note, DAYS, self._each(values))

    def _each(self, values: Callable[[Digest], "pd.Series[float]"]) -> list[Series]:
        return [
            Series(label, self._styles[label], values(digest))
            for label, digest in self._digests.items()
        ]

    def _columns(self, table: pd.DataFrame) -> list[Series]:
        return [
            Series(label, style, table[label])
            for label, style in self._styles.items()
            if label in table
        ]


def _drawn(*charts: Chart | None) -> list[Chart]:
    return [chart for chart in charts if chart is not None]
