"""Plays games into a results folder: the Python side of `wavetac compare` and `wavetac play`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from itertools import islice
from os import PathLike
from pathlib import Path

import msgspec

from agent.arena.game.rival import rival_command
from agent.arena.judging.report import write_report
from agent.arena.judging.results import Results, read_results
from agent.arena.running.cluster import connected, play_on_cluster
from agent.arena.running.local import default_jobs, play_here
from agent.arena.running.tracker import GameError, Progress, Tracker
from agent.arena.storing.manifest import MANIFEST
from agent.arena.storing.notes import notes_on
from agent.arena.storing.outcome import counted
from agent.arena.storing.settings import MOST_SEEDS, Length, Settings, check_settings, planned_games
from agent.arena.storing.store import Store, fresh_folder
from bridge.server import Clock
from bridge.server_changes import check_changes
from bridge.toolchain import java_build
from bridge.weather.measured import ForecastKind
from bridge.weather.worlds import Place

__all__ = ["GameError", "Progress", "Results", "compare", "play", "read_results"]

FilePath = str | PathLike[str]


def compare(
    a: str = "enhanced",
    b: str = "baseline",
    *,
    seeds: Iterable[int] = range(1, 5),
    timeslots: Length = 672,
    out: FilePath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    keep_going: bool = False,
    clock: Clock = "lockstep",
    rivals: Sequence[str] = (),
    boot_data: FilePath | None = None,
    weather: FilePath | None = None,
    device: str = "auto",
    state_log: bool = False,
    progress: Callable[[Progress], None] | None = None,
    place: Place | None = None,
    forecasts: ForecastKind | None = None,
    server_settings: Mapping[str, object] | None = None,
) -> Results:
    """Play each seed in both seatings. Games that `out` already holds are not played again.

    The arguments are the options of `wavetac compare`, with `server_settings` for `--set`.
    """
    chosen = tuple(sorted({int(seed) for seed in islice(seeds, MOST_SEEDS + 1)}))
    files = _absolute(boot_data), _absolute(weather)
    settings = Settings(
        "compare", (a, b), chosen, timeslots, clock, tuple(rivals), *files, device, state_log
    )
    settings = _in_world(settings, out, place, forecasts, server_settings or {})
    return _run(settings, out, progress, jobs=jobs, scheduler=scheduler, keep_going=keep_going)


def play(
    *brokers: str,
    seed: int = 1,
    timeslots: Length = 1440,
    out: FilePath | None = None,
    clock: Clock = "lockstep",
    rivals: Sequence[str] = (),
    boot_data: FilePath | None = None,
    weather: FilePath | None = None,
    device: str = "auto",
    state_log: bool = False,
    jms_port: int = 0,
    progress: Callable[[Progress], None] | None = None,
    place: Place | None = None,
    forecasts: ForecastKind | None = None,
    server_settings: Mapping[str, object] | None = None,
) -> Results:
    """Play one game, with the brokers seated in the order given."""
    if not 0 <= jms_port <= 65535:
        raise ValueError(f"--jms-port is from 1 to 65535, or 0 for a free one, not {jms_port}")
    files = _absolute(boot_data), _absolute(weather)
    settings = Settings(
        "play", brokers, (seed,), timeslots, clock, tuple(rivals), *files, device, state_log
    )
    settings = _in_world(settings, out, place, forecasts, server_settings or {})
    return _run(settings, out, progress, jms_port=jms_port)


def _in_world(
    settings: Settings,
    out: FilePath | None,
    place: Place | None,
    forecasts: ForecastKind | None,
    server_settings: Mapping[str, object],
) -> Settings:
    """A folder of format 1 was begun by a command that named no world, so it keeps its own."""
    if out is not None and Path(out, MANIFEST).is_file():
        begun = read_results(out)
        if begun.manifest.format_version == 1 and begun.games:
            place = place or (None if settings.weather else begun.manifest.settings.place)
            forecasts = forecasts or begun.manifest.settings.forecasts
    changes = {
        key: str(value).lower() if isinstance(value, bool) else str(value).strip()
        for key, value in sorted(server_settings.items())
    }
    return msgspec.structs.replace(
        settings, place=place, forecasts=forecasts or "issued", server_settings=changes
    )


def _run(
    settings: Settings,
    out: FilePath | None,
    progress: Callable[[Progress], None] | None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    keep_going: bool = False,
    jms_port: int = 0,
) -> Results:
    check_settings(settings)
    if jobs is not None and scheduler is not None:
        raise ValueError("--jobs is for this machine and --scheduler for a cluster: give only one")
    if jobs is not None and jobs < 1:
        raise ValueError(f"--jobs is at least 1, not {jobs}")
    if scheduler is None:  # on a cluster, only the workers need have them
        for rival in settings.rivals:
            rival_command(rival)
    specs = planned_games(settings)
    if jms_port:
        specs = [msgspec.structs.replace(spec, jms_port=jms_port) for spec in specs]
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        if client is None:
            java_build()  # it has its own word for the user, so it goes before any progress bar
            check_changes(settings.server_settings)
        folder = fresh_folder(settings.command) if out is None else Path(out)
        store = stack.enter_context(Store(folder, settings, notes_on(settings)))
        tracker = Tracker(store, specs, progress, keep_going)
        tracker.report()
        if (missing := tracker.missing()) and client is not None:
            play_on_cluster(missing, tracker, client)
        elif missing:
            seats = len(settings.brokers) + len(settings.rivals)
            play_here(missing, tracker, jobs or default_jobs(seats))
        results = read_results(folder)
        write_report(results)
    if tracker.failures:
        failed = counted(len(tracker.failures), "game")
        raise GameError(f"{failed} of {len(specs)} did not finish; {tracker.failures[0]}")
    return results


def _absolute(path: FilePath | None) -> str | None:
    return None if path is None else str(Path(path).absolute())
