"""Follows each of our tariffs: its subscribers, their use, and the money that it brings."""

from collections.abc import Iterable
from dataclasses import fields

import numpy as np

from bridge.messages import SlotReport, table
from strategies import Revenue, Sales
from strategies.read_only import ReadOnlyDict, read_only
from strategies.units import Floats

_REVENUE_KINDS = len(fields(Revenue))


class SalesBook:
    def __init__(self, customers: int) -> None:
        self._customers = customers
        self._unsold = Sales(np.zeros(customers), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        self._open: dict[int, Sales] = {}
        self._revoked: set[int] = set()

    def update(self, report: SlotReport, own_ids: Iterable[int]) -> dict[int, Sales]:
        """A revoked tariff shows until the timeslot in which its last subscribers leave."""
        before = dict.fromkeys(own_ids, self._unsold) | self._open
        ids = np.fromiter(before, np.float64)
        _, users, used_on, _, mwh, _, is_regulation = table(report.usage, 7).T
        movers, moved_on, members = table(report.signups, 3).T
        controlled, _, payments = table(report.controls, 3).T
        totals_mwh = _sums(ids, used_on, is_regulation, mwh, 2).tolist()
        used_mwh = _sums(ids, used_on, users, mwh * (is_regulation == 0), self._customers)
        came = _sums(ids, moved_on, movers, np.maximum(members, 0), self._customers)
        left = _sums(ids, moved_on, movers, np.maximum(-members, 0), self._customers)
        revenues = dict(table(report.tariff_cash, 2).tolist())
        by_kind = table(report.tariff_cash_by_kind, 1 + _REVENUE_KINDS).tolist()
        revenues_by_kind = {tariff: Revenue(*sums) for tariff, *sums in by_kind}
        no_revenue = None if revenues and not by_kind else Revenue()  # old tapes lack the kinds
        sales = {}
        for row, (tariff, last) in enumerate(before.items()):
            (use_mwh, added_mwh), revenue = totals_mwh[row], revenues.get(tariff, 0.0)
            sales[tariff] = Sales(
                read_only(last.subscribers + came[row] - left[row]),
                use_mwh,
                revenue,
                regulation_mwh=0.0 - added_mwh,
                regulation_cash=float(payments[controlled == tariff].sum()),
                total_use_mwh=last.total_use_mwh + use_mwh,
                total_revenue=last.total_revenue + revenue,
                use_by_customer_mwh=used_mwh[row],
                signups=came[row],
                withdrawals=left[row],
                revenue_by_kind=revenues_by_kind.get(tariff, no_revenue),
            )
        self._revoked |= set(report.revoked) - set(report.expired)
        self._open = {
            tariff: sold
            for tariff, sold in sales.items()
            if tariff not in self._revoked or sold.subscribers.any()
        }
        return ReadOnlyDict(sales)


def _sums(ids: Floats, tariffs: Floats, columns: Floats, values: Floats, width: int) -> Floats:
    """Adds each value to its column, in the row of its tariff among `ids`."""
    rows, entries = np.nonzero(ids[:, None] == tariffs)
    cells = rows * width + columns[entries].astype(int)
    sums = np.bincount(cells, values[entries], len(ids) * width)
    return read_only(sums.astype(np.float64, copy=False).reshape(-1, width))
