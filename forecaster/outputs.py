"""The rule for every file that the forecaster writes: it replaces only one that wavetac wrote."""

from collections.abc import Callable
from pathlib import Path


def check_replaceable(path: Path, kind: str, is_ours: Callable[[Path], bool]) -> None:
    """An empty file has nothing to lose, and neither has a pipe or a device."""
    if path.is_file() and path.stat().st_size and not is_ours(path):
        raise ValueError(
            f"{path} exists and is not {kind} that wavetac wrote: remove it, or choose another name"
        )


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)
