"""Game after game in the same processes, with the caller as the first seat's agent."""

from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from agent.arena.game import Game, GameSpec
from agent.arena.game.seat import BareSeat, Seat, has_only_our_parts
from bridge.broker import HOLD_FILE, wait_for_ports
from bridge.link import Link, pack
from bridge.messages import Reply, SlotReport
from bridge.weather import Weather


class _Opponent(Seat):
    def play_again(self, seed: int) -> None:
        """A user's own part gets a fresh Python, or its module would remember the last episode."""
        if has_only_our_parts(self._settings.broker):
            super().play_again(seed)
            return
        self.agent.__exit__()
        BareSeat.play_again(self, seed)
        self._settings = replace(self._settings, seed=seed)
        self.agent = self._start_agent()


class KeptGame(Game):
    """A JVM that has played once starts a game far sooner. Outside brokers start afresh."""

    _poll_seconds = 0.005
    _plays_many = True
    link: Link

    def log_in(self, watch: Callable[[], None]) -> None:
        java = self.seats[0].java
        if (ports := wait_for_ports(java.folder, java.check)) is None:
            raise java.failure("never opened its ports")
        self.link = Link(ports.data_address, java.secret)
        self._this_game.callback(self.link.close)
        super().log_in(watch)

    def cut_short(self, timeslot: int) -> bool:
        """End the game in the timeslot that awaits our reply. Says whether anyone was late."""
        self.server.cut_short()
        self.link.send(pack(Reply(timeslot)))
        while isinstance(report := self.link.receive(self.watch), SlotReport):
            self.link.send(pack(Reply(report.timeslot)))
        statuses, _ = self._wait_for_end(lambda _: None)
        return any(status.late_slots for status in statuses)

    def play_again(self, spec: GameSpec, boot: Path, weather: Weather) -> None:
        """After the end of a game, start one of the same brokers. It too needs `log_in`."""
        self._this_game.close()
        self._set_up(spec, boot, weather)
        self.server.play_again(self._settings, self._weather.url, boot)
        for seat in self.seats:
            seat.play_again(spec.seed)

    def _take_seat(self, login: str) -> BareSeat:
        java = self._start_java(login)
        if login != self._ours[0]:
            return _Opponent(self._processes, java, self._agent_settings(login))
        seat = BareSeat(self._processes, java, self._entrants[login].label)
        (java.folder / HOLD_FILE).touch()  # a learner may think for as long as it likes
        return seat
