"""Plays episodes one timeslot at a time, and sees that no process outlives them."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from threadpoolctl import ThreadpoolController

from agent.arena.game import GameResult, GameSpec
from agent.arena.game.playing import prepare_world
from agent.broker.fault_log import FaultLog
from agent.broker.trader import Trader
from agent.broker.turns import TradingLoop
from agent.broker.view.observer import Observer, seat_random
from agent.workbench.rl.kept_game import KeptGame
from bridge.errors import BridgeError
from bridge.messages import GameSetup
from strategies import LoadForecast, MarketView, PriceForecast

_GAMES_PER_JVM = 200  # so that nothing which Power TAC leaks can pile up


class Episodes:
    """`view`, `prices` and `load` are those of the timeslot that awaits our moves."""

    view: MarketView
    prices: PriceForecast
    load: LoadForecast

    def __init__(self) -> None:
        self.under_way = False
        self._processes = ExitStack()
        self._game: KeptGame | None = None
        self._games_left = 0
        self._threads = ThreadpoolController()

    def begin(self, spec: GameSpec, **parts: object) -> None:
        """`parts` take the place of the first broker's own."""
        boot, weather = prepare_world(spec, lambda: None)
        self._wind_up()
        with self._closing_on_failure():
            if (game := self._game) is None:
                self._folder = Path(tempfile.mkdtemp(prefix="wavetac-"))
                game = self._game = KeptGame(self._processes, spec, self._folder, boot, weather)
                self._games_left = _GAMES_PER_JVM
            else:
                game.play_again(spec, boot, weather)
            self._games_left -= 1
            recipe = spec.entrants[0].recipe
            trader = Trader.of(recipe, spec.seed, spec.device, spec.own_code, **parts)
            game.log_in(lambda: None)
            if not isinstance(setup := game.link.receive(game.watch), GameSetup):
                raise game.server.failure("ended before its first timeslot")
            observer, folder = Observer(setup, seat_random(spec.seed, 1)), game.seats[0].java.folder
            faults = FaultLog(folder, survives=False)
            self._turns = TradingLoop(
                game.link, trader, observer, faults, folder, game.watch
            ).turns()
            if not self._next_turn():
                raise game.server.failure("ended before its first timeslot")

    def play_timeslot(self) -> GameResult | None:
        """Sends the parts' moves, and waits for the next view. Gives the result after the last."""
        game = self._game
        assert game is not None
        with self._closing_on_failure():
            if self._next_turn():
                return None
            result = game.finish(lambda _: None)
        if any(seat.late_slots for seat in result.seats):
            self._games_left = 0  # an agent that hung would hang on
        return result

    def close(self, keep_logs: bool = False) -> None:
        game, self._game, self.under_way = self._game, None, False
        self._processes.close()
        if game is not None and not keep_logs:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _next_turn(self) -> bool:
        turn = next(self._turns, None)
        if turn is not None:
            self.view, self.prices, self.load = turn
        self.under_way = turn is not None
        return self.under_way

    def _wind_up(self) -> None:
        """Ends the last episode, and its processes too unless they are fit for another."""
        if self._game is None:
            return
        with suppress(BridgeError), self._closing_on_failure():  # then the next starts afresh
            self._game.watch()
            late = self.under_way and self._game.cut_short(self.view.timeslot)
            if late or self._games_left <= 0:
                self.close()

    @contextmanager
    def _closing_on_failure(self) -> Iterator[None]:
        """Also holds NumPy to one thread, as in any game, so that a seed gives the same sums."""
        try:
            with self._threads.limit(limits=1, user_api="blas"):
                yield
        except BaseException as failure:
            self.close(keep_logs=isinstance(failure, BridgeError))  # which its message names
            raise
