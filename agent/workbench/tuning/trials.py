"""Proposes and plays trials. Each is a comparison or a tournament, in a folder of its own."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from agent.arena.analysis.amounts import amount
from agent.arena.runners.local import default_jobs
from agent.arena.runners.run import RunOptions, run
from agent.arena.runners.tracker import AbortedError, GameError, Progress
from agent.arena.storage.manifest import Manifest, new_manifest
from agent.arena.storage.outcome import counted
from agent.arena.storage.settings import Settings
from agent.broker.naming.making import check_recipe
from agent.broker.naming.names import entrant
from agent.terminal import say
from agent.workbench.tuning.journal import Journal, Trial
from agent.workbench.tuning.proposals import proposed
from agent.workbench.tuning.space import Space, Values


@dataclass(frozen=True)
class Search:
    space: Space
    settings: Settings
    run_options: RunOptions

    def comparison(self, values: Values, seeds: tuple[int, ...] | None = None) -> Settings:
        brokers = self.space.broker(values), *self.settings.brokers[1:]
        seeds = self.settings.seeds if seeds is None else seeds
        return msgspec.structs.replace(self.settings, brokers=brokers, seeds=seeds)

    def manifest(self) -> Manifest:
        return new_manifest(self.comparison(next(self.space.corners())))

    def fill(self, journal: Journal, folder: Path, trials: int, batch: int) -> None:
        """A trial's values are stored before it is played, so that a resume plays the same."""
        if done := sum(not trial.is_open for trial in journal.trials):
            say(f"{counted(done, 'trial')} already played")
        while True:
            if not (begun := [trial for trial in journal.trials if trial.is_open]):
                how_many = min(batch, trials - len(journal.trials))
                begun = proposed(self.space, self.settings.seeds, journal.trials, how_many)
                journal.trials += begun
                journal.save(folder)
            if not begun:
                if len(journal.trials) < trials:
                    say("Every setting has been tried")
                return
            journal.check_same(journal.broker, self.manifest(), folder)
            for trial in self._play_together(begun, folder):
                journal.trials[trial.number - 1] = trial
                values = ", ".join(f"{name}={value!r}" for name, value in trial.values.items())
                score = trial.failure or amount(
                    trial.score or 0, 2 * self.settings.has_standings, True
                )
                score += " [not clean]" if trial.clean is False else ""
                say(f"Trial {trial.number}, {values}: {score}")
            journal.save(folder)

    def _play_together(self, trials: list[Trial], folder: Path) -> list[Trial]:
        if len(trials) == 1:
            return [self._play(trials[0], folder, self.run_options)]
        stop = threading.Event()

        def run_options_of(trial: Trial) -> RunOptions:
            def progress(now: Progress) -> None:
                if stop.is_set():
                    raise AbortedError
                if self.run_options.progress is not None and trial is trials[0]:
                    self.run_options.progress(now)

            jobs = self.run_options.jobs or default_jobs(self.settings.most_seats)
            share = None if self.run_options.scheduler else max(1, jobs // len(trials))
            return replace(self.run_options, progress=progress, jobs=share)

        with ThreadPoolExecutor(len(trials)) as threads:
            try:
                return list(threads.map(lambda t: self._play(t, folder, run_options_of(t)), trials))
            finally:
                stop.set()

    def _play(self, trial: Trial, folder: Path, run_options: RunOptions) -> Trial:
        settings = self.comparison(trial.values)
        try:
            check_recipe(entrant(settings.brokers[0]).recipe)
        except ValueError as refusal:
            return msgspec.structs.replace(trial, failure=str(refusal))
        play = partial(run, settings, folder / "trials" / str(trial.number), run_options, False)
        try:
            results = play()
        except GameError:
            say(f"A game of trial {trial.number} failed. Testing whether its setting is to blame")
            if not self._preset_plays(folder, run_options):
                raise
            try:
                results = play()
            except GameError as failure:
                return msgspec.structs.replace(trial, failure=str(failure))
        if results.void:  # on fewer seeds, its score could not be set beside the others
            game = results.void[0]
            return msgspec.structs.replace(trial, failure=f"in {game.name}, {game.why_void[0]}")
        if results.is_tournament:
            score = float(results.standings["score"][results.labels[0]])
        else:
            score = results.difference().typical.estimate
        return msgspec.structs.replace(trial, score=score, clean=not results.flagged)

    def _preset_plays(self, folder: Path, run_options: RunOptions) -> bool:
        """If not, the fault is the machine's or the opponent's, and must cost no trial."""
        brokers = f"preset@{self.space.preset}", *self.settings.brokers[1:]
        settings = msgspec.structs.replace(self.settings, brokers=brokers)
        with TemporaryDirectory(prefix=".preset-", dir=folder) as scratch:
            try:
                run(settings, scratch, run_options, announce=False)
            except GameError:
                return False
        return True
