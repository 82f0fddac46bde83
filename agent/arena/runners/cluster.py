"""Plays games on a Dask cluster. Nothing is shared but the scheduler's address."""

import logging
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


def play_on_cluster(specs: Sequence[GameSpec], tracker: Tracker, client: Any) -> None:
    """Dask plays a lost worker's game again on another, and waits for one if there is none."""

    def note_progress(event: tuple[float, tuple[str, int, tuple[float, ...]]]) -> None:
        name, timeslots, cash = event[1]
        if name in playing:
            begun.add(name)
            tracker.advance(name, GameProgress(timeslots, cash=tuple(cash)))

    topic = f"wavetac-{uuid.uuid4().hex}"
    # A task of its own, so that the files cross the network once for each worker.
    shipment = client.submit(_same, Shipment.for_games(specs, topic), key=f"files-{topic}")
    playing: dict[str, Any] = {}
    begun: set[str] = set()
    ended: SimpleQueue[GameSpec] = SimpleQueue()
    client.subscribe_topic(topic, note_progress)
    for number, spec in enumerate(specs):
        key = topic, spec.name
        bare = replace(spec, own_code={})  # the shipment has it
        playing[spec.name] = client.submit(play_remotely, bare, shipment, key=key, priority=-number)
        playing[spec.name].add_done_callback(lambda _, spec=spec: ended.put(spec))
    try:
        _collect(playing, ended, tracker, client)
    except BaseException:
        if client.status == "running":
            under_way = {name for name, game in playing.items() if name in begun or game.done()}
            _stop(client, topic, [game for name, game in playing.items() if name not in under_way])
            _bring_home([spec for spec in specs if spec.name in under_way], playing, tracker)
        raise


def _collect(
    playing: dict[str, Any], ended: SimpleQueue[GameSpec], tracker: Tracker, client: Any
) -> None:
    from distributed import KilledWorker

    while playing:
        tracker.waiting_for_workers = not _has_workers(client)
        tracker.report()
        try:
            spec = ended.get(timeout=POLL_SECONDS)
        except Empty:
            continue
        try:
            parcel = playing[spec.name].result()
        except KilledWorker:
            tracker.fail(spec, OSError("every worker that took it died (see the workers' logs)"))
        except Exception as error:  # whatever a worker raises, or Dask on losing its scheduler
            _has_workers(client)
            tracker.fail(spec, OSError(f"on the cluster, {type(error).__name__}: {error}"))
        else:
            _receive(spec, parcel, tracker)
        del playing[spec.name]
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
