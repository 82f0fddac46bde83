"""The method of Power TAC's sample broker, which needs no price forecast."""

from collections.abc import Iterator

from strategies.forecasts import LoadForecast, PriceForecast
from strategies.market import MarketView
from strategies.moves import Order
from strategies.wholesale.needs import uncovered

_FIRST_BID_PER_MWH = 1.0
_LAST_ASK_PER_MWH = 0.5
_ROUNDING_MWH = 1e-6


class RandomEscalation:
    """Moves each limit a random step towards its last value, and ends with a market order."""

    def __init__(self, highest_per_mwh: float = 70.0) -> None:
        self._buying = _FIRST_BID_PER_MWH, highest_per_mwh  # the first and the last limit
        self._selling = highest_per_mwh, _LAST_ASK_PER_MWH
        self._last_orders: dict[int, Order] = {}
        self._positions_if_filled_mwh: dict[int, float] = {}

    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Order]:
        self._last_orders.pop(view.timeslot, None)
        self._forget_filled_orders(view)
        for lead, need_mwh in uncovered(view, load):
            timeslot = view.timeslot + lead
            order = Order(timeslot, need_mwh, self._limit(view, lead, need_mwh))
            self._last_orders[timeslot] = order
            self._positions_if_filled_mwh[timeslot] = view.positions_mwh[lead - 1] + need_mwh
            yield order

    def _forget_filled_orders(self, view: MarketView) -> None:
        """After a full fill, the slot's next order starts again from the first limit."""
        for timeslot, filled_mwh in self._positions_if_filled_mwh.items():
            lead = timeslot - view.timeslot
            if lead > 0 and abs(view.positions_mwh[lead - 1] - filled_mwh) < _ROUNDING_MWH:
                del self._last_orders[timeslot]
        self._positions_if_filled_mwh.clear()

    def _limit(self, view: MarketView, lead: int, need_mwh: float) -> float | None:
        if lead == 1:
            return None
        limit, final = self._buying if need_mwh > 0 else self._selling
        last = self._last_orders.get(view.timeslot + lead)
        if last is not None and last.limit_per_mwh is not None and last.mwh * need_mwh > 0:
            limit = last.limit_per_mwh
        # Twice an even share, so that the mean step arrives just in time.
        share = min(1.0, view.random.random() * 2 / (lead - 1))
        return limit + share * (final - limit)
