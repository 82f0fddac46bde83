"""How far off a load model has lately been."""

import math

from strategies import MarketView

_MEMORY_SLOTS = 48
_PRIOR_SHARE = 0.12


class RecentError:
    """The root mean square of next-slot errors, with older ones fading."""

    def __init__(self) -> None:
        self._expected: tuple[int, float] | None = None
        self._squares = self._weight = 0.0

    def update(self, view: MarketView, next_mwh: float) -> float:
        """Score the last forecast, note the new one, and give the error to expect of it."""
        if self._expected is not None and self._expected[0] == view.timeslot:
            fading = 1 - 1 / _MEMORY_SLOTS
            error_mwh = view.history.load_mwh[view.timeslot] - self._expected[1]
            self._squares = fading * self._squares + error_mwh**2
            self._weight = fading * self._weight + 1
        self._expected = view.timeslot + 1, next_mwh
        return math.sqrt((self._squares + (_PRIOR_SHARE * next_mwh) ** 2) / (self._weight + 1))
