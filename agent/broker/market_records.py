"""The market's tables, as far as one broker sees them: someone else's server writes us none."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import astuple

from agent.broker.csv_tables import CsvTables, Row, as_lines
from bridge.messages import Accounts, PublishedTariff, SlotReport, table
from forecaster.outputs import write_atomically
from strategies import MarketView

MARKET = "market"
_IDS_OF_A_SEAT = 10**8  # the server gives each broker a block, in the order of its list
_COLUMNS = {
    "accounts.csv": (
        *("timeslot", "cash", *Accounts.__struct_fields__),
        *("load_mwh", "position_mwh", "imbalance_mwh", "subscribers", "market_share"),
    ),
    "capacity.csv": ("timeslot", "peak_timeslot", "threshold_mwh", "excess_mwh", "fee"),
    "subscribers.csv.gz": ("timeslot", "customer", "power_type", "members"),
    "trades.csv.gz": ("timeslot", "lead", "mwh", "price_per_mwh"),
    "rates.csv": (
        *("tariff", "seat", "price_per_mwh", "first_hour", "last_hour", "first_weekday"),
        *("last_weekday", "max_curtailment", "above_daily_mwh", "names_all_days"),
        *("least_per_mwh", "most_per_mwh", "notice_hours", "login"),
    ),
}
_TARIFF_COLUMNS = (
    *("tariff", "seat", "power_type", "submitted", "published", "revoked", "expires"),
    *("daily_fee", "signup_bonus", "withdrawal_fee", "min_duration_hours"),
    *("up_price_per_mwh", "down_price_per_mwh", "supersedes", "login"),
)


@dataclass
class _Life:
    offer: PublishedTariff
    submitted: int | None  # known only for our own
    published: int | None
    revoked: int | None = None

    def row(self) -> Row:
        offer, terms = self.offer, self.offer.terms
        return (
            *(offer.id, _seat_of(offer), terms.power_type),
            *(self.submitted, self.published, self.revoked, terms.expires_timeslot),
            *(terms.daily_fee, terms.signup_bonus, terms.withdrawal_fee, terms.min_duration_hours),
            *(astuple(terms.regulation) if terms.regulation else (None, None)),
            *(" ".join(map(str, terms.supersedes)), offer.broker),
        )


class MarketRecords:
    """Trades, tariffs and rates are everyone's. The other tables hold this broker's rows alone."""

    def __init__(self, files: ExitStack, seat: Path) -> None:
        self._folder = seat / MARKET
        self._folder.mkdir(exist_ok=True)
        self._tables = CsvTables(files, self._folder, _COLUMNS)
        self._lives: dict[int, _Life] = {}
        self._unpublished: list[_Life] = []
        self._members = np.zeros(1)

    def write(self, report: SlotReport, view: MarketView) -> None:
        now, customers, members = report.timeslot, view.game.customers, view.subscribers
        share = members.sum() / sum(customer.population for customer in customers)
        energy = view.history.load_mwh[now], table(report.positions_mwh, 1)[0, 0]
        books = now, report.cash, *astuple(report.accounts), *energy, report.imbalance_mwh
        self._tables.add("accounts", [(*books, members.sum(), share)])
        self._tables.add("capacity", ((now, *peak) for peak in table(report.peaks, 4).tolist()))
        moved = np.flatnonzero(members != self._members).tolist()
        changes = ((now, customers[n].name, customers[n].power_type, members[n]) for n in moved)
        self._tables.add("subscribers", changes)
        self._members = members.astype(float)
        trades = table(report.trades, 3).tolist()
        self._tables.add("trades", ((slot, slot - now + 1, *rest) for slot, *rest in trades))
        self._follow_tariffs(report, view)
        self._tables.flush()

    def _follow_tariffs(self, report: SlotReport, view: MarketView) -> None:
        now, waiting = report.timeslot, self._unpublished
        for offer in report.published:
            if offer.id in self._lives:  # its expiry has changed
                self._lives[offer.id].offer = offer
                continue
            is_own = offer.broker == view.game.broker  # we hear of those as they are accepted
            self._lives[offer.id] = (
                _Life(offer, now - 1, None) if is_own else _Life(offer, None, now)
            )
            waiting += [self._lives[offer.id]] * is_own
            self._add_rates(offer)
        published = waiting if view.game.hours_since_publication(now) == 0 else []
        for life in published:
            life.published = now
        self._unpublished = [] if published else waiting
        for revoked in (set(report.revoked) - set(report.expired)) & self._lives.keys():
            self._lives[revoked].revoked = self._lives[revoked].revoked or now
        if report.published or report.revoked or published:
            self._rewrite_tariffs()

    def _add_rates(self, offer: PublishedTariff) -> None:
        for rate in offer.terms.rates:
            *terms, variable = astuple(rate)
            bounds = astuple(variable) if variable else (None,) * 3
            self._tables.add("rates", [(offer.id, _seat_of(offer), *terms, *bounds, offer.broker)])

    def _rewrite_tariffs(self) -> None:
        """A tariff's row changes as it lives."""
        rows = [_TARIFF_COLUMNS, *(life.row() for life in self._lives.values())]
        write_atomically(self._folder / "tariffs.csv", as_lines(rows).encode())


def _seat_of(offer: PublishedTariff) -> int:
    return max(offer.id // _IDS_OF_A_SEAT - 1, 0)
