"""Follows an experiment's games, wherever they are played, and stores each as it ends."""

from collections.abc import Callable, Sequence
from pathlib import Path

from agent.arena.game import GameResult, GameSpec
from agent.arena.game.folder import mark_unfinished, remove_game
from agent.arena.progress import Progress as Progress
from agent.arena.progress import RunningGame
from agent.arena.storage.disk import require_space
from agent.arena.storage.outcome import Outcome
from agent.arena.storage.store import Store
from bridge.server_news import GameProgress
from forecaster.outputs import DiskFullError

POLL_SECONDS = 0.2
GAME_MEGABYTES = 20


class GameError(OSError):
    """A game did not reach its end. Those that did are kept."""


class AbortedError(Exception):
    """Raised inside a game that is no longer wanted."""


class Tracker:
    def __init__(
        self,
        store: Store,
        planned: Sequence[GameSpec],
        progress: Callable[[Progress], None] | None,
        keep_going: bool,
    ) -> None:
        self.failures: list[str] = []
        self.waiting_for_workers = self.debugging = False
        self._store = store
        self._planned = planned
        self._progress = progress
        self._keep_going = keep_going
        self._specs = {spec.name: spec for spec in planned}
        self._running: dict[str, GameProgress] = {}

    def missing(self) -> list[GameSpec]:
        """Games that were begun before go last, so one that always fails holds up no other."""
        finished = {game.name for game in self._store.games}
        missing = (spec for spec in self._planned if spec.name not in finished)
        return sorted(missing, key=lambda spec: self._store.game_folder(spec.name).exists())

    def prepare(self, spec: GameSpec) -> Path:
        """The game's folder, less what an interrupted game left, if there is room for it."""
        require_space(self._store.folder, GAME_MEGABYTES)
        folder = self._store.game_folder(spec.name)
        remove_game(folder)
        return folder

    def advance(self, game: str, progress: GameProgress) -> None:
        self._running[game] = progress

    def finish(self, result: GameResult) -> None:
        require_space(self._store.folder)
        self._running.pop(result.spec.name, None)
        self._store.add_played(Outcome.of(result))

    def fail(self, spec: GameSpec, error: Exception) -> None:
        self._running.pop(spec.name, None)
        if isinstance(error, DiskFullError):
            raise error
        require_space(self._store.folder)
        mark_unfinished(self._store.game_folder(spec.name), f"it failed: {error}")
        failure = f"game {spec.name} failed: {error}"
        if not self._keep_going:
            raise GameError(failure) from error
        self.failures.append(failure)

    def report(self) -> None:
        if self._progress is None:
            return
        finished, games = self._store.games, len(self._planned)
        running = [(self._specs[name], now) for name, now in self._running.copy().items()]
        under_way = sum(now.timeslots / spec.timeslots for spec, now in running)
        self._progress(
            Progress(
                self._store.folder,
                finished,
                tuple(self.failures),
                games,
                min(1, (len(finished) + len(self.failures) + under_way) / games),
                self.waiting_for_workers,
                self._store.notes,
                tuple(_running_game(spec, now) for spec, now in running if now.cash),
                self.debugging,
            )
        )


def _running_game(spec: GameSpec, now: GameProgress) -> RunningGame:
    labels = (entrant.label for entrant in spec.entrants)
    return RunningGame(spec.name, now.timeslots, tuple(zip(labels, now.cash, strict=True)))
