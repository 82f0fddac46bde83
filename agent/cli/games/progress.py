"""What the game commands print on stderr while they run: progress, cash and faults."""

import time

from rich import progress as bars
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from agent.arena.analysis.amounts import figure
from agent.arena.progress import Progress, RunningGame
from agent.arena.storage.outcome import Outcome, counted, distinct_faults
from agent.terminal import printable, say

_LOG_EVERY_SECONDS = 30
_MOST_GAMES_SHOWN = 8
_WIDEST_LABEL = 24


class Display:
    """A bar on a terminal; in a log, a line now and then. Both get a line for each game."""

    def __init__(self, lines_for_games: bool = True) -> None:
        self._lines_for_games = lines_for_games
        self.last: Progress | None = None
        self.faults_shown: frozenset[str] = frozenset()
        self._console = Console(stderr=True, soft_wrap=True)
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}"),
            bars.BarColumn(),
            bars.TaskProgressColumn(),
            bars.TimeElapsedColumn(),
            bars.TimeRemainingColumn(),
            console=self._console,
            speed_estimate_period=600,
        )
        self._task = self._bar.add_task("", total=1)
        self._live: Live | None = None
        self._logged_at = time.monotonic()

    def update(self, now: Progress) -> None:
        if self.last is None or self.last.folder != now.folder:
            for note in now.notes if self.last is None else ():
                say(note)
            self._bar.reset(self._task, completed=now.share_done)  # type: ignore[arg-type]
        else:
            self._announce(self.last, now)
        if now.waiting_for_workers and not (self.last and self.last.waiting_for_workers):
            say("The cluster has no workers: waiting for one")
        self.last = now
        if now.debugging:
            self.close()
        else:
            self._show(now)

    def close(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None

    def _show(self, now: Progress) -> None:
        tally = f"{len(now.finished)} of {counted(now.games, 'game')}"
        games = [_cash_line(game) for game in now.running[:_MOST_GAMES_SHOWN]]
        if self._console.is_terminal:
            self._bar.update(self._task, completed=now.share_done, description=tally)
            if self._live is None:
                self._live = Live(console=self._console, transient=True)
                self._live.start()
            self._live.update(Group(self._bar, *(Text(line, no_wrap=False) for line in games)))
        elif time.monotonic() > self._logged_at + _LOG_EVERY_SECONDS:
            self._logged_at = time.monotonic()
            for line in (f"{now.share_done:.0%} played, {tally} finished", *games):
                say(line)

    def _announce(self, before: Progress, now: Progress) -> None:
        for failure in now.failures[len(before.failures) :]:
            say(failure)
        if len(now.finished) == len(before.finished):
            return
        known = {game.name for game in before.finished}
        for game in now.finished:
            if self._lines_for_games and game.name not in known:
                profits = ", ".join(f"{seat.broker} {figure(seat.profit)}" for seat in game.seats)
                flags = f" [not clean: {'; '.join(game.flags)}]" if game.flags else ""
                say(f"{game.name} ({game.seconds:.0f} s): {profits}{flags}")
        self.faults_shown = show_faults(now.finished, self.faults_shown)


def show_faults(games: tuple[Outcome, ...], shown: frozenset[str]) -> frozenset[str]:
    faults = distinct_faults(games)
    for key, fault in faults.items():
        if key not in shown:
            for line in f"{fault.heading} in {fault.game}:\n{fault.text}".splitlines():
                say(line)
    return shown.union(faults)


def _cash_line(game: RunningGame) -> str:
    cash = ", ".join(f"{_shortened(label)} {figure(amount)}" for label, amount in game.cash)
    return printable(f"  {game.name}, timeslot {game.timeslots:,}: {cash}")


def _shortened(label: str) -> str:
    """Names that begin alike differ at their ends."""
    return label if len(label) <= _WIDEST_LABEL else f"...{label[3 - _WIDEST_LABEL :]}"
