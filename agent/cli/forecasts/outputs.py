"""The tables and pictures that the commands write."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from forecaster.outputs import check_replaceable

if TYPE_CHECKING:
    import pandas as pd


def as_csv(table: "pd.DataFrame", digits: int = 8) -> str:
    """Times in a known zone carry their offset, as in 2025-10-26 02:00:00+01:00."""
    times = table.index.map(str)
    return table.set_axis(times).to_csv(float_format=f"%.{digits}g", lineterminator="\n")


def check_outputs(
    files: Sequence[Path], plot: Path | None, table: Path | None = None, save: Path | None = None
) -> None:
    """Refuse now what could not be written, or should not be, once the work is done."""
    read = [file for path in files for file in (path.iterdir() if path.is_dir() else [path])]
    for path in filter(None, (plot, table, save)):
        if path.exists() and any(file.exists() and path.samefile(file) for file in read):
            raise ValueError(f"{path} is one of the files to read: write to another")
    for flag, other in (("--out", table), ("--save", save)):
        if plot and other and plot.resolve() == other.resolve():
            raise ValueError(f"--plot and {flag} both name {plot}: give each a file of its own")
    if table:
        check_replaceable(table)
    if plot:
        from forecaster.plots import check_plot_path

        check_plot_path(plot)
