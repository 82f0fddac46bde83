"""NumPy's structured records, which compiled code reads and writes by attribute."""

from typing import Any

import numpy as np

Record = Any
Records = Any  # an array of them


def record_type(*numbers: str, **others: Any) -> np.dtype[Any]:
    """`numbers` name fields of float64. `others` give a type, or a type and a shape."""
    fields = [(name, np.float64) for name in numbers] + list(others.items())
    return np.dtype((np.record, np.dtype(fields, align=True)))


def blank(kind: np.dtype[Any], *shape: int) -> Records:
    return np.zeros(shape, kind).view(np.recarray)
