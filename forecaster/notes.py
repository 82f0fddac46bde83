"""Notes tell the user what was assumed. A warning is a note that the result may be wrong."""

import logging
from collections.abc import Callable

Note = Callable[[str], None]
WARNING = "warning: "
"""How a warning begins."""


def log_note(note: str) -> None:
    """Python shows warnings on stderr unless told otherwise, and hides the other notes."""
    level = logging.WARNING if note.startswith(WARNING) else logging.INFO
    logging.getLogger("forecaster").log(level, note)
