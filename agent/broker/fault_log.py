"""What went wrong in a seat, written down once for each kind."""

import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from agent.broker.settings import FAULT_FILE, REFUSALS_FILE, REMARKS_FILE
from bridge.server_news import kind_of
from strategies import BadMoveError

_MOST_KINDS = 20


class FaultLog:
    def __init__(self, folder: Path, survives: bool = True) -> None:
        self._folder, self._survives = folder, survives
        self._places: set[str] = set()
        self._kinds: set[str] = set()

    @contextmanager
    def survived(self) -> Iterator[None]:
        """Survives a part's exception, and logs it unless the same line has raised before."""
        try:
            yield
        except (Exception, SystemExit) as fault:
            if not self._survives:
                raise
            place = "".join(traceback.format_tb(fault.__traceback__))
            if place not in self._places:
                # A bad order's traceback would show only our own checks.
                bad_move = isinstance(fault, BadMoveError)
                text = f"{fault}\n" if bad_move else "".join(traceback.format_exception(fault))
                if not self._places:
                    (self._folder / FAULT_FILE).write_text(text, errors="replace")
                self._places.add(place)
                print(text, end="", file=sys.stderr)

    def refused(self, reasons: Iterable[str]) -> None:
        self._add(REFUSALS_FILE, reasons)

    def remark(self, *remarks: str) -> None:
        self._add(REMARKS_FILE, remarks)

    def _add(self, name: str, texts: Iterable[str]) -> None:
        for text in texts:
            if (kind := kind_of(text)) not in self._kinds and len(self._kinds) < _MOST_KINDS:
                self._kinds.add(kind)
                with (self._folder / name).open("a", errors="replace") as file:
                    print(" ".join(text.splitlines()), file=file)
