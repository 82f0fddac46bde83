"""`wavetac series`: show how files were understood."""

import sys
from typing import Unpack

from agent.cli.flags import with_flags
from agent.cli.forecasts.options import (
    FileOptions,
    Files,
    file_source,
    say,
)


@with_flags
def series(files: Files, **options: Unpack[FileOptions]) -> None:
    """Print the hourly series in your files as it was understood: timestamp,value."""
    hourly = file_source(files, options).read(())
    for note in hourly.notes:
        say(note)
    hourly.values.rename("value").to_csv(
        sys.stdout, date_format="%Y-%m-%d %H:%M:%S", float_format="%.12g", lineterminator="\n"
    )
