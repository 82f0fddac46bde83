"""What a training gives back."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Training:
    file: Path
    curve: "pd.DataFrame"  # a row for each round and rival. Its costs are the simulator's

    @property
    def broker(self) -> str:
        """The name under which `compare` plays it."""
        quoted = json.dumps(str(self.file), ensure_ascii=False)
        return f"enhanced:wholesale=learned(weights={quoted})"
