"""Plays games on a Dask cluster. Nothing is shared but the scheduler's address."""

import logging
import math
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from msgspec.structs import replace

from agent.arena.game import GameSpec
from agent.arena.game.folder import mark_unfinished
from agent.arena.runners.tracker import POLL_SECONDS, GameError, Tracker
from agent.arena.runners.worker import Parcel, Shipment, play_remotely, stop_games, unpack
from bridge.server_news import GameProgress

_CONNECT_SECONDS = 10
_FETCH_SECONDS = 30
_LOOK_SECONDS = 1
_SILENCE_SECONDS = 10  # a game under way reports every second


@contextmanager
def connected(scheduler: str) -> Iterator[Any]:
    """A Dask client. When it closes, or its process dies, the workers abandon its games."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError("--scheduler needs Dask: pip install 'wavetac[cluster]'") from error
    with _quiet(logging.getLogger("distributed.client")):
        try:
            client: Any = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise OSError(
                f"no Dask scheduler answers at {scheduler} ({error}): "
                "give the address that `dask scheduler` prints"
            ) from error
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close()


class _Games:
    """The games that the cluster has been given, and that have not come home."""

    def __init__(self, specs: Sequence[GameSpec], tracker: Tracker, client: Any) -> None:
        self.topic = f"wavetac-{uuid.uuid4().hex}"
        self.playing: dict[str, Any] = {}
        self.heard_at: dict[str, float] = {}  # of those that have begun
        self.ended: SimpleQueue[tuple[GameSpec, Any]] = SimpleQueue()
        self._specs, self._tracker, self._client = specs, tracker, client
        self._looked_at = time.monotonic()
        files = Shipment.for_games(specs, self.topic, sum(client.nthreads().values()))
        # A task of its own, so that the files cross the network once for each worker.
        self._shipment = client.submit(_same, files, key=f"files-{self.topic}")
        client.subscribe_topic(self.topic, self._note_progress)
        for number, spec in enumerate(specs):
            self._submit(spec, number)

    def move_stranded(self) -> None:
        """A drained worker starts none of the games that it holds, and Dask leaves them there."""
        if (now := time.monotonic()) < self._looked_at + _LOOK_SECONDS:
            return
        self._looked_at = now
        with suppress(OSError):  # `_has_workers` says so if the scheduler is gone
            workers = self._client.scheduler_info(n_workers=-1)["workers"]
            resting = [name for name, worker in workers.items() if worker["status"] != "running"]
            processing = self._client.processing() if resting else {}
            held = {key for name in resting for key in processing.get(name, ())}
            for number, spec in enumerate(self._specs):
                game = self.playing.get(spec.name)
                silent = self.heard_at.get(spec.name, -math.inf) < now - _SILENCE_SECONDS
                if game is not None and game.key in held and silent:
                    self._submit(spec, number)
                    game.cancel()

    def _submit(self, spec: GameSpec, number: int) -> None:
        bare = replace(spec, own_code={})  # the shipment has it
        key = self.topic, spec.name, uuid.uuid4().hex
        game = self._client.submit(play_remotely, bare, self._shipment, key=key, priority=-number)
        self.playing[spec.name] = game
        game.add_done_callback(lambda done: self.ended.put((spec, done)))

    def _note_progress(self, event: tuple[float, tuple[str, int, tuple[float, ...]]]) -> None:
        name, timeslots, cash = event[1]
        if name in self.playing:
            self.heard_at[name] = time.monotonic()
            self._tracker.advance(name, GameProgress(timeslots, cash=tuple(cash)))


def play_on_cluster(specs: Sequence[GameSpec], tracker: Tracker, client: Any) -> None:
    """Dask plays a lost worker's game again on another, and waits for one if there is none."""
    games = _Games(specs, tracker, client)
    try:
        _collect(games, tracker, client)
    except BaseException:
        if client.status == "running":
            playing = games.playing
            under_way = {name for name in playing if name in games.heard_at or playing[name].done()}
            _stop(client, games.topic, [playing[name] for name in playing.keys() - under_way])
            _bring_home([spec for spec in specs if spec.name in under_way], playing, tracker)
        raise


def _collect(games: _Games, tracker: Tracker, client: Any) -> None:
    from distributed import KilledWorker

    while games.playing:
        tracker.waiting_for_workers = not _has_workers(client)
        tracker.report()
        games.move_stranded()
        try:
            spec, game = games.ended.get(timeout=POLL_SECONDS)
        except Empty:
            continue
        has_moved = games.playing.get(spec.name) is not game
        if has_moved:
            continue
        try:
            parcel = game.result()
        except KilledWorker:
            tracker.fail(spec, OSError("every worker that took it died (see the workers' logs)"))
        except Exception as error:  # whatever a worker raises, or Dask on losing its scheduler
            _has_workers(client)
            tracker.fail(spec, OSError(f"on the cluster, {type(error).__name__}: {error}"))
        else:
            _receive(spec, parcel, tracker)
        del games.playing[spec.name]
    tracker.report()


def _stop(client: Any, topic: str, waiting: list[Any]) -> None:
    def stop() -> None:
        with suppress(Exception):  # whatever Dask raises: closing the client stops them too
            client.cancel(waiting)
            client.run(stop_games, topic, on_error="ignore")

    threading.Thread(target=stop, daemon=True).start()  # a frozen worker would hold it up


def _bring_home(specs: Sequence[GameSpec], playing: dict[str, Any], tracker: Tracker) -> None:
    """Keeps the records of games that were stopped, as a run on this machine does."""
    deadline = time.monotonic() + _FETCH_SECONDS
    for spec in specs:
        with suppress(Exception):  # the cause of the stop is the one to report
            seconds = max(POLL_SECONDS, deadline - time.monotonic())
            _receive(spec, playing[spec.name].result(timeout=seconds), tracker)


@contextmanager
def _quiet(log: logging.Logger) -> Iterator[None]:
    """Dask logs tracebacks for what also reaches us as an exception."""
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled


def _has_workers(client: Any) -> bool:
    """Raises if the scheduler is gone."""
    with suppress(OSError):
        if client.status == "running":
            return bool(client.nthreads())
    raise GameError("the Dask scheduler is gone: start it again")


def _receive(spec: GameSpec, parcel: Parcel, tracker: Tracker) -> None:
    folder = tracker.prepare(spec)
    try:
        unpack(parcel.archive, folder)
    except OSError as error:
        tracker.fail(spec, error)
        return
    if parcel.result is None:
        mark_unfinished(folder)
    elif isinstance(parcel.result, str):
        tracker.fail(spec, OSError(parcel.result.replace(parcel.folder, str(folder))))
    else:
        tracker.finish(parcel.result)


def _same(shipment: Shipment) -> Shipment:
    return shipment
