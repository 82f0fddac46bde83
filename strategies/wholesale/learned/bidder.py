"""The wholesale part `learned`."""

from collections.abc import Iterator
from pathlib import Path

from strategies import LoadForecast, MarketView, Order, PriceForecast
from strategies.wholesale.learned.briefing import SOURCES, Briefing
from strategies.wholesale.learned.network import decide
from strategies.wholesale.learned.weights import SHIPPED, Weights, read_weights
from wavetac_numba.compiling import kernel_inlining
from wavetac_numba.records import Records


@kernel_inlining(*SOURCES)
def _decide_all(
    network: Records, slots: Records, trends: Records, rivals: Records, decisions: Records
) -> None:
    for column in range(len(slots)):
        decide(network[0], slots[column], trends[column], rivals[0], decisions[column])


class Learned:
    """A wavelet network, trained on money, sets the volume and the limit of every order."""

    def __init__(self, weights: str | Weights = "") -> None:
        """`weights` is a file that `wavetac train` wrote. By default it is the shipped one."""
        if not isinstance(weights, Weights):
            weights = read_weights(Path(weights or SHIPPED).expanduser())
        self._network, self._briefing = weights.network(), Briefing()
        self._decide(Briefing())  # compiles the kernel now rather than in a timeslot

    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Order]:
        self._briefing.update(view, prices, load)
        self._decide(self._briefing)
        return self._briefing.orders(view)

    def _decide(self, told: Briefing) -> None:
        _decide_all(self._network, told.slots, told.trends, told.rivals, told.decisions)
