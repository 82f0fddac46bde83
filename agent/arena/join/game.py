"""One game on someone else's server, for any number of our brokers."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from agent.arena.game import SeatResult
from agent.arena.game.seat import Seat
from agent.arena.game.world import world_announced
from agent.arena.join.login import Login
from agent.arena.join.watch import Watch
from agent.arena.storage.outcome import LostSeat, Outcome
from agent.broker.settings import AgentSettings
from bridge.broker import JavaBroker
from bridge.errors import BridgeError
from bridge.messages import ServerGame

_SLOTS_TO_BE_SEATED = 3  # a broker that has heard nothing by then is not in the game


@dataclass
class Player:
    label: str
    login: Login
    seat: Seat
    watch: Watch
    processes: ExitStack
    loss: BridgeError | None = None

    @property
    def is_active(self) -> bool:
        return self.loss is None and self.watch.last.phase != "ended"

    @property
    def is_seated(self) -> bool:
        return self.watch.last.seat is not None


class JoinedGame:
    """A broker that is lost takes no other with it."""

    def __init__(self, name: str, folder: Path, say: Callable[[str], None]) -> None:
        self.name, self.folder, self._say = name, folder.resolve(), say
        self.players: list[Player] = []

    def log_in(
        self,
        stack: ExitStack,
        entrants: Sequence[tuple[str, Login, AgentSettings]],
        wait_seconds: float,
        patient: bool,
    ) -> None:
        """Only once all are ready: a server may not wait long after the first login."""
        seats = []
        for _, _, agent in entrants:
            Path(agent.folder).mkdir(exist_ok=True)
            processes = stack.enter_context(ExitStack())
            seats.append((Seat(processes, JavaBroker(Path(agent.folder)), agent), processes))
        for seat, _ in seats:
            seat.wait_until_ready(seat.java.check)
        for (label, login, _), (seat, processes) in zip(entrants, seats, strict=True):
            seat.log_in(login.for_broker_core(), seat.java.check)
            say = self._voice(label if len(entrants) > 1 else None)
            say(f"logging in to {login.jms_url or login.tournament_url} as {login.name}")
            watch = Watch(seat, login, wait_seconds, patient, say)
            self.players.append(Player(label, login, seat, watch, processes))

    @property
    def announced(self) -> ServerGame | None:
        """None until the server has begun it."""
        return next(filter(None, (player.watch.last.game for player in self.players)), None)

    @property
    def goes_on(self) -> bool:
        return any(player.is_active for player in self.players)

    def look(self) -> list[Player]:
        """Gives those that have just been lost, whose processes it ends."""
        lost = []
        for player in (player for player in self.players if player.is_active):
            try:
                player.watch.look()
                self._check_is_in(player)
            except BridgeError as error:
                player.loss = error
                player.processes.__exit__(type(error), error, None)
                lost.append(player)
        return lost

    def finish(self) -> None:
        for player in self.players:
            if player.loss is None:
                player.seat.finish(lambda: None)

    def outcome(self) -> Outcome:
        """Once every process has ended. Each broker's folder is renamed after its seat."""
        players = sorted(self.players, key=lambda player: player.watch.last.seat or 0)
        results = [self._result(player) for player in players]
        moved = self._move_folders(players)

        def with_new_paths(text: str, player: Player) -> str:
            return text.replace(f"{player.seat.java.folder}/", f"{moved[player.label]}/")

        seats, lost = [], []
        for player, result in zip(players, results, strict=True):
            if result is not None:
                fault = result.fault and with_new_paths(result.fault, player)
                seats.append(replace(result, fault=fault))
            else:
                cause = with_new_paths(str(player.loss), player)
                lost.append(
                    LostSeat(player.label, player.login.name, player.watch.last.seat, cause)
                )
        longest = max((player.watch for player in players), key=lambda watch: watch.last.timeslots)
        status, announced = longest.last, self.announced
        return Outcome(
            *(self.name, None, status.timeslots, tuple(seats), status.dropped_slots),
            seconds=time.monotonic() - longest.opened_at,
            world=None if announced is None else world_announced(announced),
            server_game=announced,
            opening_load_mwh=status.opening_load_mwh,
            lost=tuple(lost),
        )

    def _check_is_in(self, player: Player) -> None:
        own = player.watch.last.game
        others = [other.watch.last for other in self.players if other is not player]
        is_far = (it.timeslots >= _SLOTS_TO_BE_SEATED or it.phase == "ended" for it in others)
        if own not in (None, self.announced) or (not player.is_seated and any(is_far)):
            raise BridgeError(f"the game began without {player.login.name!r}")

    def _result(self, player: Player) -> SeatResult | None:
        if player.loss is not None:
            return None
        status = player.watch.last
        result = player.seat.result(status, status.cash)
        return replace(result, broker=player.label, login=player.login.name, number=status.seat)

    def _move_folders(self, players: list[Player]) -> dict[str, Path]:
        """Seats are not known until the processes run. Two may have each other's names."""
        aside = [
            player.seat.java.folder.rename(self.folder / f"unseated{number}")
            for number, player in enumerate(players, start=1)
        ]
        return {
            player.label: folder.rename(self.folder / f"seat{player.watch.last.seat}")
            if player.is_seated
            else folder
            for player, folder in zip(players, aside, strict=True)
        }

    def _voice(self, label: str | None) -> Callable[[str], None]:
        return lambda line: self._say(f"{', '.join(filter(None, [self.name, label]))}: {line}")
