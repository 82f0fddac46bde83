"""`wavetac series`: show how files were understood."""

import sys
from typing import Unpack

from agent.cli.flags import with_flags
from agent.cli.forecasts.options import FileOptions, Files, file_source, say
from agent.cli.forecasts.outputs import as_csv


@with_flags
def series(files: Files, **options: Unpack[FileOptions]) -> None:
    """Print the series in your files as it was understood: timestamp,value."""
    read = file_source(files, options).read(())
    for note in read.notes:
        say(note)
    sys.stdout.write(as_csv(read.values.to_frame("value"), digits=12))
