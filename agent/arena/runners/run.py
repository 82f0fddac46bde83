"""Plays the games that a results folder lacks, and reports on all that it then holds."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from msgspec.structs import replace

from agent.arena.analysis.report import write_report
from agent.arena.analysis.results import Results, read_results
from agent.arena.game import GameSpec
from agent.arena.game.outside_broker import outside_command
from agent.arena.options import TapeLength
from agent.arena.runners.cluster import connected, play_on_cluster
from agent.arena.runners.local import default_jobs, play_here
from agent.arena.runners.tapes import tape_slots
from agent.arena.runners.tracker import GameError, Progress, Tracker
from agent.arena.storage.notes import notes_on
from agent.arena.storage.outcome import counted
from agent.arena.storage.settings import Settings, check_settings, planned_games
from agent.arena.storage.store import Store, fresh_folder
from agent.broker.naming.own_code import own_code_of
from agent.terminal import say
from bridge.server_changes import check_changes
from bridge.toolchain import java_build
from forecaster.swarm.devices import resolve_device


@dataclass(frozen=True)
class RunOptions:
    """How games are run. None of it changes their results, so a resumed run may change any."""

    progress: Callable[[Progress], None] | None = None
    tape: TapeLength = None
    jobs: int | None = None
    scheduler: str | None = None
    keep_going: bool = False
    jms_port: int = 0


def check_run(settings: Settings, options: RunOptions) -> None:
    check_settings(settings)
    if options.jobs is not None and options.scheduler is not None:
        raise ValueError("--jobs is for this machine and --scheduler for a cluster: give only one")
    for entrant in settings.entrants:
        if entrant.is_outside and options.scheduler is None:  # else only the workers need have it
            outside_command(entrant.text)
    if settings.device == "cuda" and options.scheduler is None:
        resolve_device("cuda")


def run(
    settings: Settings, out: str | PathLike[str] | None, options: RunOptions, announce: bool = True
) -> Results:
    check_run(settings, options)
    specs = _specs(settings, options)
    with ExitStack() as stack:
        client = stack.enter_context(connected(options.scheduler)) if options.scheduler else None
        if client is None:
            java_build()  # it has its own word for the user, so it goes before any progress bar
            check_changes(settings.server_settings)
        folder = fresh_folder(settings.command) if out is None else Path(out)
        store = stack.enter_context(Store(folder, settings, notes_on(settings)))
        tracker = Tracker(store, specs, options.progress, options.keep_going)
        missing = tracker.missing()
        if announce and (not missing or options.progress is not None or settings.sizes):
            say(_plan_in_words(len(missing), len(specs), folder))
        tracker.report()
        if missing and client is not None:
            play_on_cluster(missing, tracker, client)
        elif missing:
            play_here(missing, tracker, options.jobs or default_jobs(settings.most_seats))
        results = read_results(folder)
        write_report(results)
    if tracker.failures:
        failed = counted(len(tracker.failures), "game")
        raise GameError(f"{failed} of {len(specs)} did not finish; {tracker.failures[0]}")
    return results


def _specs(settings: Settings, options: RunOptions) -> list[GameSpec]:
    own_code = own_code_of(settings.entrants)
    return [
        replace(
            spec,
            jms_port=options.jms_port,
            own_code=own_code,
            tape_slots=tape_slots(spec, options.tape, settings.rotates_seats),
        )
        for spec in planned_games(settings)
    ]


def _plan_in_words(missing: int, planned: int, folder: Path) -> str:
    games = counted(planned, "game")
    if not missing:
        return (
            f"Played nothing: {folder} already holds its {games}. If something has changed that "
            "wavetac cannot see, such as an environment variable, use a new folder"
        )
    kept = f"; {planned - missing:,} already played" if missing < planned else ""
    return f"Playing {games} into {folder}{kept}"
