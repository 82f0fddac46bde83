"""The user's end of a debugger that has stopped in one of the games on this machine."""

import sys
from collections.abc import Sequence
from pathlib import Path

from agent.arena.runners.tracker import Tracker
from agent.broker.debugger import answer, read_prompt
from bridge.broker import HOLD_FILE
from bridge.process import wait_for

_NEXT_PROMPT_SECONDS = 1  # so that stepping stays with one seat, and the progress bar stays away


def attend_breakpoints(games: Sequence[Path], tracker: Tracker) -> None:
    for held in [path for game in games for path in sorted(game.glob(f"seat*/{HOLD_FILE}"))]:
        tracker.debugging = True
        tracker.report()
        try:
            _attend(held.parent)
        finally:
            tracker.debugging = False


def _attend(seat: Path) -> None:
    print(f"{seat.name} of {seat.parent.name} has stopped at a breakpoint", file=sys.stderr)
    while prompt := wait_for(lambda: read_prompt(seat), lambda: None, _NEXT_PROMPT_SECONDS):
        print(prompt, end="", file=sys.stderr, flush=True)
        try:
            line = input()  # which a notebook answers too
        except (EOFError, OSError, RuntimeError, ValueError):
            print(file=sys.stderr)
            answer(seat, None)
            return
        if line.strip() in ("q", "quit", "exit"):
            raise KeyboardInterrupt
        answer(seat, line)
