"""Time and memory of `wavetac forecast` for a day of quarters with quantiles, from a year.

Results are in docs/forecast-accuracy.md.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from scripts.tables import print_table

FLAGS = ("--step", "15min", "--quantiles", "5,25,50,75,95", "--device", "cpu")
RUNS = ("first, which compiles", "second", "third", "fourth")


def measured(prices: Path, cache: str) -> list[str]:
    command = [str(Path(sys.executable).with_name("wavetac")), "forecast", str(prices), *FLAGS]
    began = time.perf_counter()
    with subprocess.Popen(
        command,
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return [f"{time.perf_counter() - began:.1f}", f"{megabytes:.0f}"]


def main(
    data: Annotated[Path, typer.Argument(envvar="WAVETAC_DATA", exists=True, file_okay=False)],
) -> None:
    header, *rows = (data / "quarters/se3-2025-2026.csv").read_text().splitlines()
    with TemporaryDirectory() as folder:
        year = Path(folder) / "2025.csv"
        year.write_text("\n".join([header, *(row for row in rows if row.startswith("2025"))]))
        print_table(["Run", "Seconds", "MB"], ([run, *measured(year, folder)] for run in RUNS))


if __name__ == "__main__":
    typer.run(main)
