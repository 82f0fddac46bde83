"""Follows each of our tariffs: its subscribers, their use, and the money that it brings."""

from collections.abc import Iterable

import numpy as np

from bridge.messages import SlotReport, table
from strategies import Sales


class SalesBook:
    def __init__(self, customers: int) -> None:
        self._unsold = Sales(np.zeros(customers), *[0.0] * 6)
        self._open: dict[int, Sales] = {}
        self._revoked: set[int] = set()

    def update(self, report: SlotReport, own_ids: Iterable[int]) -> dict[int, Sales]:
        """A revoked tariff shows until the timeslot in which its last subscribers leave."""
        usage, signups = table(report.usage, 7), table(report.signups, 3)
        controls, revenues = table(report.controls, 3), dict(table(report.tariff_cash, 2).tolist())
        sales = {}
        for tariff, last in (dict.fromkeys(own_ids, self._unsold) | self._open).items():
            subscribers = last.subscribers.copy()
            customers, _, members = signups[signups[:, 1] == tariff].T
            np.add.at(subscribers, customers.astype(int), members)
            rows = usage[usage[:, 2] == tariff]
            use_mwh, added_mwh = np.bincount(rows[:, 6].astype(int), rows[:, 4], 2).tolist()
            revenue = revenues.get(tariff, 0.0)
            sales[tariff] = Sales(
                subscribers,
                use_mwh,
                revenue,
                regulation_mwh=0.0 - added_mwh,
                regulation_cash=float(controls[controls[:, 0] == tariff, 2].sum()),
                total_use_mwh=last.total_use_mwh + use_mwh,
                total_revenue=last.total_revenue + revenue,
            )
        self._revoked |= set(report.revoked) - set(report.expired)
        self._open = {
            tariff: sold
            for tariff, sold in sales.items()
            if tariff not in self._revoked or sold.subscribers.any()
        }
        return sales
