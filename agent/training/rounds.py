"""A training in progress. Each round draws fresh episodes, and adds the bidder to its league."""

import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from agent.simulator.episodes import Temperatures, draw_episodes
from agent.simulator.market import line_up
from agent.simulator.rivals import SCRIPTED
from agent.simulator.settings import settings_of
from agent.training.devices import Simulator
from agent.training.duels import CONSTANTS, Mask, make_optimiser
from agent.training.league import COPY, SELF, draw_matches, draw_sizes, losses_of, stakes_of
from agent.training.markets import draw_markets, ranges_of
from agent.training.plan import Plan
from agent.training.start import spread_of, untrained
from bridge.weather.worlds import world_of
from strategies.units import Floats, Integers
from strategies.wholesale.learned.weights import Arrays, Weights
from wavetac_numba.records import Records

TRAINING_SEEDS, CURVE_SEEDS = range(101, 125), range(301, 313)
STEPS_PER_ROUND = 100
_DAYS = 42
_EPISODES_PER_ROUND, _CURVE_EPISODES = 1024, 96
_MOST_SELVES, _LATEST_SELVES = 24, 3
_NEVER_SHORT_EVERY = 3
_LINEAR_SHARE = 0.2  # of the training, at its start. Wavelets do best when grown on a good line
_AVERAGED_SHARE = 0.1  # the bidder is the swarm's mean place over about this much of its past

Rivals = list[tuple[str, Integers]]


class Rounds:
    def __init__(
        self,
        plan: Plan,
        trained_rivals: Mapping[str, Weights],
        simulator: Simulator,
    ) -> None:
        self._plan, self._simulator = plan, simulator
        self._trained = dict(trained_rivals)
        start = untrained(plan.wavelons, plan.short_limit_mwh)
        self._start = replace(start, trained_on=ranges_of(plan.server_settings))
        self._spread = spread_of(self._start)
        self._search = make_optimiser(plan.optimiser, len(self._spread))
        self._average = np.zeros_like(self._spread)
        self._selves = self._average[None].copy()
        self._temperatures = self._temperatures_of(TRAINING_SEEDS)
        sizes = np.full(_CURVE_EPISODES, 2)
        settings = settings_of(plan.server_settings).repeat(len(sizes))
        temperatures, random = self._temperatures_of(CURVE_SEEDS), np.random.default_rng(0)
        self._curve_episodes = self._episodes(temperatures, settings, sizes, random)
        self.done, self.seconds = 0, 0.0

    @property
    def weights(self) -> Weights:
        return self._start.at(self._parameters(self._average))

    @property
    def constants(self) -> dict[str, float]:
        return {**CONSTANTS, **self._search.constants}

    @property
    def progress(self) -> float:
        return self._plan.progress(self.done, self.seconds)

    def play(self) -> None:
        """One round, which depends on the state and the plan's seed alone."""
        plan, began = self._plan, time.monotonic()
        random = np.random.default_rng([plan.seed, self.done])
        sizes = draw_sizes(_EPISODES_PER_ROUND, random)
        settings = draw_markets(plan.server_settings, len(sizes), random)
        episodes = self._episodes(self._temperatures, settings, sizes, random)
        stakes, (league, rivals) = stakes_of(episodes), self._league()
        for step in range(STEPS_PER_ROUND):
            seconds = self.seconds + time.monotonic() - began
            progress = plan.progress(self.done + step / STEPS_PER_ROUND, seconds)
            if progress == 1:
                break
            scouts = self._search.scouts(random, self._searched(progress))
            networks = self._start.networks(self._parameters(scouts))
            duels = draw_matches(sizes, rivals, len(scouts) * plan.batch, random)
            matches = duels.repeat(2)
            sides = np.arange(len(networks)).reshape(-1, 1, 2).repeat(plan.batch, axis=1)
            scout = len(league) + sides.reshape(-1, 1)
            matches.seats = np.where(matches.seats == COPY, scout, matches.seats)
            played = self._simulator.play(episodes, _joined(league, networks), matches)
            self._search.move(losses_of(played, stakes).reshape(sides.shape).mean(axis=1), progress)
            memory = max(_AVERAGED_SHARE * (self.done * STEPS_PER_ROUND + step), 1)
            self._average += (self._search.centre - self._average) / memory
        if len(self._selves) == _MOST_SELVES:
            self._selves = np.delete(self._selves, random.integers(_MOST_SELVES // 2), axis=0)
        self._selves = np.vstack([self._selves, self._average])
        self.done, self.seconds = self.done + 1, self.seconds + time.monotonic() - began

    def supply_costs(self) -> dict[str, Floats]:
        """Its own and the rival's, one to one on days that it never trains on."""
        league, rivals = self._league()
        networks, costs = _joined(league, self.weights.network()), {}
        for name, (rival, *_) in rivals:
            matches = line_up(
                [len(league), len(league) if name == SELF else rival], _CURVE_EPISODES
            )
            played = self._simulator.play(self._curve_episodes, networks, matches)
            money = (played.wholesale + played.balancing).sum(axis=0)
            costs[name] = -money[:2] / played.energy_mwh.sum(axis=0)[:2]
        return costs

    @property
    def state(self) -> Arrays:
        own = {"average": self._average, "selves": self._selves}
        return own | {"clock": np.array([self.done, self.seconds])} | self._search.state

    def restore(self, state: Arrays) -> None:
        self._average[:], self._selves = state["average"], state["selves"]
        self.done, self.seconds = int(state["clock"][0]), float(state["clock"][1])
        for name, array in self._search.state.items():
            array[:] = state[name]

    def _episodes(
        self,
        temperatures: Temperatures,
        settings: Records,
        sizes: Integers,
        random: np.random.Generator,
    ) -> Records:
        episodes = draw_episodes(temperatures, settings, sizes, random)
        episodes.is_constant = self._plan.has_constant_forecast
        return episodes

    def _searched(self, progress: float) -> Mask:
        searched = (self._spread > 0).reshape(self._plan.wavelons, -1)
        searched[1:] &= progress >= _LINEAR_SHARE
        return searched.ravel()

    def _parameters(self, positions: Floats) -> Floats:
        start, spread = (
            part.astype(positions.dtype) for part in (self._start.parameters, self._spread)
        )
        parameters: Floats = start.ravel() + positions * spread
        return parameters

    def _league(self) -> tuple[Records, Rivals]:
        """The rivals' networks, and the seats that each kind of rival may take."""
        selves = np.arange(len(self._selves))
        latest = np.resize(selves[-_LATEST_SELVES:], len(selves))
        seats = {name: np.array([seat]) for name, seat in SCRIPTED.items()}
        seats |= {name: np.array([len(selves) + n]) for n, name in enumerate(self._trained)}
        seats[SELF] = np.concatenate([selves, latest])
        others = (weights.network() for weights in self._trained.values())
        earlier = self._start.networks(self._parameters(self._selves))
        # Some never sell short, as other teams' brokers do not.
        earlier.short_limit_mwh[1::_NEVER_SHORT_EVERY] = 0
        league = _joined(earlier, *others)
        return league, [(name, seats[name]) for name in self._plan.against]

    def _temperatures_of(self, seeds: range) -> Temperatures:
        place, forecasts = self._plan.place, self._plan.forecasts or "issued"
        return Temperatures.of([(seed, world_of(seed, place, forecasts)) for seed in seeds], _DAYS)


def _joined(*networks: Records) -> Records:
    return np.concatenate(networks).view(np.recarray)
