"""A tuning's folder: `tuning.json` holds its settings and trials, and `trials.csv` shows them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec
from filelock import FileLock, Timeout
from msgspec.structs import replace

from agent.arena.storage.disk import as_csv, as_json, read_json
from agent.arena.storage.manifest import MANIFEST, Manifest, changes_in_play, differences
from agent.terminal import say
from forecaster.outputs import set_aside_note, write_atomically, write_or_set_aside

FORMAT_VERSION = 1
JOURNAL = "tuning.json"
TRIALS = "trials.csv"


class Trial(msgspec.Struct, frozen=True):
    number: int  # from 1
    values: dict[str, bool | int | float | str | None]
    score: float | None = None  # once its games have been played
    clean: bool | None = None
    failure: str | None = None  # why it has no score

    @property
    def is_open(self) -> bool:
        return self.score is None and self.failure is None


class Journal(msgspec.Struct):
    format_version: int
    broker: str  # with its ranges
    manifest: Manifest  # of the comparison at the ranges' first ends
    trials: list[Trial] = []

    def save(self, folder: Path) -> None:
        write_atomically(folder / JOURNAL, as_json(self))
        if kept := write_or_set_aside(folder / TRIALS, as_csv(*self.table())):
            say(set_aside_note(folder / TRIALS, kept))

    def table(self) -> tuple[list[str], list[list[object]]]:
        names = list(self.trials[0].values) if self.trials else []
        rows: list[list[object]] = [
            [trial.number, *trial.values.values(), trial.score, trial.clean, trial.failure]
            for trial in self.trials
        ]
        return ["trial", *names, "score", "clean", "failure"], rows

    def check_same(self, broker: str, now: Manifest, folder: Path) -> None:
        """Scores can be compared only if they come from the same games of the same code."""
        found = [f"the broker was {self.broker}"] if broker != self.broker else []
        # The first seat follows from `broker`, though not every tuning gave it a label.
        seats = self.manifest.settings.brokers[0], *now.settings.brokers[1:]
        now = replace(now, settings=replace(now.settings, brokers=seats))
        found = found or differences(self.manifest, now)
        if not found and self.manifest.settings.seeds != now.settings.seeds:
            found.append("the seeds have changed")
        found += [f"{name} has changed" for name in changes_in_play(self.manifest, now)]
        if found:
            raise ValueError(
                f"{folder} holds another tuning ({'; '.join(found)}): "
                "repeat its settings to resume it, or give another --out"
            )


@contextmanager
def opened(folder: Path, broker: str, manifest: Manifest) -> Iterator[Journal]:
    """Holds the folder's lock."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file: give --out a folder")
    if not (folder / JOURNAL).exists():
        for name in (TRIALS, MANIFEST, "trials"):
            if (folder / name).exists():
                raise ValueError(f"{folder} has {name} but no {JOURNAL}: give another --out")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / f".{JOURNAL}.lock").acquire(blocking=False)
    except Timeout:
        raise ValueError(f"another wavetac is writing to {folder}: wait for it") from None
    with lock:
        journal = read_journal(folder) if (folder / JOURNAL).exists() else None
        if journal is None or not journal.trials:
            journal = Journal(FORMAT_VERSION, broker, manifest)
        journal.check_same(broker, manifest, folder)
        journal.save(folder)
        yield journal


def read_journal(folder: Path) -> Journal:
    path = folder / JOURNAL
    try:
        content = read_json(path, dict)
        if (found := content.get("format_version")) != FORMAT_VERSION:
            raise ValueError(
                f"{path} is in tuning format {found} and this wavetac reads format "
                f"{FORMAT_VERSION}: use the release that wrote it"
            )
        return msgspec.convert(content, Journal)
    except msgspec.DecodeError as error:
        raise ValueError(f"{path} is damaged or is not ours ({error})") from error
