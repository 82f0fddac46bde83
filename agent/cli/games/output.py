"""What the game commands print on stdout once they have ended."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from agent.arena.analysis.figures import (
    Rows,
    accounts_table,
    forecasts_table,
    head_to_heads,
    standings_table,
    worlds_table,
)
from agent.arena.analysis.results import Results
from agent.arena.analysis.verdict import verdict
from agent.arena.runners.tracker import GameError
from agent.arena.storage.layout import GAMES, PROFITS, REPORT, RESULT, STANDINGS
from agent.arena.storage.outcome import counted
from agent.cli.games.progress import Display, show_faults
from agent.terminal import printable, say
from forecaster.outputs import DiskFullError

_MOST_FLAGS_LISTED = 10
_WIDEST_HEADING = 30


def run_and_print(experiment: Callable[..., Results]) -> None:
    display = Display()
    with resumable(display, lambda: display.last.folder if display.last else None):
        results = experiment(progress=display.update)
    print_results(results, faults_shown=display.faults_shown)
    fail_if_void(results)


def fail_if_void(results: Results) -> None:
    """So that a script does not take what is left for the experiment that it asked for."""
    if results.void:
        first = results.void[0]
        raise GameError(
            f"{counted(len(results.void), 'game')} of {len(results.games)} did not count, since "
            f"{first.why_void[0]}: mend the broker and give another --out, or delete "
            f"{results.folder / GAMES / first.name / RESULT} and resume to play that game again"
        )


@contextmanager
def resumable(display: Display, folder: Callable[[], Path | None]) -> Iterator[None]:
    """Closes the progress bar. If the run stops short, the one line says how to resume."""

    def remedy() -> str:
        if folder() is None:
            return ""
        return f"; to resume, run the same command with --out {shlex.quote(str(folder()))}"

    try:
        try:
            yield
        finally:
            display.close()
    except KeyboardInterrupt:
        say(f"wavetac: interrupted{remedy()}")
        raise typer.Exit(130) from None
    except (GameError, DiskFullError) as error:
        raise GameError(f"{error}{remedy()}") from error


def print_results(results: Results, faults_shown: frozenset[str] = frozenset()) -> None:
    show_faults(results.games, faults_shown)
    words = verdict(results)
    lines = [words.headline]
    for why in words.whys:
        lines += ["", f"{why.heading}:", *(f"  {cause}" for cause in why.causes)]
    lines += [*[""] * bool(words.whys), *words.details, *filter(None, [words.worlds])]
    lines += results.manifest.notes
    if not results.counted.empty:
        lines += ["", *_tables(results)]
    if words.warning:
        flags = [f"  {game.name}: {flag}" for game in results.flagged for flag in game.flags]
        lines += ["", words.warning, *flags[:_MOST_FLAGS_LISTED]]
        if len(flags) > _MOST_FLAGS_LISTED:
            lines.append(f"  and {len(flags) - _MOST_FLAGS_LISTED} more in flags.csv")
    lines += ["", f"Profits: {results.folder / PROFITS}"]
    lines += [f"Ranks:   {results.folder / STANDINGS}"] if results.is_tournament else []
    lines += [f"Report:  {results.folder / REPORT}"]
    typer.echo("\n".join(map(printable, lines)))


def _tables(results: Results) -> list[str]:
    # An outside broker's command can be wider than the terminal, so it goes under the tables.
    numbered = enumerate(results.labels, start=1)
    long = {label: f"[{n}]" for n, label in numbered if len(label) > _WIDEST_HEADING}
    labels = list(results.means.index)
    title = "mean per game" if len(results.games) > 1 else ""
    tables = [standings_table(results), head_to_heads(results)]
    tables.append([(title, labels), *accounts_table(results)])
    tables.append(forecasts_table(results))
    if worlds := worlds_table(results):
        tables.append([("profit by world", [f"{results.unit}s", *labels, "difference"]), *worlds])
    lines = []
    for table in filter(None, tables):
        short = [(long.get(name, name), [long.get(c, c) for c in cells]) for name, cells in table]
        lines += ["", *aligned(short)]
    return lines[1:] + [f"{mark} {label}" for label, mark in long.items()]


def aligned(table: Rows) -> list[str]:
    rows = [[title, *cells] for title, cells in table]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
