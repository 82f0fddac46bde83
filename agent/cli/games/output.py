"""What the game commands print: progress and faults on stderr, results on stdout."""

import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer
from rich import progress as bars
from rich.console import Console

from agent.arena.judging.results import Results
from agent.arena.judging.verdict import accounts_table, figure, verdict, worlds_table
from agent.arena.running.tracker import GameError, Progress
from agent.arena.storing.disk import DiskFullError
from agent.arena.storing.outcome import Outcome, counted, distinct_faults
from agent.arena.storing.store import REPORT

_LOG_EVERY_SECONDS = 30
_MOST_FLAGS_LISTED = 10
_WIDEST_HEADING = 30


def run_and_print(experiment: Callable[[Callable[[Progress], None]], Results]) -> None:
    """Run it under a progress bar. If it stops short, the one line says how to resume."""
    display = _Display()
    with _saying_how_to_resume(display):
        try:
            results = experiment(display.update)
        finally:
            display.close()
    print_results(results, faults_shown=display.faults_shown)


def print_results(results: Results, faults_shown: frozenset[str] = frozenset()) -> None:
    _show_faults(results.games, faults_shown)
    words = verdict(results)
    lines = [words.headline, *words.details, *filter(None, [words.worlds])]
    lines += results.manifest.notes
    if results.games:
        lines += ["", *_tables(results)]
    if words.warning:
        flags = [f"  {game.name}: {flag}" for game in results.flagged for flag in game.flags]
        lines += ["", words.warning, *flags[:_MOST_FLAGS_LISTED]]
        if len(flags) > _MOST_FLAGS_LISTED:
            lines.append(f"  and {len(flags) - _MOST_FLAGS_LISTED} more in flags.csv")
    lines += ["", f"Profits: {results.folder / 'profits.csv'}"]
    lines += [f"Report:  {results.folder / REPORT}"]
    typer.echo("\n".join(map(_printable, lines)))


class _Display:
    """A bar on a terminal; in a log, a line now and then. Both get a line for each game."""

    def __init__(self) -> None:
        self.last: Progress | None = None
        self.faults_shown: frozenset[str] = frozenset()
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}"),
            bars.BarColumn(),
            bars.TaskProgressColumn(),
            bars.TimeElapsedColumn(),
            bars.TimeRemainingColumn(),
            console=Console(stderr=True, soft_wrap=True),
            transient=True,
            speed_estimate_period=600,
            refresh_per_second=4,
        )
        self._task = self._bar.add_task("", total=1)
        self._logged_at = time.monotonic()

    def update(self, now: Progress) -> None:
        tally = f"{len(now.finished)} of {counted(now.games, 'game')}"
        if self.last is None:
            kept = f"; {len(now.finished)} already played" if now.finished else ""
            _say(f"Playing {counted(now.games, 'game')} into {now.folder}{kept}")
            for note in now.notes:
                _say(note)
            if self._bar.console.is_terminal:
                self._bar.reset(self._task, completed=now.share_done)  # type: ignore[arg-type]
                self._bar.start()
        else:
            self._announce(self.last, now)
        if now.waiting_for_workers and not (self.last and self.last.waiting_for_workers):
            _say("The cluster has no workers: waiting for one")
        self.last = now
        self._bar.update(self._task, completed=now.share_done, description=tally)
        if (
            not self._bar.live.is_started
            and time.monotonic() > self._logged_at + _LOG_EVERY_SECONDS
        ):
            self._logged_at = time.monotonic()
            _say(f"{now.share_done:.0%} played, {tally} finished")

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

    def _announce(self, before: Progress, now: Progress) -> None:
        for failure in now.failures[len(before.failures) :]:
            _say(failure)
        if len(now.finished) == len(before.finished):
            return
        known = {game.name for game in before.finished}
        for game in now.finished:
            if game.name not in known:
                profits = ", ".join(f"{seat.broker} {figure(seat.profit)}" for seat in game.seats)
                flags = f" [not clean: {'; '.join(game.flags)}]" if game.flags else ""
                _say(f"{game.name} ({game.seconds:.0f} s): {profits}{flags}")
        self.faults_shown = _show_faults(now.finished, self.faults_shown)


@contextmanager
def _saying_how_to_resume(display: _Display) -> Iterator[None]:
    def remedy() -> str:
        if display.last is None:
            return ""
        folder = shlex.quote(str(display.last.folder))
        return f"; to resume, run the same command with --out {folder}"

    try:
        yield
    except KeyboardInterrupt:
        _say(f"wavetac: interrupted{remedy()}")
        raise typer.Exit(130) from None
    except (GameError, DiskFullError) as error:
        raise GameError(f"{error}{remedy()}") from error


def _show_faults(games: tuple[Outcome, ...], shown: frozenset[str]) -> frozenset[str]:
    faults = distinct_faults(games)
    for key, fault in faults.items():
        if key not in shown:
            for line in f"{fault.broker} had a fault in {fault.game}:\n{fault.text}".splitlines():
                _say(line)
    return shown.union(faults)


def _tables(results: Results) -> list[str]:
    title = "mean per game" if len(results.games) > 1 else ""
    labels = [_printable(label) for label in results.means.index]
    # A rival's command can be wider than the terminal, so it goes under the table.
    long = {name: f"[{n}]" for n, name in enumerate(labels, 1) if len(name) > _WIDEST_HEADING}
    headings = [long.get(label, label) for label in labels]
    lines = _aligned([(title, headings), *accounts_table(results)])
    if worlds := worlds_table(results):
        lines += ["", *_aligned([("profit by world", ["seeds", *headings, "difference"]), *worlds])]
    return lines + [f"{mark} {label}" for label, mark in long.items()]


def _aligned(table: list[tuple[str, list[str]]]) -> list[str]:
    rows = [[title, *cells] for title, cells in table]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]


def _say(line: str) -> None:
    print(_printable(line), file=sys.stderr, flush=True)  # the bar diverts sys.stderr above itself


def _printable(line: str) -> str:
    """Names come from users and from other people's servers, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in line)
