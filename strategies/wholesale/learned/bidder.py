"""The wholesale part `learned`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from strategies import LoadForecast, MarketView, Order, PriceForecast
from strategies.units import Floats
from strategies.wholesale.learned.briefing import SOURCES, Briefing
from strategies.wholesale.learned.network import decide
from strategies.wholesale.learned.regression_briefing import RegressionBriefing
from strategies.wholesale.learned.weights import FIRST, SHIPPED, Weights, read_weights
from wavetac_numba.compiling import kernel_inlining
from wavetac_numba.records import Records


@kernel_inlining(*SOURCES)
def _decide_all(
    network: Records, slots: Records, trends: Records, habits: Records, decisions: Records
) -> None:
    for column in range(len(slots)):
        decide(network[0], slots[column], trends[column], habits[0], decisions[column])


class Learned:
    """Turns the price model's forecasts into orders, with a wavelet network trained on money."""

    def __init__(self, weights: str | Weights = "") -> None:
        """`weights` is a file that `wavetac train` wrote. By default it is the shipped one."""
        if not isinstance(weights, Weights):
            weights = read_weights(Path(weights or SHIPPED).expanduser())
        briefing = Briefing if weights.reads_forecasts else RegressionBriefing
        self.rule_ranges = weights.trained_on
        self._network, self._briefing = weights.network(), briefing()
        self._decide(briefing())  # compiles the kernel now rather than in a timeslot

    @property
    def inputs(self) -> Floats:
        """What it last decided on, by open timeslot and then as in `INPUTS`."""
        return np.array(self._briefing.decisions.inputs, float)

    def orders(
        self, view: MarketView, prices: PriceForecast, load: LoadForecast
    ) -> Iterator[Order]:
        self._briefing.update(view, prices, load)
        self._decide(self._briefing)
        return self._briefing.orders(view)

    def _decide(self, told: Briefing) -> None:
        _decide_all(self._network, told.slots, told.trends, told.habits, told.decisions)


class FirstLearned(Learned):
    """The default bidder of release 0.4.0. It foresees the big buyer by a regression of its own."""

    def __init__(self) -> None:
        super().__init__(str(FIRST))
