"""Time and peak memory of reading files, at one size and at ten times the rows.

python -m scripts.benchmarks.series [--rows 20000]
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from forecaster.series import read_series
from scripts.tables import print_table


def prices(count: int) -> np.ndarray:
    return np.random.default_rng(0).normal(50, 20, count).round(4)


def write_quarter_hours(path: Path, rows: int) -> None:
    """The costly kind: hardly any cell repeats."""
    times = pd.date_range("2000-01-01", periods=rows, freq="15min")
    frame = pd.DataFrame({"zone": "Z0", "price": prices(rows)}, times.rename("time"))
    frame.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")


def write_long_form(path: Path, rows: int) -> None:
    days = pd.date_range("2000-01-01", periods=rows // 240).strftime("%m/%d/%Y")
    levels = [list(days), list(range(1, 25)), [f"Z{zone}" for zone in range(10)]]
    index = pd.MultiIndex.from_product(levels, names=["date", "hour", "zone"])
    pd.DataFrame({"price": prices(len(index))}, index).to_csv(path)


def write_wide(path: Path, rows: int) -> None:
    """`rows` counts values here, 24 to a line."""
    days = pd.date_range("2000-01-01", periods=rows // 24, name="date")
    hours = [f"HE{hour}" for hour in range(1, 25)]
    pd.DataFrame(prices(len(days) * 24).reshape(-1, 24), days, hours).assign(zone="Z0").to_csv(path)


LAYOUTS: dict[str, Callable[[Path, int], None]] = {
    "15-minute stamps": write_quarter_hours,
    "long form": write_long_form,
    "day by hour": write_wide,
}


def measure(path: Path) -> tuple[float, float]:
    """The best seconds of three reads, and the peak megabytes allocated during a fourth."""
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        read_series(path, where={"zone": "Z0"})
        seconds.append(time.perf_counter() - start)
    tracemalloc.start()
    read_series(path, where={"zone": "Z0"})
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak_bytes / 1e6


def compare_sizes(rows: int) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prices.csv"
        for layout, write in LAYOUTS.items():
            costs = []
            for size in (rows, 10 * rows):
                write(path, size)
                costs.append(measure(path))
            cells = [f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes in costs]
            cells += [f"{large / small:.1f}x" for small, large in zip(*costs, strict=True)]
            yield [layout, *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000, help="rows of the smaller file")
    rows = parser.parse_args().rows
    header = ["Layout", f"{rows:,} values", f"{10 * rows:,} values", "Time", "Memory"]
    print_table(header, compare_sizes(rows))


if __name__ == "__main__":
    main()
