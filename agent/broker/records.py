"""A broker's per-slot records: `slots.csv`, `orders.csv` and `fills.csv`, and the files it read."""

import math
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import msgspec
from msgspec.structs import astuple

from agent.broker.csv_tables import CsvTables
from agent.broker.market_records import MarketRecords
from agent.broker.naming.loaded import LOADED_FILE, READINGS, watched
from agent.broker.trader import Decision
from bridge.messages import Accounts, SlotReport, table
from strategies import MarketView
from strategies.units import DAY, OPEN_SLOTS

_COLUMNS = {
    "slots": (
        *("timeslot", "price", "price_forecast", "price_yesterday"),
        *("load_mwh", "load_forecast_mwh", "load_day_ahead_mwh", "position_mwh", "imbalance_mwh"),
        *("system_load_mwh", "subscribers", "market_share", "temperature", "cash"),
        *Accounts.__struct_fields__,
        *("decide_seconds", "train_seconds"),
    ),
    "orders": ("timeslot", "lead", "mwh", "limit_per_mwh"),
    "fills": ("timeslot", "lead", "mwh", "price_per_mwh"),
}
_Order = tuple[int, int, float, float | None]


class Records:
    """`timeslot` is always that of delivery; `lead` is 24 in its first auction, 1 in its last."""

    def __init__(self, folder: Path, keeps_market: bool = False) -> None:
        self._folder, self._files = folder, ExitStack()
        columns = {f"{name}.csv": header for name, header in _COLUMNS.items()}
        self._tables = CsvTables(self._files, folder, columns)
        self._market = MarketRecords(self._files, folder) if keeps_market else None
        self._day_ahead: dict[int, tuple[float, float]] = {}
        self._last_load_forecast: dict[int, float] = {}
        self._orders: list[_Order] = []  # until it is known that they reached the auctions
        self._keeping_up = True

    def __enter__(self) -> Self:
        """A user's part may read more files as it plays."""
        self._files.enter_context(watched(next(iter(READINGS.values()), None)))
        return self

    def __exit__(self, fault: object, *_: object) -> None:
        if fault is None and self._keeping_up:  # no auction follows the last timeslot
            self._tables.add("orders", self._orders)
        self._files.close()
        loaded = {file.name: file for each in READINGS.values() for file in each.files()}
        inputs = [
            each for each in loaded.values() if not Path(each.path).is_relative_to(self._folder)
        ]
        if inputs:
            (self._folder / LOADED_FILE).write_bytes(msgspec.json.encode(inputs))

    def write(
        self,
        report: SlotReport,
        view: MarketView,
        decision: Decision | None,
        seconds: tuple[float, float],
    ) -> None:
        now, history = report.timeslot, view.history
        price_forecast, load_day_ahead = self._day_ahead.pop(now, (math.nan, math.nan))
        population = sum(customer.population for customer in view.game.customers)
        slot = (
            *(now, history.mean_price_per_mwh[now], price_forecast),
            history.mean_price_per_mwh[now - DAY],
            *(history.load_mwh[now], self._last_load_forecast.pop(now, math.nan), load_day_ahead),
            *(table(report.positions_mwh, 1)[0, 0], report.imbalance_mwh, report.system_load_mwh),
            *(view.subscribers.sum(), view.subscribers.sum() / population),
            *(history.weather[now, 0], report.cash, *astuple(report.accounts), *seconds),
        )
        self._tables.add("slots", [slot])
        fills = table(report.fills, 3).tolist()
        self._tables.add(
            "fills", ((slot, slot - now + 1, mwh, price) for slot, mwh, price in fills)
        )
        if self._orders:
            self._keeping_up = not report.last_reply_lost and _arrived(self._orders, report)
            self._tables.add("orders", self._orders if self._keeping_up else ())
        self._orders = []
        if decision is not None:
            load_mwh = decision.load.mean_mwh
            self._day_ahead[now + OPEN_SLOTS] = decision.prices.mean_per_mwh[-1], load_mwh[-1]
            self._last_load_forecast[now + 1] = load_mwh[0]
            smallest_mwh = view.game.smallest_order_mwh
            self._orders = [
                (order.timeslot, order.timeslot - now, order.mwh, order.limit_per_mwh)
                for order in decision.orders
                if abs(order.mwh) >= smallest_mwh
            ]
        self._tables.flush()
        if self._market is not None:
            self._market.write(report, view)


def _arrived(orders: list[_Order], report: SlotReport) -> bool:
    """A server drops late moves without a word. An order that it took is filled, or left over."""
    filled = {(timeslot, mwh > 0) for timeslot, mwh, _ in table(report.fills, 3).tolist()}
    if any((timeslot, mwh > 0) in filled for timeslot, _, mwh, _ in orders):
        return True
    for timeslot, _, mwh, limit in orders:
        book = table(report.bids if mwh > 0 else report.asks, 3)
        same = book[:, 1] == abs(mwh) if limit is None else book[:, 2] == limit
        if (same & (book[:, 0] == timeslot)).any():
            return True
    return False
