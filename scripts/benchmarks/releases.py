"""Times this wavetac beside release 0.4.0, in alternating runs, and compares their accounts."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

# Today's name for the weights and parts that were `enhanced` in 0.4.0.
_EARLIER_ENHANCED = "enhanced@enhanced:price=llwnn-no-retraining,wholesale=first-learned"
_FIVE = (
    "baseline baseline:retail=menu baseline:retail=cost-plus baseline:retail=time-of-use "
    "baseline:wholesale=paper,load=regression"
)
_WARM_UP = "play enhanced baseline --seed 99 --timeslots 30"
# The short games come first: their seeds are new, and leave the boot records for the others.
CASES = {
    "short": [
        f"compare enhanced baseline --seeds {seeds} --timeslots 168" for seeds in ("1-6", "7-12")
    ],
    "long": ["compare enhanced baseline --seeds 1-12 --timeslots 672"],
    "cold": ["play enhanced baseline --seed 1 --timeslots 1440"] * 3,
    "tariffs": ["compare baseline baseline:retail=menu --seeds 1-2 --timeslots 340"],
    "five": [f"play {_FIVE} --seed 3 --timeslots 340"],
}
_ACCOUNTS = ["profit", "tariff", "wholesale", "balancing", "capacity", "distribution", "interest"]


@dataclass(frozen=True)
class Release:
    command: Path
    enhanced: str
    scratch: Path

    def run(self, case: str) -> tuple[float, pd.DataFrame]:
        """The seconds, and every seat's accounts as they were written."""
        out = Path(tempfile.mkdtemp(dir=self.scratch))
        words = [self.enhanced if word == "enhanced" else word for word in case.split()]
        own_cache = os.environ | {"WAVETAC_CACHE": str(self.scratch / "cache")}
        started = time.monotonic()
        subprocess.run(
            [self.command, *words, "--out", out],
            env=own_cache,
            cwd=self.scratch,
            stdout=subprocess.DEVNULL,
            check=True,
        )
        seconds = time.monotonic() - started
        profits = pd.read_csv(out / "profits.csv", dtype=str)
        return seconds, profits.set_index(["game", "seat"]).sort_index()[_ACCOUNTS]


def alternate(earlier: Release, this: Release, names: Sequence[str]) -> None:
    for release in (earlier, this):
        release.scratch.mkdir()
        release.run(_WARM_UP)  # what a user pays for once: the build, class archives and kernels
    print("case     0.4.0 s   this s  share  accounts")
    for name in names:
        for case in CASES[name]:
            (before, old), (after, new) = earlier.run(case), this.run(case)
            accounts = "the same" if old.equals(new) else "DIFFERENT"
            print(f"{name:8}{before:8.1f}{after:9.1f}{after / before:7.0%}  {accounts}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path, help="the wavetac command of release 0.4.0")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        earlier = Release(options.earlier.absolute(), "enhanced", Path(scratch, "earlier"))
        command = Path(sys.executable).with_name("wavetac")
        alternate(
            earlier, Release(command, _EARLIER_ENHANCED, Path(scratch, "this")), options.cases
        )


if __name__ == "__main__":
    main()
