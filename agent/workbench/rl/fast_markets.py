"""What the fast environments share: their arguments, the days that they draw, and their rewards."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from gymnasium.error import ResetNeeded

from agent.arena.arguments import FilePath, Numbers, one_of, whole_number
from agent.arena.conditions import WorldOptions, changes_in
from agent.arena.keywords import Option
from agent.arena.options import checked_seeds
from agent.broker.naming.recipes import PRESETS
from agent.simulator.auction import MOST_BROKERS
from agent.simulator.episodes import EPISODE, Temperatures, draw_episodes
from agent.simulator.rivals import SCRIPTED
from agent.simulator.settings import settings_of
from agent.simulator.stepping import Observations, SteppedMarkets
from agent.training.plan import trained_rival
from bridge.weather.worlds import world_of
from strategies.units import Floats
from strategies.wholesale.learned.network import NETWORK
from wavetac_numba.records import Records, blank

_DAYS = 28  # of each world
_DAYS_AT_ONCE = 256  # more would not fit the processor's cache
_MOST_SEEDS, _MOST_ENVS = 240, 65_536
_Reward = Literal["cash", "savings"]


class FastOptions(WorldOptions, total=False):
    opponents: Annotated[
        Sequence[FilePath] | FilePath,
        Option(
            "1 to 6 of baseline, enhanced, full, random, paper, ladder, learned or a trained file.",
            ("baseline",),
        ),
    ]
    seeds: Annotated[Numbers, Option("The worlds to draw days from.", "101-112", checked_seeds)]
    reward: Annotated[
        _Reward,
        Option("cash, or savings, which is easier to learn from.", "cash", one_of(_Reward)),
    ]


class FastMarkets:
    def __init__(self, count: int, options: FastOptions) -> None:
        self.count: int = whole_number(1, _MOST_ENVS)(count, "num_envs")
        seeds = checked_seeds(options["seeds"], "seeds")
        if len(seeds) > _MOST_SEEDS:
            raise ValueError(f"seeds takes at most {_MOST_SEEDS} worlds, not {len(seeds):,}")
        self._settings = settings_of(changes_in(options, simulated=True))
        rivals, networks = _seated(options["opponents"])
        self._brokers, self._days = 1 + len(rivals), blank(EPISODE, self.count)
        self._markets = SteppedMarkets(self.count, rivals, networks)
        place, forecasts = options["place"], options["forecasts"] or "issued"
        worlds = [(seed, world_of(seed, place, forecasts)) for seed in seeds]
        self._temperatures = Temperatures.of(worlds, _DAYS)
        self._rewards_savings = options["reward"] == "savings"

    def reset(self, random: np.random.Generator, afresh: bool) -> Observations:
        """Goes on to the day's next slot, unless it starts afresh with new days."""
        if afresh:
            self._markets.end_day()
        return self._markets.begin_slot(lambda: self._draw_days(random))

    def step(self, actions: Floats) -> tuple[Observations, Floats, bool, dict[str, Any]]:
        markets = self._markets
        if not markets.auctions_left:
            raise ResetNeeded("no episode is under way: call reset()")
        observations, rewards, bought_mwh = markets.advance(actions)
        if self._rewards_savings:
            rewards = bought_mwh + rewards / markets.opening_asks_per_mwh
        if markets.auctions_left:
            return observations, rewards, False, {}
        cash, load_mwh = markets.accounts()
        return observations, rewards, True, {"cash": cash, "load_mwh": load_mwh}

    def _draw_days(self, random: np.random.Generator) -> Records:
        days = self._days
        for first in range(0, self.count, _DAYS_AT_ONCE):
            count = min(_DAYS_AT_ONCE, self.count - first)
            settings, brokers = self._settings.repeat(count), np.full(count, self._brokers)
            days[first : first + count] = draw_episodes(
                self._temperatures, settings, brokers, random
            )
        return days


def _seated(opponents: Sequence[FilePath] | FilePath) -> tuple[list[int], Records]:
    """Each opponent's bidder, and the networks that those refer to."""
    names = list(opponents) if isinstance(opponents, list | tuple) else [opponents]
    if not 1 <= len(names) < MOST_BROKERS:
        raise ValueError(f"opponents takes 1 to {MOST_BROKERS - 1} bidders, not {len(names)}")
    bidders, networks = [], blank(NETWORK, len(names))
    for place, name in enumerate(map(str, names)):
        name = PRESETS[name].parts["wholesale"].name if name in PRESETS else name
        bidders.append(SCRIPTED.get(name, place))
        if name not in SCRIPTED:
            networks[place] = trained_rival(name, "opponents", PRESETS).network()[0]
    return bidders, networks
