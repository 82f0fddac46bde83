"""The wholesale part `learned`."""

from collections.abc import Iterator
from pathlib import Path

from agent.parts.wholesale.briefing import SOURCES, Briefing
from agent.parts.wholesale.network import decide
from agent.parts.wholesale.records import Records
from agent.parts.wholesale.weights import SHIPPED, Weights, read_weights
from forecaster.swarm.compiling import kernel_inlining
from strategies import LoadForecast, MarketView, Order, PriceForecast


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
