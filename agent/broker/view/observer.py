"""Turns the bridge's messages into the view that strategies get."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

import msgspec
import numpy as np

from agent.broker.view.order_books import record_auctions
from agent.broker.view.publications import PublicationWatch
from agent.broker.view.sales import SalesBook
from bridge.messages import GameSetup, Order, SlotReport, table
from strategies import Accounts, Customer, Fill, Game, History, MarketView, Peak, PublishedTariff
from strategies.history import with_rows
from strategies.moves import SMALLEST_ORDER_MWH
from strategies.read_only import read_only
from strategies.transactions import OrderBooks
from strategies.units import DAY, OPEN_SLOTS, Floats


def seat_random(seed: int, seat: int) -> np.random.Generator:
    return np.random.default_rng([seed, seat])


class Observer:
    def __init__(self, setup: GameSetup, random: np.random.Generator) -> None:
        self._random = random
        self._history = History.empty(setup.first_timeslot + OPEN_SLOTS, len(setup.customers))
        self._shown_history = read_only(self._history)
        self._subscribers = np.zeros(len(setup.customers))
        self._tariffs: dict[int, PublishedTariff] = {}
        self._sales = SalesBook(len(setup.customers))
        self._peaks: tuple[Peak, ...] = ()
        self._balancing_so_far = 0.0
        self.game = _read_boot_data(setup, self._history)
        self._publications = PublicationWatch(self.game)

    def opening_view(self) -> MarketView:
        """The boot data alone, before the first timeslot."""
        return self._view(self.game.first_timeslot - 1, np.zeros(OPEN_SLOTS), 0.0)

    def observe(self, report: SlotReport, own_orders: Sequence[Order]) -> MarketView:
        """`own_orders` are those of the reply to the last report."""
        self._reserve(report.timeslot + 1 + OPEN_SLOTS)
        now, history = report.timeslot, self._history
        self.game = self._publications.corrected(self.game, report)
        smallest_mwh = self.game.smallest_order_mwh
        if report.last_reply_lost:
            own_orders = ()
        elif smallest_mwh > SMALLEST_ORDER_MWH:  # games on the official rules must repeat as played
            own_orders = [order for order in own_orders if abs(order.mwh) >= smallest_mwh]
        record_auctions(history, report, own_orders, self.game.market_order_margin)
        weather, leads = table(report.weather, 4), np.arange(OPEN_SLOTS)
        history.weather[now : now + 1 + OPEN_SLOTS] = weather
        history.weather_forecasts[now + 1 + leads, leads] = weather[1:]
        history.imbalance_mwh[now] = report.imbalance_mwh
        history.balancing_cash[now] = report.accounts.balancing - self._balancing_so_far
        self._balancing_so_far = report.accounts.balancing
        history.system_imbalance_mwh[now] = report.system_imbalance_mwh
        history.system_load_mwh[now] = report.system_load_mwh
        history.system_production_mwh[now] = report.system_production_mwh
        self._record_usage(report)
        customers, _, members = table(report.signups, 3).T
        np.add.at(self._subscribers, customers.astype(int), members)
        self._follow_tariffs(report)
        self._peaks += tuple(Peak(int(t), *rest) for t, *rest in table(report.peaks, 4).tolist())
        own_ids = (new.id for new in report.published if new.broker == self.game.broker)
        return self._view(
            now,
            table(report.positions_mwh, 1)[1:, 0],
            report.cash,
            accounts=Accounts(*msgspec.structs.astuple(report.accounts)),
            fills=tuple(Fill(int(t), *rest) for t, *rest in table(report.fills, 3).tolist()),
            books=OrderBooks(now, table(report.bids, 3), table(report.asks, 3)),
            sales=self._sales.update(report, own_ids),
            peaks=self._peaks,
            refusals=report.refusals,
        )

    def _reserve(self, timeslots: int) -> None:
        if len(self._history.load_mwh) < timeslots:
            tables = vars(self._history).items()
            self._history = History(**{name: with_rows(rows, timeslots) for name, rows in tables})
            # In place, since a part may have kept the history of an earlier view.
            vars(self._shown_history).update(vars(read_only(self._history)))

    def _record_usage(self, report: SlotReport) -> None:
        usage = table(report.usage, 7)
        # A slot that the server dropped leaves part of its usage in the next one's report.
        usage = usage[usage[:, 0] == report.timeslot]
        self._history.regulation_mwh[report.timeslot] = 0 - usage[usage[:, 6] == 1, 4].sum()
        usage = usage[usage[:, 6] == 0]
        used_mwh = np.bincount(usage[:, 1].astype(int), usage[:, 4], len(self._subscribers))
        self._history.load_mwh[report.timeslot] = used_mwh.sum()
        row = self._history.member_use_mwh[report.timeslot]
        np.divide(used_mwh, self._subscribers, out=row, where=self._subscribers > 0)

    def _follow_tariffs(self, report: SlotReport) -> None:
        for tariff in report.published:
            offer = msgspec.convert(tariff, PublishedTariff, from_attributes=True)
            self._tariffs[tariff.id] = offer if self.game.has_tiers else _without_tiers(offer)
        for tariff_id in self._tariffs.keys() & report.revoking:
            self._tariffs[tariff_id] = replace(self._tariffs[tariff_id], revoking=True)
        for tariff_id in report.revoked:
            self._tariffs.pop(tariff_id, None)

    def _view(self, timeslot: int, positions_mwh: Floats, cash: float, **news: Any) -> MarketView:
        return MarketView(
            self.game,
            timeslot,
            self._shown_history,
            read_only(positions_mwh),
            read_only(self._subscribers.copy()),
            tuple(self._tariffs.values()),
            cash,
            self._random,
            **news,
        )


def _read_boot_data(setup: GameSetup, history: History) -> Game:
    end = setup.first_timeslot
    prices = table(setup.boot_price_per_mwh, 1)[:, 0]
    start = end - len(prices)
    history.mean_price_per_mwh[start:end] = np.where(prices > 0, prices, np.nan)
    weather = table(setup.boot_weather, 4)
    history.weather[end - len(weather) : end] = weather
    history.member_use_mwh[start:end] = history.system_load_mwh[start:end] = 0
    for index, customer in enumerate(setup.customers):
        use_mwh = table(customer.boot_use_mwh, 1)[-len(prices) :, 0]
        history.member_use_mwh[end - len(use_mwh) : end, index] = use_mwh / customer.population
        history.system_load_mwh[end - len(use_mwh) : end] += use_mwh
    bought_mwh = table(setup.boot_bought_mwh, 1)[:, 0]
    history.boot_bought_mwh[end - len(bought_mwh) : end] = bought_mwh
    weights = bought_mwh if bought_mwh.any() else prices > 0
    zero = datetime.fromtimestamp(setup.base_epoch_seconds, UTC)
    hour_of_week = DAY * zero.weekday() + zero.hour
    return Game(
        broker=setup.broker,
        customers=msgspec.convert(setup.customers, tuple[Customer, ...], from_attributes=True),
        first_timeslot=end,
        first_boot_timeslot=start,
        hour_of_week_at_zero=hour_of_week,
        boot_price_per_mwh=float(np.average(prices, weights=weights)),
        rules=read_only(setup.rules),
        rivals=tuple(sorted(set(setup.brokers) - {setup.broker})),
        first_monday=zero - timedelta(hours=hour_of_week),
        has_tiers=_has_tiers(setup.server_version),
    )


def _has_tiers(server_version: str) -> bool:
    """They went in 1.9.1-SNAPSHOT. A server that gives no number is run from such later sources."""
    numbers = tuple(map(int, re.findall(r"\d+", server_version)[:3]))
    return bool(numbers) and numbers <= (1, 9, 0)


def _without_tiers(offer: PublishedTariff) -> PublishedTariff:
    """As a server that has none reads it."""
    rates = tuple(replace(rate, above_daily_mwh=0.0) for rate in offer.terms.rates)
    return replace(offer, terms=replace(offer.terms, rates=rates))
