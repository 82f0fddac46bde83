"""What the two environments share: episodes, rewards and the clock."""

import weakref
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import gymnasium
import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from agent.arena.arguments import Length, Numbers, names_of
from agent.arena.conditions import changes_in
from agent.arena.keywords import checked, keywords_in
from agent.arena.options import LARGEST_SEED, CompareOptions
from agent.arena.planning import settings_of
from agent.arena.runners.run import RunOptions, check_run
from agent.arena.storage.notes import on_length
from agent.arena.storage.outcome import Outcome
from agent.arena.storage.settings import game_spec
from agent.broker.naming.objects import AnyBroker
from agent.broker.naming.own_code import own_code_of
from agent.terminal import say
from agent.workbench.messages import naming_arguments
from agent.workbench.rl.episodes import Episodes
from bridge.server import MEAN_OFFICIAL_TIMESLOTS
from bridge.weather.measured import ForecastKind
from bridge.weather.worlds import Place, world_of
from strategies import LoadForecast, MarketView, PriceForecast
from strategies.market_rules import rule_values
from strategies.units import DAY, WEEK, Floats

BOUND = 10.0  # observations are clipped to this, either way
PRICE_SCALE = 100.0
ENERGY_SCALE_MWH = 50.0
_CLOCK_SIZE = 5

Vector = NDArray[np.float32]


class Controls(ABC):
    """A broker's part that does as the latest action says."""

    role: ClassVar[str]
    action_size: ClassVar[int]
    observation_size: ClassVar[int]
    action: Floats

    @abstractmethod
    def observe(self, view: MarketView, prices: PriceForecast, load: LoadForecast) -> Floats: ...


class BrokerEnv(gymnasium.Env[Vector, Vector]):
    """An episode is a game on the official server, and a reward is the change in our cash.

    Args:
        timeslots: An episode's length in simulated hours, or "official" for a tournament's.
            By default 169: a week, and the hour in which its capacity fees fall due.
        opponents: The other brokers: names as on the command line, jars, or `Broker` objects.
        preset: The broker that supplies the three parts which the learner does not play.
        seeds: The games that `reset()` draws from. `reset(seed=n)` plays the game of seed n.
        slots_per_step: For how many timeslots an action holds.
        place: "denver", "chicago", "phoenix" or "greensboro". By default, the seed's.
        forecasts: The kind of weather forecast: "issued", "rotterdam" or "hourly".
        server_settings: Changes to the server's own properties, by key.
        render_mode: Only None: there is nothing to draw.
        view_in_info: Whether `info` has the view. It is megabytes, which vector environments copy.
        rules: The market's rules: "1.9.0", or "2014" for those of the paper.
    """

    controls: ClassVar[type[Controls]]

    @naming_arguments
    def __init__(
        self,
        timeslots: Length | None = None,
        opponents: Sequence[AnyBroker] | AnyBroker = ("baseline",),
        preset: AnyBroker = "enhanced",
        seeds: Numbers = range(101, 113),
        slots_per_step: int = 1,
        place: Place | None = None,
        forecasts: ForecastKind | None = None,
        server_settings: Mapping[str, object] | None = None,
        render_mode: str | None = None,
        view_in_info: bool = True,
        rules: str | None = None,
    ) -> None:
        world = {"place": place, "forecasts": forecasts, "server_settings": server_settings}
        given = {"seeds": seeds, "timeslots": timeslots, "rules": rules, **world}
        options = checked(keywords_in(CompareOptions.__annotations__), given)
        if timeslots is None:
            options["timeslots"] = _assessed_week(changes_in(options))
        self._settings = settings_of("play", names_of(preset) + names_of(opponents), options)
        if self._settings.entrants[0].is_outside:
            raise ValueError("preset must be one of our brokers, such as enhanced")
        if not (isinstance(slots_per_step, int) and slots_per_step >= 1):
            raise ValueError(f"slots_per_step is a whole number from 1, not {slots_per_step!r}")
        check_run(self._settings, RunOptions())
        for remark in on_length(self._settings.timeslots, self._settings.server_settings):
            say(remark)
        self._own_code = own_code_of(self._settings.entrants)
        self._slots_per_step, self._view_in_info = slots_per_step, view_in_info
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (self.controls.action_size,))
        size = _CLOCK_SIZE + self.controls.observation_size
        self.observation_space = gymnasium.spaces.Box(-BOUND, BOUND, (size,))
        self._episodes = Episodes()
        weakref.finalize(self, self._episodes.close)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        super().reset(seed=seed)
        settings = self._settings
        seed = int(self.np_random.choice(settings.seeds)) if seed is None else seed
        seed %= LARGEST_SEED + 1
        spec = game_spec(settings, "episode", seed, settings.brokers)
        spec = replace(spec, place=world_of(seed, spec.place).place, own_code=self._own_code)
        self._controls, self._rewarded = self.controls(), 0.0
        self._episodes.begin(spec, **{self.controls.role: self._controls})
        return self._observation(), self._info() | {"game_seed": seed}

    def step(self, action: ArrayLike) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        values = np.asarray(action, dtype=np.float64)
        if values.shape != self.action_space.shape or np.isnan(values).any():
            raise ValueError(f"an action is {self.controls.action_size} numbers, not {action!r}")
        if not self._episodes.under_way:
            raise gymnasium.error.ResetNeeded("no episode is under way: call reset()")
        self._controls.action = values.clip(-1, 1)
        for _ in range(self._slots_per_step):
            if (result := self._episodes.play_timeslot()) is not None:
                break
        view, info = self._episodes.view, self._info()
        if result is not None:
            info["profit"] = result.seats[0].profit
            info["profits"] = tuple(seat.profit for seat in result.seats)
            info["flags"] = tuple(Outcome.of(result).flags)
        reward, self._rewarded = view.cash - self._rewarded, view.cash
        return self._observation(), reward, result is not None, False, info

    def close(self) -> None:
        self._episodes.close()

    def _info(self) -> dict[str, Any]:
        return {"view": self._episodes.view} if self._view_in_info else {}

    def _observation(self) -> Vector:
        now = self._episodes
        game = now.view.game
        turns = 2 * np.pi * game.hour_of_week(now.view.timeslot) / np.array([DAY, WEEK])
        length = self._settings.timeslots
        length = length if isinstance(length, int) else MEAN_OFFICIAL_TIMESLOTS  # a secret
        played = (now.view.timeslot + 1 - game.first_timeslot) / length
        own = self._controls.observe(now.view, now.prices, now.load)
        values = np.concatenate([np.sin(turns), np.cos(turns), [played], own])
        return np.array(np.nan_to_num(values).clip(-BOUND, BOUND), dtype=np.float32)


def _assessed_week(server_settings: Mapping[str, str]) -> int:
    """About a week of timeslots, of which the last assesses the peaks."""
    interval = int(rule_values(server_settings)["assessment_hours"])
    return (WEEK // interval * interval or WEEK) + 1
